/** Times each contender in turn, round after round, so that a slow spell of the machine hits all of them alike. */
export async function interleave(rounds, contenders) {
  const seconds = Object.fromEntries(Object.keys(contenders).map((name) => [name, []]));
  for (let round = 0; round < rounds; round += 1) {
    const entries = Object.entries(contenders);
    for (const [name, run] of round % 2 ? entries.reverse() : entries) {
      const start = performance.now();
      await run();
      seconds[name].push((performance.now() - start) / 1000);
    }
  }
  return seconds;
}

/** `median (least to most)`. */
export function spread(values, digits) {
  const sorted = values.toSorted((a, b) => a - b);
  const median = (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
  return `${median.toFixed(digits)} (${sorted[0].toFixed(digits)} to ${sorted.at(-1).toFixed(digits)})`;
}
