/** Only * and ? are special. Not a regular expression, in which many stars take exponential time. */
export function matchesWildcards(pattern: string, text: string): boolean {
  const [wanted, given] = [Array.from(pattern), Array.from(text)];
  let [step, at, afterStar, resumeAt] = [0, 0, -1, 0];
  while (at < given.length) {
    if (wanted[step] === '*') [afterStar, resumeAt] = [++step, at];
    else if (wanted[step] === '?' || wanted[step] === given[at]) [step, at] = [step + 1, at + 1];
    else if (afterStar < 0) return false;
    else [step, at] = [afterStar, ++resumeAt];
  }
  return wanted.slice(step).every((character) => character === '*');
}
