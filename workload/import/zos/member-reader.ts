import type { JobDefinition, WorkloadDocument } from '../../definitions/workload-schema.ts';
import { nearestName, quote } from '../../names.ts';
import { DIRECTIVE_NAMES } from '../../tailoring/directives.ts';
import { textOf, type Line } from '../../tailoring/lines.ts';
import { stepsOf, type Step } from '../../tailoring/steps.ts';
import { hasReference } from '../../tailoring/substitute.ts';
import { withoutUnset } from '../ibm-job-types.ts';
import { lineOffsets } from '../line-offsets.ts';
import type { Migration, Reader, Source } from '../migration.ts';
import { fetchedMembers } from './fetched-members.ts';
import { memberJob } from './member-job.ts';
import { memberName } from './member-name.ts';
import { parseMember } from './parse-member.ts';
import { isMember } from './recognise.ts';
import { recordsOf } from './records.ts';
import { recoveryIn } from './recover.ts';
import { reportTo, type Report } from './report.ts';
import { checkUntailored } from './untailored.ts';

export const memberReader: Reader = { format: 'a z/OS member', recognises: isMember, read };

function read(source: Source, migration: Migration): WorkloadDocument {
  const offsetOf = lineOffsets(source.text);
  const notes: Pick<JobDefinition, 'kept'> = {};
  const report = reportTo(migration, offsetOf, notes);
  const records = recordsOf(source.text);
  const steps = stepsOf(records);
  checkDirectives(steps, report);
  const recovery = recoveryIn(steps, report);
  const members = fetchedMembers(steps, source, report);
  const lines = steps.flatMap((step): Line[] => (step.kind === 'text' ? [{ text: step.text, number: step.line }] : []));
  const keys = steps.some(needsTailoring)
    ? { type: checkUntailored(lines, steps, report), member: textOf(records) }
    : memberJob(parseMember(lines, report), report);
  const name = memberName(source.name);
  const job: JobDefinition = withoutUnset({ name, ...keys, recovery, ...notes });
  migration.place(job, offsetOf(lines.find(({ text }) => text !== '')?.number ?? 1));
  return { ...(members.length > 0 && { members }), streams: [{ name, jobs: [job] }] };
}

function needsTailoring(step: Step): boolean {
  if (step.kind === 'text') return step.isScanned && hasReference(step.text);
  return step.kind !== 'SCAN' && step.kind !== 'ignored';
}

function checkDirectives(steps: readonly Step[], report: Report): void {
  const known = [...DIRECTIVE_NAMES, 'RECOVER'];
  for (const step of steps) {
    if (step.kind === 'fault') report.error(step.line, step.message);
    if (step.kind !== 'ignored' || step.statement.name === 'RECOVER') continue;
    const { name, parameters } = step.statement;
    if (name === '' && parameters === '') continue;
    const why = known.includes(name)
      ? 'no //*%OPC SCAN comes before it'
      : `there is no such directive, and the nearest is ${quote(nearestName(name, known))}`;
    report.keep(step.line, `OPC ${name}`.trim(), parameters, why);
  }
}
