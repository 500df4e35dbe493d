import { Type, type Static, type TOptional, type TString, type TUnsafe } from '@sinclair/typebox';
import { parseDuration } from '../duration.ts';
import { parseNetRule } from '../net-rule.ts';
import { parseSize } from '../size.ts';
import { closed, duration, size } from './field-schemas.ts';
import { errorAt, type Finding, type Path } from './finding.ts';

export const GRANT_KINDS = ['read', 'write', 'net', 'env', 'run'] as const;
export type GrantKind = (typeof GRANT_KINDS)[number];
/** True is everything of its kind. */
export type Grant = boolean | string[];

// Each path is a mount, and the kernel's cost grows with the square of their number.
const MAX_ENTRIES = 200;

const path = Type.String({ maxLength: 4096, pattern: '^[^\\u0000-\\u001f]+$', title: 'a path' });
const variable = Type.String({
  pattern: '^(?:[A-Za-z_][A-Za-z0-9_]{0,255}\\*?|\\*)$',
  title: 'a variable name, or the start of one followed by "*"',
});

function grant(items: TString, description: string): TOptional<TUnsafe<Grant>> {
  const title = 'a list, or true for everything';
  return Type.Optional(
    Type.Unsafe<Grant>({ type: ['array', 'boolean'], items, maxItems: MAX_ENTRIES, title, description }),
  );
}

const grants = {
  read: grant(path, 'Files and folders, with all that is below them'),
  write: grant(path, 'Files and folders, with all that is below them'),
  net: grant(Type.String({ maxLength: 300 }), 'HOST, HOST:PORT, *.DOMAIN, an address or ADDRESS/BITS'),
  env: grant(variable, "Variables of the agent's own environment"),
  run: grant(path, "Programs, by path or by name on the job's PATH"),
};

export const Permissions = Type.Object(
  { ...grants, deny: Type.Optional(Type.Object(grants, { ...closed, description: 'Wins over any grant' })) },
  { ...closed, description: 'Runs the job in a sandbox that has only these' },
);
export type Permissions = Static<typeof Permissions>;

export const Limits = Type.Object(
  {
    memory: Type.Optional(size('The most memory')),
    cpuTime: Type.Optional(duration('The most processor time, rounded up to seconds')),
    processes: Type.Optional(
      Type.Integer({ minimum: 1, maximum: 1_000_000, description: 'The most processes and threads at once' }),
    ),
    fileSize: Type.Optional(size('The largest file that it may write')),
  },
  closed,
);
export type Limits = Static<typeof Limits>;
export const LIMIT_KINDS = ['memory', 'cpuTime', 'processes', 'fileSize'] as const;

// A shell needs about this much to start.
const LEAST_MEMORY = '4MB';

/** Bytes, milliseconds or a count. */
export function amountOf(limits: Limits | undefined, kind: keyof Limits): number | undefined {
  const value = limits?.[kind];
  if (typeof value !== 'string') return value;
  return kind === 'cpuTime' ? parseDuration(value) : parseSize(value);
}

export function isGranted(grant: Grant | undefined): boolean {
  return grant === true || (Array.isArray(grant) && grant.length > 0);
}

/** The rules that the schemas cannot word well. */
export function* checkConfinement(
  { permissions, limits }: { permissions?: Permissions; limits?: Limits },
  path: Path,
): Generator<Finding> {
  for (const [steps, net] of [
    [['net'], permissions?.net],
    [['deny', 'net'], permissions?.deny?.net],
  ] as const) {
    for (const [index, text] of (Array.isArray(net) ? net : []).entries()) {
      const rule = parseNetRule(text);
      if (typeof rule === 'string') yield errorAt([...path, 'permissions', ...steps, index], rule);
    }
  }
  if ((amountOf(limits, 'memory') ?? Infinity) < parseSize(LEAST_MEMORY))
    yield errorAt([...path, 'limits', 'memory'], `"memory" must be at least ${LEAST_MEMORY}`);
  if (amountOf(limits, 'cpuTime') === 0)
    yield errorAt([...path, 'limits', 'cpuTime'], '"cpuTime" must be more than zero; leave it out for no limit');
}
