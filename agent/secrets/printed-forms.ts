/** A part of a secret, or a form with its punctuation gone, is masked only from this length: shorter ones are anyone's text. */
export const MIN_PART_LENGTH = 6;
/** A line break is looked past only after this many bytes have matched, so that most line ends are not held back. */
export const MIN_MATCH_BEFORE_BREAK = 4;

const ECHO_ESCAPES: Record<string, string> = {
  a: '\x07',
  b: '\b',
  e: '\x1b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
  v: '\v',
  '\\': '\\',
};

/** The whole value, as shells and common tools print it. */
export function wholeForms(value: string): string[] {
  const words = value.split(/[ \t\n]+/).filter(Boolean);
  const texts = [
    value,
    value.trim(),
    words.join(' '),
    words.join('\n'),
    ...unescaped(value),
    ...quoted(value),
    ...escaped(value),
  ];
  const encoded = [value, `${value}\n`].flatMap((text) => [
    Buffer.from(text).toString('base64'),
    Buffer.from(text).toString('hex'),
  ]);
  return [...texts, ...encoded];
}

/** What is left of the value when it is printed in part, or encoded amid other bytes. */
export function partialForms(value: string): string[] {
  const bytes = Buffer.from(value);
  // Lines and words, and what `echo` and `printf` leave between the escapes and directives that they act on.
  const pieces = [...value.split(/[\r\n]+/), ...value.split(/\s+/), ...value.split(/\s+|\\.?|%.?/)];
  const base64 = [0, 1, 2].map((shift) => base64Within(bytes, shift));
  const encoded = [
    ...base64,
    ...base64.map((text) => text.replaceAll('+', '-').replaceAll('/', '_')),
    bytes.toString('hex'),
  ];
  // Encoders wrap their lines, which may leave too little before the break to be recognised.
  const afterBreak = encoded.flatMap((text) =>
    Array.from({ length: MIN_MATCH_BEFORE_BREAK }, (_, skip) => text.slice(skip)),
  );
  return [...pieces, ...afterBreak];
}

/** `echo` in most shells, and `read` without -r. */
function unescaped(value: string): string[] {
  const echoed = value.replace(/\\(0[0-7]{0,3}|c[^]*|.)/g, (all, code: string) => {
    if (code.startsWith('c')) return '';
    return code.startsWith('0') ? String.fromCharCode(parseInt(code, 8)) : (ECHO_ESCAPES[code] ?? all);
  });
  return [echoed, value.replace(/\\(.)/g, '$1')].filter(
    ({ length }) => length >= Math.min(MIN_PART_LENGTH, value.length - 1),
  );
}

/** `set -x`, `set`, `export -p`, `declare -p` and `printf %q`. */
function quoted(value: string): string[] {
  const dollarQuoted = JSON.stringify(value).slice(1, -1).replaceAll('\\"', '"').replaceAll("'", "\\'");
  const octal = (letter: string): string => [...Buffer.from(letter)].map((byte) => `\\${byte.toString(8)}`).join('');
  return [
    value.replaceAll("'", "'\\''"),
    value.replace(/'+/g, `'"$&"'`),
    value.replace(/["$\\`]/g, '\\$&'),
    value.replace(/[ !"$&'()*,;<>?[\\\]^`{|}]/g, '\\$&'),
    dollarQuoted,
    dollarQuoted.replace(/\P{ASCII}/gu, octal),
    dollarQuoted.replace(/\P{ASCII}/gu, (letter) => `\\u[${letter.codePointAt(0)?.toString(16) ?? ''}]`),
  ];
}

/** JSON, URLs and XML. */
function escaped(value: string): string[] {
  const json = JSON.stringify(value).slice(1, -1);
  const unicodeEscape = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
  const url = encodeURIComponent(value);
  const strictUrl = url.replace(/[!'()*]/g, (sign) => `%${sign.charCodeAt(0).toString(16).toUpperCase()}`);
  const urls = [
    url,
    strictUrl,
    strictUrl.replaceAll('%2F', '/'),
    new URLSearchParams({ v: value }).toString().slice(2),
  ];
  const xml = value.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
  return [
    ...[json, json.replace(/[^ -~]/g, unicodeEscape), json.replace(/[<>&]/g, unicodeEscape)],
    ...urls.flatMap((text) => [text, text.replaceAll('%20', '+')]),
    ...[
      xml,
      ...['&apos;', '&#39;', '&#x27;'].map((apostrophe) => xml.replaceAll('"', '&quot;').replaceAll("'", apostrophe)),
    ],
  ];
}

/** The base64 digits that depend on these bytes alone, when `shift` other bytes of a group come before them. */
function base64Within(bytes: Buffer, shift: number): string {
  const digits = Buffer.concat([Buffer.alloc(shift), bytes]).toString('base64');
  return digits.slice(Math.ceil((shift * 8) / 6), Math.floor(((shift + bytes.length) * 8) / 6));
}
