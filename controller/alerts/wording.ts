import type { Alert } from './alert.ts';

// Invisible, and enough to keep a program from seeing its syntax in a name.
const BREAK = '\u200b';

/** An alert in plain lines, without its link. */
export function linesOf({ summary, message, recovery }: Alert): string[] {
  return [`${summary}.`, message && `Message: ${message}`, recovery && `${recovery}.`].flatMap((line) =>
    line ? oneLine(line) : [],
  );
}

export function linkOf({ job, occurrence, agent }: Alert, consoleUrl: string | undefined): string | undefined {
  const page = job ? `jobs/${job}` : occurrence ? `occurrences/${occurrence}` : agent && 'agents';
  if (consoleUrl === undefined || page === undefined) return undefined;
  return `${new URL(consoleUrl).href.replace(/(?<!\/)\/console\/?$|\/$/, '')}/console/${page}`;
}

/** Chat services read mentions and disguised links out of <...>, @name and [text](address). */
export function forChat(text: string): string {
  return text
    .replaceAll('&', '&amp;')
    .replaceAll('<', '&lt;')
    .replaceAll('>', '&gt;')
    .replace(/@|\](?=\()/g, `$&${BREAK}`);
}

/** Mail readers decode =?...?= in a header. */
export function forHeader(text: string): string {
  return oneLine(text).replaceAll('=?', `=${BREAK}?`);
}

export function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu, ' ');
}
