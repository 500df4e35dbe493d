import type { AgentReport } from '../../controller-link/link/frames.ts';
import { jobOf, occurrenceOf } from '../../workload/ids.ts';
import { attemptAfter, takeReport, type Report } from '../../workload/plan/attempt-reports.ts';
import { attemptDetails } from '../engine/history.ts';
import type { Turn } from '../engine/turn.ts';
import { takeFileReport } from '../files/file-reports.ts';
import { mirror } from '../planning/mirror.ts';
import { findAttempts } from '../store/plan-queries.ts';

/** Applies an agent's numbered reports, each once. Returns those about things that are not that agent's. */
export async function takeReports(
  turn: Turn,
  name: string,
  first: number,
  reports: readonly AgentReport[],
): Promise<AgentReport[]> {
  const { received } = turn.state.agent(name);
  if (first > received + 1) throw new Error(`Report ${received + 1} of agent ${name} is missing`);
  const foreign = [];
  for (const report of reports.slice(received + 1 - first)) {
    if (await takeOne(turn, name, report)) continue;
    foreign.push(report);
    // After a restore this may be the only word of a job that did run.
    const message = resultIn(report);
    if (message) turn.note({ type: 'attempt.unplanned', agent: name, message });
  }
  turn.saveAgent({
    ...turn.state.agent(name),
    received: Math.max(received, first + reports.length - 1),
    seen_at: turn.now,
  });
  return foreign;
}

async function takeOne(turn: Turn, agent: string, report: AgentReport): Promise<boolean> {
  switch (report.type) {
    case 'started':
    case 'progress':
    case 'ended':
    case 'unknown':
      return take(turn, agent, report);
    case 'found':
    case 'triggered':
    case 'trigger-state':
      await takeFileReport(turn, agent, report);
      return true;
    default:
      return mirror(turn, agent, report);
  }
}

function resultIn(report: AgentReport): string | undefined {
  if (report.type === 'ended') return `Attempt ${report.attempt} ended ${report.status}`;
  if (report.type !== 'job' || typeof report.attempt?.endedAt !== 'number') return undefined;
  return `Attempt ${report.attempt.id} of job ${report.name} ended ${report.attempt.status}`;
}

async function take(turn: Turn, agent: string, report: Report): Promise<boolean> {
  const { plan } = turn.state;
  const id = jobOf(report.attempt);
  if (plan.findJob(id) === undefined) await turn.open(occurrenceOf(id));
  const job = plan.findJob(id);
  if (job && !plan.decides(job)) return false;
  const confirmsLoss = report.type === 'unknown' && job?.status === 'LOST';
  if (job?.attempt?.id === report.attempt && !confirmsLoss) {
    if (job.attempt.agent === agent) turn.decide(takeReport(plan, job, report, turn.now));
    return job.attempt.agent === agent;
  }

  // The job has been rerun or given up since. The attempt still gets its agent's word, and the job is left alone.
  const attempt = (await findAttempts(await turn.store(), [report.attempt])).get(report.attempt);
  if (job === undefined || attempt?.agent !== agent) return false;
  const after = attemptAfter(attempt, report, turn.now);
  if (after) turn.saveAttempt(after);
  if (after && report.type === 'ended') {
    const subject = {
      occurrence: job.occurrenceId,
      stream: plan.occurrence(job.occurrenceId).stream.name,
      job: id,
      name: job.definition.name,
    };
    turn.note({ type: 'attempt.ended-late', ...subject, status: after.status, ...attemptDetails(after) });
  }
  return true;
}
