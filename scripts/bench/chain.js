import { Site } from '../../test/support/site.js';
import { IN_A_SHELL, throughOutrider, toItsEnd } from './contenders.js';
import { interleaveWarm, printRates } from './rounds.js';

const JOBS = 200;
const LOOP = `i=0; while [ $i -lt ${JOBS} ]; do sh -c /bin/true || exit; i=$((i + 1)); done`;
const CHAIN = Array.from({ length: JOBS }, (_, index) => ({ ...IN_A_SHELL, follows: index > 0 ? [`J${index}`] : [] }));

export async function chain(rounds) {
  console.log(`A chain of ${JOBS} jobs of sh -c /bin/true, each after the one before; over TLS, with full sync`);
  const site = new Site();
  try {
    await site.startController(['--tls']);
    await site.startAgent('PLAIN');
    await site.startAgent('TOLERANT', ['--fault-tolerant']);
    const seconds = await interleaveWarm(rounds, {
      'a shell loop': () => toItsEnd(['sh', '-c', LOOP]),
      outrider: () => throughOutrider(site, CHAIN, { workstation: 'PLAIN' }),
      'outrider, fault-tolerant': () => throughOutrider(site, CHAIN, { workstation: 'TOLERANT' }),
    });
    printRates(JOBS, seconds, 'a shell loop');
  } finally {
    await site.close();
  }
}
