import { isError } from '../workload/definitions/finding.ts';
import {
  checkConfinement,
  GRANT_KINDS,
  Limits,
  Permissions,
  type Grant,
  type GrantKind,
} from '../workload/definitions/permission-schemas.ts';
import { schemaFindings } from '../workload/definitions/schema-findings.ts';
import { Problem } from '../workload/problem.ts';

export type RestrictionOptions = Partial<Record<`${'allow' | 'deny'}${Capitalize<GrantKind>}`, Grant>> &
  Limits & { readonly sandbox?: boolean };

/** The `permissions` and `limits` that a command's flags stand for. Any grant or denial asks for a sandbox. */
export function restrictionsOf(options: RestrictionOptions): { permissions?: Permissions; limits?: Limits } {
  const { memory, cpuTime, processes, fileSize } = options;
  const set = (verb: 'allow' | 'deny'): Permissions | undefined =>
    given(Object.fromEntries(GRANT_KINDS.map((kind) => [kind, options[`${verb}${capitalised(kind)}`]])));
  const permissions = given({ ...set('allow'), deny: set('deny') }) ?? (options.sandbox ? {} : undefined);
  const limits = given({ memory, cpuTime, processes, fileSize });
  const shape = [...schemaFindings(Permissions, permissions ?? {}), ...schemaFindings(Limits, limits ?? {})];
  const fault = shape[0] ?? [...checkConfinement({ permissions, limits }, [])].find(isError);
  if (fault) throw new Problem('invalid', `Bad flag: ${fault.message}.`, 'Add --help for the flags, with examples.');
  return { permissions, limits };
}

function given<Values extends object>(values: Values): Values | undefined {
  const entries = Object.entries(values).filter(([, value]) => value !== undefined);
  return entries.length > 0 ? (Object.fromEntries(entries) as Values) : undefined;
}

function capitalised<Word extends string>(word: Word): Capitalize<Word> {
  return (word.charAt(0).toUpperCase() + word.slice(1)) as Capitalize<Word>;
}
