export const TOLERANT = 'TOLERANT';
export const SECRET = { name: 'chaos', value: 'never-in-a-log-7f3a' };

/** Jobs that each append their id to `runs`, print known output in two parts, and exit with a known code. */
export function planJobs(random, firstNumber, count, folder) {
  const planned = [];
  for (let number = firstNumber; number < firstNumber + count; number += 1) {
    const lines = random.pick([0, 1, 1, 10, 10, 500, 20_000]);
    const pause = random.pick([0, 0, 0.1, 0.3, 0.8, 2]);
    const returnCode = random.pick([0, 0, 0, 3]);
    const hasSecret = random.below(10) === 0;
    const predecessor = planned.findLast((job) => job.returnCode === 0 && random.below(4) === 0);
    const definition = {
      name: `J${number}`,
      run: `echo "$OUTRIDER_JOB_ID" >>runs; seq ${lines}; sleep ${pause}; printf '%s <%s>' "$OUTRIDER_JOB_ID" "$V"; exit ${returnCode}`,
      cwd: folder,
      workstation: random.below(3) === 0 ? TOLERANT : undefined,
      follows: predecessor && [predecessor.definition.name],
      secrets: hasSecret ? { V: SECRET.name } : undefined,
    };
    const outputFor = (id) =>
      `${Array.from({ length: lines }, (_, line) => `${line + 1}\n`).join('')}${id} <${hasSecret ? '***' : ''}>`;
    planned.push({ definition, returnCode, outputFor });
  }
  return planned;
}
