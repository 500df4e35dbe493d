import { quote } from './names.ts';
import { parseCondition, type Condition } from './success-condition.ts';

export const TESTED_STATUSES = ['EXEC', 'SUCC', 'ABEND', 'FAIL', 'LOST', 'CANCL', 'SUPPR'];

/** What the `if` of a dependency asks of its predecessor. */
export type DependencyTest =
  | { readonly kind: 'status'; readonly statuses: readonly string[] }
  | { readonly kind: 'return-code'; readonly condition: Condition }
  /** Conditions of the predecessor. Linking replaces them with their text. */
  | { readonly kind: 'named'; readonly names: string[] }
  | { readonly kind: 'malformed'; readonly message: string };

/** Reads `ABEND or FAIL`, `ABEND | FAIL`, a condition over RC, or names of such conditions. */
export function parseTest(text: string): DependencyTest {
  if (/(?<![\w-])RC(?![\w-])/i.test(text)) {
    const parsed = parseCondition(text);
    return parsed.kind === 'parsed' ? { kind: 'return-code', condition: parsed.condition } : parsed;
  }
  const statuses = text
    .toUpperCase()
    .split(/(?<![\w-])OR(?![\w-])|[|,]/)
    .map((word) => word.trim());
  const unknown = statuses.find((status) => !TESTED_STATUSES.includes(status));
  if (unknown === undefined) return { kind: 'status', statuses };
  if (statuses.every((word) => /^[\w-]+$/.test(word) && !TESTED_STATUSES.includes(word)))
    return { kind: 'named', names: statuses };
  return { kind: 'malformed', message: `${quote(unknown)} is not one of ${TESTED_STATUSES.join(', ')}` };
}
