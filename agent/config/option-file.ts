import { readFileSync } from 'node:fs';
import { decodeText } from '../../workload/files/decode-text.ts';
import { errorCode, messageOf, Problem } from '../../workload/problem.ts';

export interface OptionLine {
  /** As written, after its `[Section]` if it has one. */
  readonly written: string;
  /** In small letters, without blanks. */
  readonly key: string;
  readonly section?: string;
  readonly name: string;
  readonly value: string;
  readonly isQuoted: boolean;
  /** `FILE:LINE`. */
  readonly source: string;
}

const MAX_BYTES = 1024 * 1024;

/** Reads localopts, or with `hasSections` an INI file. One that is not there has no lines. */
export function readOptionFile(path: string, hasSections: boolean): OptionLine[] {
  const lines: OptionLine[] = [];
  let section: string | undefined;
  for (const [index, whole] of textOf(path).split('\n').entries()) {
    const source = `${path}:${index + 1}`;
    // In an INI file a value may hold either sign.
    const text = (hasSections ? whole.replace(/^\s*[#;].*/, '') : whole.replace(/#.*/, '')).trim();
    const heading = hasSections ? /^\[(.*)\]$/.exec(text)?.[1] : undefined;
    if (heading !== undefined) section = heading.trim();
    if (text === '' || heading !== undefined) continue;
    const at = text.indexOf('=');
    if (at < 1) throw badOption(source, `expected NAME = VALUE${hasSections ? ' or [SECTION]' : ''}`);
    const [name, raw] = [text.slice(0, at).trim(), text.slice(at + 1).trim()];
    const value = raw.replace(/^"(.*)"$/, '$1');
    const written = section === undefined ? name : `[${section}] ${name}`;
    lines.push({ written, key: keyOf(written), section, name, value, isQuoted: value !== raw, source });
  }
  return lines;
}

export function keyOf(written: string): string {
  return written.replace(/\s/g, '').toLowerCase();
}

export function badOption(source: string, fault: string): Problem {
  return new Problem(
    'invalid',
    `${source}:1: ${fault}`,
    'Correct the file. "outrider config" shows what the agent makes of it.',
  );
}

function textOf(path: string): string {
  let bytes;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return '';
    throw badOption(`${path}:1`, messageOf(error));
  }
  if (bytes.length > MAX_BYTES) throw badOption(`${path}:1`, 'the file is larger than the limit of 1 MiB');
  const decoded = decodeText(bytes);
  if (decoded.kind === 'unreadable')
    throw badOption(`${path}:${decoded.line}`, decoded.message.replace(/name its code page.*, or /, ''));
  return decoded.text;
}
