import type { Line } from '../../tailoring/lines.ts';
import type { Step } from '../../tailoring/steps.ts';
import { hasReference } from '../../tailoring/substitute.ts';
import { checkJobType, memberJob } from './member-job.ts';
import { BLOCK_END, parseMember } from './parse-member.ts';
import type { Report } from './report.ts';

/**
 * Says what can be said of a member before its variables have values, and gives its job type if that is certain. What
 * tailoring may yet put right is not an error.
 */
export function checkUntailored(lines: readonly Line[], steps: readonly Step[], report: Report): string | undefined {
  const withVariables = steps.filter((step) => step.kind === 'text' && step.isScanned && hasReference(step.text));
  const open = new Set(withVariables.map(({ line }) => line));
  const conditional = conditionalLines(steps);
  const fetches = steps.filter(({ kind }) => kind === 'FETCH').map(({ line }) => line);
  const blockEnd = lines.findLast(({ text }) => BLOCK_END.test(text))?.number ?? 0;
  const isBlockUnsettled = [...conditional, ...fetches].some((line) => line <= blockEnd);
  const lenient: Report = {
    ...report,
    error(line, message) {
      if (open.has(line)) return;
      if (isBlockUnsettled || conditional.has(line)) report.warn(line, `unless tailoring changes it, ${message}`);
      else report.error(line, message);
    },
  };
  const member = parseMember(lines, lenient);
  const types = member.settings.filter(({ keyword }) => keyword === 'JOBTYPE');
  const refused = types.filter((setting) => !open.has(setting.line) && !checkJobType(setting, report));
  if (refused.length > 0) return undefined;

  // Of the keywords that a BEGIN block chooses between, none overrules another.
  const last = new Map(member.settings.map(({ keyword, line }) => [keyword, line]));
  const settings = member.settings
    .filter(({ keyword, line }) => last.get(keyword) === line || !conditional.has(last.get(keyword) ?? 0))
    .map((setting) =>
      setting.keyword === 'JOBUSR' && open.has(setting.line) ? { ...setting, value: 'USER' } : setting,
    );
  const isFetched = member.script.length === 0 && fetches.length > 0 && types.length === 0;
  const script = isFetched ? [{ text: 'fetched', number: member.line }] : member.script;
  const { type } = memberJob({ ...member, settings, script }, lenient);
  const deciding = type === 'ibmi' ? [script[0]?.number ?? 0] : types.map(({ line }) => line);
  return deciding.some((line) => conditional.has(line)) ? undefined : type;
}

function conditionalLines(steps: readonly Step[]): Set<number> {
  const lines = new Set<number>();
  let isInside = false;
  for (const step of steps) {
    if ((step.kind === 'BEGIN' || step.kind === 'END') && step.action !== 'NOSCAN') isInside = step.kind === 'BEGIN';
    else if (isInside) lines.add(step.line);
  }
  return lines;
}
