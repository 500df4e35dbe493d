export type CrontabLine = { readonly offset: number } & (
  | { kind: 'blank' }
  | { kind: 'comment'; text: string }
  | { kind: 'variable'; name: string; value: string }
  /** `rest` is the command, perhaps after a user's name. */
  | { kind: 'entry'; schedule: string; rest: string }
  | { kind: 'unreadable'; text: string }
);

export type Entry = Extract<CrontabLine, { kind: 'entry' }>;

const VARIABLE = /^([^\s=@*\d'"][^\s=]*|'[^'=]+'|"[^"=]+")\s*=(.*)$/s;
const ENTRY = /^(@\S+|[\d*~?]\S*(?:\s+\S+){4})(?:\s+(.*))?$/s;

export function crontabLines(text: string): CrontabLine[] {
  let start = 0;
  return text.split('\n').map((line) => {
    const offset = start + Math.max(0, line.search(/\S/));
    start += line.length + 1;
    return classified(line.trim(), offset);
  });
}

/** Even with mistakes in it. */
export function looksLikeEntry(line: CrontabLine): boolean {
  if (line.kind !== 'entry' && line.kind !== 'unreadable') return false;
  const text = line.kind === 'entry' ? line.schedule : line.text;
  return /^(?:@(?!echo|rem)[a-z]+$|[\d*~][\d*~,/:-]*\s+[\d*~]\S*\s+\S)/i.test(text);
}

function classified(text: string, offset: number): CrontabLine {
  if (text === '') return { kind: 'blank', offset };
  if (text.startsWith('#')) return { kind: 'comment', offset, text: text.replace(/^#+/, '').trim() };
  const [, name, value = ''] = VARIABLE.exec(text) ?? [];
  if (name !== undefined) return { kind: 'variable', offset, name: unquoted(name), value: unquoted(value.trim()) };
  const [, schedule, rest = ''] = ENTRY.exec(text) ?? [];
  if (schedule === undefined) return { kind: 'unreadable', offset, text };
  return { kind: 'entry', offset, schedule: schedule.replace(/\s+/g, ' '), rest };
}

function unquoted(text: string): string {
  return /^(['"])(.*)\1$/s.exec(text)?.[2] ?? text;
}
