import { isAbsolute } from 'node:path';
import { Type, type Static } from '@sinclair/typebox';
import { closed, name, oneOf, userName } from '../../workload/definitions/field-schemas.ts';
import { errorAt, type Finding } from '../../workload/definitions/finding.ts';
import { checkConfinement, Limits, Permissions } from '../../workload/definitions/permission-schemas.ts';
import { didYouMean, quote } from '../../workload/names.ts';

/** What the owner of a host lets any job do. */
export const Policy = Type.Object(
  {
    sandbox: Type.Optional(oneOf(['required', 'optional'], 'Default: required if there are permissions')),
    types: Type.Optional(Type.Array(name(), { maxItems: 100 })),
    users: Type.Optional(Type.Array(userName('Who jobs may run as'), { maxItems: 1000 })),
    root: Type.Optional(Type.Boolean({ description: 'False refuses jobs that would run as root' })),
    permissions: Type.Optional(Permissions),
    limits: Type.Optional(Limits),
  },
  closed,
);
export type Policy = Static<typeof Policy>;

export function requiresSandbox({ sandbox, permissions }: Policy): boolean {
  return sandbox === undefined ? permissions !== undefined : sandbox === 'required';
}

export function allowsType({ types }: Policy, type: string): boolean {
  return types?.some((allowed) => allowed.toLowerCase() === type) ?? true;
}

/** The rules that the schema cannot word well. */
export function* checkPolicy(policy: Policy, knownTypes: readonly string[]): Generator<Finding> {
  yield* checkConfinement(policy, []);
  for (const [index, type] of (policy.types ?? []).entries()) {
    if (!knownTypes.includes(type.toLowerCase()))
      yield errorAt(['types', index], `unknown job type ${quote(type)}. ${didYouMean(type, knownTypes)}`.trimEnd());
  }
  for (const [steps, set] of [
    [['permissions'], policy.permissions],
    [['permissions', 'deny'], policy.permissions?.deny],
  ] as const) {
    for (const kind of ['read', 'write', 'run'] as const) {
      const grant = set?.[kind];
      for (const [index, path] of (Array.isArray(grant) ? grant : []).entries()) {
        if (!isAbsolute(path) && (kind !== 'run' || /[\\/]/.test(path)))
          yield errorAt([...steps, kind, index], `${quote(path)} must be an absolute path`);
      }
    }
  }
}
