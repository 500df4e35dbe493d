const CODES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, magenta: 35, cyan: 36 };
export type Colour = keyof typeof CODES;

const STATUS_COLOURS: Record<string, Colour | undefined> = {
  SUCC: 'green',
  ABEND: 'red',
  FAIL: 'red',
  STUCK: 'red',
  LOST: 'magenta',
  EXEC: 'cyan',
  INTRO: 'cyan',
  WAIT: 'cyan',
  READY: 'yellow',
  HOLD: 'yellow',
  pending: 'yellow',
  'too-late': 'red',
  paused: 'yellow',
  draining: 'yellow',
  online: 'green',
  offline: 'red',
  troubled: 'red',
  revoked: 'magenta',
};

export function paint(text: string, colour: Colour | undefined): string {
  return colour === undefined || !colourIsWanted() ? text : `\x1b[${CODES[colour]}m${text}\x1b[0m`;
}

export function statusColour(status: string): Colour {
  return STATUS_COLOURS[status] ?? 'dim';
}

/** Names and messages come from other people and hosts, and must not steer the terminal. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, ' ');
}

/** Columns on a terminal: East Asian letters and emoji take two, combining marks none. */
export function displayWidth(text: string): number {
  if (/^[ -~]*$/.test(text)) return text.length;
  const wide =
    /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{Emoji_Presentation}\u3000-\u30ff\uff01-\uff60]/u;
  return (text.match(/[^\p{M}\p{Cf}]/gu) ?? []).reduce((width, letter) => width + (wide.test(letter) ? 2 : 1), 0);
}

export function padTo(text: string, width: number): string {
  return text + ' '.repeat(Math.max(0, width - displayWidth(text)));
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

function colourIsWanted(): boolean {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  if (NO_COLOR) return false;
  return FORCE_COLOR ? FORCE_COLOR !== '0' : process.stdout.isTTY && TERM !== 'dumb';
}
