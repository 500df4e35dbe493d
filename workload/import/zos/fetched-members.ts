import type { TextDefinition } from '../../definitions/library-schemas.ts';
import { nameKey, quote } from '../../names.ts';
import { textOf } from '../../tailoring/lines.ts';
import { stepsOf, type Step } from '../../tailoring/steps.ts';
import { hasReference } from '../../tailoring/substitute.ts';
import type { Source } from '../migration.ts';
import { recordsOf } from './records.ts';
import type { Report } from './report.ts';

/** The members that are fetched by a literal name, and are in the same folder. */
export function fetchedMembers(steps: readonly Step[], source: Source, report: Report): TextDefinition[] {
  const members: TextDefinition[] = [];
  const seen = new Set<string>();
  for (const step of steps) {
    if (step.kind !== 'FETCH' || seen.has(nameKey(step.member))) continue;
    const { member, line } = step;
    seen.add(nameKey(member));
    const file = hasReference(member) ? undefined : source.sibling(member);
    if (file === undefined) {
      const cause = hasReference(member) ? 'is known only when the job starts' : 'is not in this folder';
      report.warn(
        line,
        `the member ${quote(member)} ${cause}; the job fails unless a workload file has it under "members"`,
      );
      continue;
    }
    const records = recordsOf(file.text);
    for (const inner of stepsOf(records, 'fetched')) {
      const place = `in line ${inner.line} of ${file.name}`;
      if (inner.kind === 'fault') report.error(line, `${place}: ${inner.message}`);
      else if (inner.kind !== 'ignored') continue;
      else if (inner.statement.name === 'RECOVER')
        report.error(line, `${place}: RECOVER in a fetched member is unsupported; move it to this one`);
      else report.warn(line, `${place}: ${quote(inner.statement.name)} is not a directive, and is ignored`);
    }
    members.push({ name: nameKey(member), text: textOf(records) });
  }
  return members;
}
