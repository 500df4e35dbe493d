import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { JOB_TYPES } from '../../dist/jobtypes/catalog.js';
import { readWorkload } from '../../dist/workload/files/read-workload.js';
import { READERS } from '../../dist/workload/import/readers.js';
import { OUTRIDER } from '../../test/support/command.js';
import { interleave, spread } from './rounds.js';

const SIZES = [2000, 20_000];
const JOBS_A_STREAM = 20;

/** What ten times the composer jobs cost `check`: as a command, and without the start of a process, which hides growth. */
export async function composerSize(rounds) {
  const folder = mkdtempSync(join(tmpdir(), 'outrider-bench-'));
  const contenders = SIZES.flatMap((size) => {
    const [file, bytes] = [join(folder, `${size}.txt`), Buffer.from(definitions(size))];
    writeFileSync(file, bytes);
    const inProcess = () =>
      readWorkload([{ name: file, bytes }], JOB_TYPES, 'nowhere', { readers: READERS }).workload.streams;
    inProcess();
    return [
      [`command ${size}`, () => execFileSync(process.execPath, [OUTRIDER, 'check', file], { stdio: 'pipe' })],
      [`reader ${size}`, inProcess],
    ];
  });
  const seconds = await interleave(rounds, Object.fromEntries(contenders));
  rmSync(folder, { recursive: true });
  console.log(`Checking ${SIZES[1]} composer jobs against ${SIZES[0]}`);
  for (const way of ['command', 'reader']) {
    const [small, large] = SIZES.map((size) => seconds[`${way} ${size}`]);
    const ratios = large.map((time, round) => time / small[round]);
    console.log(`  ${way}: ${spread(large, 2)} against ${spread(small, 2)} s: ${spread(ratios, 1)} times`);
  }
}

/** Half of the jobs are under $JOBS, and half inline. Each stream follows the one before it. */
function definitions(count) {
  const body = (number) =>
    `DOCOMMAND "/opt/run \\"^DIR^/${number}\\""\n STREAMLOGON batch\n TASKTYPE UNIX\n RECOVERY STOP`;
  const numbers = Array.from({ length: count }, (_, number) => number);
  const entry = (number) => {
    const [stream, isFirst] = [Math.floor(number / JOBS_A_STREAM), number % JOBS_A_STREAM === 0];
    const follows = stream > 0 ? `FOLLOWS WS#S${stream - 1}.@\n` : '';
    const head = `${number > 0 ? 'END\n' : ''}SCHEDULE WS#S${stream}\nON RUNCYCLE R "FREQ=DAILY;BYWORKDAY;"\n( AT 2200 )\n${follows}:\n`;
    return `${isFirst ? head : ''}WS#J${number}\n ${number % 2 ? body(number) : ''}\n ${isFirst ? 'NEEDS 1 WS#R' : `FOLLOWS J${number - 1}`}\n`;
  };
  const templates = numbers.filter((number) => number % 2 === 0).map((number) => `WS#J${number}\n ${body(number)}\n`);
  return `$PARM DIR "/data"\n$RESOURCE WS#R 4\n$JOBS\n${templates.join('')}${numbers.map(entry).join('')}END\n`;
}
