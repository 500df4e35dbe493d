/** Compares what the controller says with what the jobs were made to do, and with the traces that they left. */
export async function findViolations(site, planned) {
  const jobs = await site.jobs();
  const events = await site.events();
  const runs = groupBy(site.read('runs').split('\n').filter(Boolean), (id) => id);
  const jobsByName = groupBy(jobs, ({ name }) => name);
  const eventsByJob = groupBy(events, ({ job }) => job);
  const violations = [];

  for (const { definition, returnCode, outputFor } of planned) {
    const { name } = definition;
    const [job, ...copies] = jobsByName.get(name) ?? [];
    if (job === undefined || copies.length > 0) {
      violations.push(`${name} was submitted ${copies.length + Number(job !== undefined)} times`);
      continue;
    }
    const status = returnCode === 0 ? 'SUCC' : 'ABEND';
    const story = (eventsByJob.get(job.id) ?? [])
      .map((event) => event.status)
      .filter((step) => step !== 'READY')
      .join(' ');
    const timesRun = runs.get(job.id)?.length ?? 0;
    if (timesRun !== 1) violations.push(`${name} ran ${timesRun} times`);
    if (job.status !== status || job.returnCode !== returnCode)
      violations.push(`${name} is ${job.status} (${job.message}), not ${status}`);
    else if (story !== `INTRO EXEC ${status}`) violations.push(`${name} has the events ${story}`);
    else if (!(await wholeOutput(site, job)).equals(Buffer.from(outputFor(job.id))))
      violations.push(`${name} has a different log`);
  }

  const gap = events.findIndex(({ seq }, index) => seq !== index + 1);
  if (gap >= 0) violations.push(`event ${gap + 1} is missing`);
  return violations;
}

export async function wholeOutput(site, { id }) {
  const signal = AbortSignal.timeout(60_000);
  return (await site.request('GET', `/api/v1/jobs/${id}/log?raw=true&follow=true`, { signal })).bytes;
}

export function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) groups.set(keyOf(item), [...(groups.get(keyOf(item)) ?? []), item]);
  return groups;
}
