import { TOLERANT } from './jobs.js';
import { groupBy, wholeOutput } from './verify.js';

// One that the fault-tolerant agent plans by itself, and one that the controller plans and shares with it.
const STREAMS = {
  KEPT: { seconds: 2, places: [TOLERANT, TOLERANT, TOLERANT] },
  SHARED: { seconds: 10, places: [TOLERANT, 'SOCKET', TOLERANT] },
};

/** Chains of three jobs that each append their id to `scheduled-runs`, and print it. */
export function scheduledStreams(folder) {
  return Object.entries(STREAMS).map(([name, { seconds, places }]) => ({
    name,
    missed: 'all',
    runCycles: [{ cron: `*/${seconds} * * * * *` }],
    jobs: places.map((workstation, index) => ({
      name: `S${index}`,
      run: 'echo "$OUTRIDER_JOB_ID" | tee -a scheduled-runs',
      cwd: folder,
      workstation,
      follows: index > 0 ? [`S${index - 1}`] : undefined,
    })),
  }));
}

/** Every instant from a stream's first run to its last must have run once, in order, and be known with its logs. */
export async function findScheduleViolations(site) {
  const runs = groupBy(site.read('scheduled-runs').split('\n').filter(Boolean), (id) => id.split('-')[0]);
  const violations = [];
  let occurrences = 0;
  for (const [name, { seconds }] of Object.entries(STREAMS)) {
    let expectedAt;
    for (const [id, jobs] of groupBy(await site.jobs(`stream=${name}`), ({ occurrence }) => occurrence)) {
      const at = Date.parse(jobs[0].scheduledAt);
      const ran = runs.get(id)?.join(' ');
      if (at !== (expectedAt ?? at)) violations.push(`${name} has no run at ${new Date(expectedAt).toISOString()}`);
      if (ran !== jobs.map((job) => job.id).join(' ')) violations.push(`${name} ${id} ran as ${ran}`);
      for (const job of jobs) {
        if (job.status !== 'SUCC') violations.push(`${name} job ${job.id} is ${job.status} (${job.message})`);
        else if (String(await wholeOutput(site, job)) !== `${job.id}\n`)
          violations.push(`${name} job ${job.id} has a different log`);
      }
      runs.delete(id);
      expectedAt = at + seconds * 1000;
      occurrences += 1;
    }
    if (expectedAt === undefined) violations.push(`${name} never ran`);
  }
  return {
    occurrences,
    violations: [...violations, ...[...runs.keys()].map((id) => `${id} ran, and the controller does not know it`)],
  };
}
