// ^name^ and ${name}, as IBM's distributed scheduler writes them.

/** What `${...}` or an entry of `envFrom` asks for. */
export type Reference =
  | { readonly kind: 'table' | 'agent' | 'password' | 'tws'; readonly name: string }
  | { readonly kind: 'job'; readonly job: string; readonly name: string };

const NAME = '[A-Za-z][\\w.-]{0,63}';
const CARETS = new RegExp(`\\\\\\^|\\^(${NAME})\\^`, 'g');
const INNERMOST = /\$\{([^${}]{1,500})\}/g;
// One level of nesting, as in ${agent:password.${agent:user}}.
const BRACES = /\$\{((?:[^${}]|\$\{[^${}]{1,200}\}){1,300})\}/g;

export function parseReference(text: string): Reference | undefined {
  const [, job, property] = /^job:([^.]+)\.(.+)$/s.exec(text) ?? [];
  if (job !== undefined && property !== undefined) return { kind: 'job', job, name: property };
  const [, kind, name] = /^(agent|password):([A-Za-z_].*)$/s.exec(text) ?? /^(tws)\.([\w.]+)$/.exec(text) ?? [];
  if (name !== undefined) return { kind: kind as 'agent' | 'password' | 'tws', name };
  return new RegExp(`^${NAME}$`).test(text) ? { kind: 'table', name: text } : undefined;
}

export function hasReferences(text: string): boolean {
  return caretNames(text).length > 0 || text.includes('\\^') || braceReferences(text).length > 0;
}

export function caretNames(text: string): string[] {
  return text.includes('^') ? [...text.matchAll(CARETS)].flatMap(([, name]) => name ?? []) : [];
}

export function braceReferences(text: string): Reference[] {
  return text.includes('${')
    ? [...text.matchAll(INNERMOST)].flatMap(([, body = '']) => parseReference(body) ?? [])
    : [];
}

/** `\^` is a caret, and an unknown name stays as it is. */
export function spliceCarets(text: string, valueOf: (name: string) => string | undefined): string {
  return text.replace(CARETS, (whole, name?: string) => (name === undefined ? '^' : (valueOf(name) ?? whole)));
}

/** What `valueOf` does not know stays, since a shell has ${X} too. A value is not searched for more references. */
export function spliceBraces(text: string, valueOf: (reference: Reference) => string | undefined): string {
  return text.replace(BRACES, (_whole, written: string) => {
    const body = written.includes('${') ? spliceBraces(written, valueOf) : written;
    const reference = body.includes('${') ? undefined : parseReference(body);
    return (reference && valueOf(reference)) ?? `\${${body}}`;
  });
}
