import { quote } from './names.ts';
import { parseCondition, type Condition } from './success-condition.ts';

const TESTED_STATUSES = ['EXEC', 'SUCC', 'ABEND', 'FAIL', 'LOST', 'CANCL', 'SUPPR'];

/** What the `if` of a dependency asks of its predecessor. */
export type DependencyTest =
  | { readonly kind: 'status'; readonly statuses: readonly string[] }
  | { readonly kind: 'return-code'; readonly condition: Condition }
  | { readonly kind: 'malformed'; readonly message: string };

/** Reads `ABEND or FAIL`, `ABEND | FAIL`, or a condition over RC. */
export function parseTest(text: string): DependencyTest {
  if (/\bRC\b/i.test(text)) {
    const parsed = parseCondition(text);
    return parsed.kind === 'parsed' ? { kind: 'return-code', condition: parsed.condition } : parsed;
  }
  const statuses = text
    .toUpperCase()
    .split(/\bOR\b|[|,]/)
    .map((word) => word.trim());
  const unknown = statuses.find((status) => !TESTED_STATUSES.includes(status));
  if (unknown === undefined) return { kind: 'status', statuses };
  return { kind: 'malformed', message: `${quote(unknown)} is not one of ${TESTED_STATUSES.join(', ')}` };
}
