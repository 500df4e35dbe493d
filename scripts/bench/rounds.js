/**
 * Times each contender in turn, round after round, so that a slow spell of the machine hits all of them alike.
 * A contender that returns a function has it called afterwards, off the clock, to check its work.
 */
export async function interleave(rounds, contenders) {
  const seconds = Object.fromEntries(Object.keys(contenders).map((name) => [name, []]));
  for (let round = 0; round < rounds; round += 1) {
    const entries = Object.entries(contenders);
    for (const [name, run] of round % 2 ? entries.reverse() : entries) {
      const start = performance.now();
      const check = await run();
      seconds[name].push((performance.now() - start) / 1000);
      if (typeof check === 'function') await check();
    }
  }
  return seconds;
}

/** For daemons, which compile their hot code once in a long life: a first round that does not count. */
export async function interleaveWarm(rounds, contenders) {
  await interleave(1, contenders);
  return interleave(rounds, contenders);
}

/** `median (least to most)`. */
export function spread(values, digits) {
  const sorted = values.toSorted((a, b) => a - b);
  const median = (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
  return `${median.toFixed(digits)} (${sorted[0].toFixed(digits)} to ${sorted.at(-1).toFixed(digits)})`;
}

/** Round by round. */
export function ratio(values, baseline) {
  return spread(
    values.map((value, round) => value / baseline[round]),
    2,
  );
}

export function printRates(count, seconds, baseline, unit = 'jobs') {
  for (const [name, times] of Object.entries(seconds)) {
    const rate = spread(
      times.map((time) => count / time),
      0,
    );
    const share = name === baseline ? '' : `, ${ratio(seconds[baseline], times)} of "${baseline}"`;
    console.log(`  ${name.padEnd(30)}${rate} ${unit} per second${share}`);
  }
}
