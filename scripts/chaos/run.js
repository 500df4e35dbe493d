// npm run chaos [-- --seed N --rounds N --jobs N --faults N --sabotage NAME --cluster]
import { parseArgs } from 'node:util';
import { spread } from '../bench/rounds.js';
import { chaosRound } from './round.js';
import { SABOTAGES, withSabotagedCopy } from './sabotage.js';

const DEFAULTS = { seed: '1', rounds: '2', jobs: '1000', faults: '200', sabotage: '' };
const MAX_SHOWN = 10;

const options = Object.fromEntries(
  Object.entries(DEFAULTS).map(([name, value]) => [name, { type: 'string', default: value }]),
);
const { sabotage, cluster, ...numbers } = parseArgs({ options: { ...options, cluster: { type: 'boolean' } } }).values;
const { seed, rounds, jobs, faults } = Object.fromEntries(
  Object.entries(numbers).map(([name, text]) => [name, Number(text)]),
);
if (
  ![seed, rounds, jobs, faults].every((number) => Number.isInteger(number) && number > 0) ||
  (sabotage && !SABOTAGES[sabotage])
) {
  console.error(
    `--seed, --rounds, --jobs and --faults take whole numbers; --sabotage takes ${Object.keys(SABOTAGES).join(' or ')}.`,
  );
  process.exit(2);
}

process.exitCode = (await (sabotage ? withSabotagedCopy(sabotage, runRounds) : runRounds())) ? 0 : 1;

async function runRounds(outrider) {
  for (let round = 0; round < rounds; round += 1) {
    const startedAt = performance.now();
    const { injected, adoptions, occurrences, resumptions, violations } = await chaosRound({
      seed: seed + round,
      jobs,
      faults,
      outrider,
      cluster,
    });
    const tally = Object.entries(injected).map(([fault, count]) => `${count} ${fault}`);
    const seconds = Math.round((performance.now() - startedAt) / 1000);
    console.log(
      `Seed ${seed + round}: ${jobs} jobs and ${occurrences} scheduled occurrences, ${faults} faults (${tally.join(', ')}), ${adoptions} jobs taken over, ${seconds}s`,
    );
    if (resumptions.length > 0)
      console.log(`  After the loss of a controller, every agent had run a new job in ${spread(resumptions, 1)} s`);
    if (violations.length > 0) {
      console.log(`FAILED, with ${violations.length} violations:\n  ${violations.slice(0, MAX_SHOWN).join('\n  ')}`);
      return false;
    }
  }
  console.log(
    'Passed: each job ran once, with one true final status and a byte-identical log, and the events have no gap.',
  );
  return true;
}
