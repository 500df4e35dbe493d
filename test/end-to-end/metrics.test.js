import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect, test } from '@jest/globals';
import { until } from '../support/until.js';
import { sharedSite } from '../support/use-site.js';

let agentUrl;
const site = sharedSite(async (site) => {
  const probe = createServer();
  await once(probe.listen(0, '127.0.0.1'), 'listening');
  const { port } = probe.address();
  await site.startController();
  await once(probe.close(), 'close');
  agentUrl = `http://127.0.0.1:${port}`;
  await site.startAgent('A1', ['--slots', '3', '--metrics-port', String(port)]);
});

async function scrape(url = site.profile.url) {
  const lines = (await site.request('GET', '/metrics', { url, token: null })).bytes.toString().split('\n');
  const samples = lines.filter((line) => /^\w/.test(line)).map((line) => line.replace(/^outrider_/, '').split(' '));
  return Object.fromEntries(samples.map(([name, value]) => [name, Number(value)]));
}

/** Waits until the samples have these values, and returns them all. */
function reads(wanted, url) {
  const look = async () => {
    const samples = await scrape(url);
    expect(samples).toMatchObject(wanted);
    return samples;
  };
  return until(look);
}

test("the controller's metrics follow the plan, survive a restart where they should, and name nothing", async () => {
  await reads({ jobs_late: 0, prompts_open: 0, slots: 3, 'jobs_ended_total{status="LOST"}': 0, alerts_queued: 0 });
  const jobs = await site.submit(
    [
      { name: 'SECRET1', run: 'printf 12345; exit 1' },
      { name: 'SECRET2', run: site.gate('go'), deadline: '+1ms' },
      { name: 'SECRET3', run: 'true', prompt: 'Go?' },
    ],
    { name: 'SECRET' },
  );
  const [asking] = await site.submit([{ run: 'true' }], { prompt: 'Start?' });
  const standing = { jobs_late: 1, prompts_open: 2, slots_used: 1, 'jobs{status="EXEC"}': 1, 'jobs{status="HOLD"}': 2 };
  const samples = await reads({
    ...{ ...standing, 'jobs_ended_total{status="ABEND"}': 1, log_bytes_total: 5 },
    ...{ dispatch_delay_seconds_count: 2, job_duration_seconds_count: 1 },
  });
  expect(Math.min(samples.commit_seconds_sum, samples.process_cpu_seconds_total)).toBeGreaterThan(0);
  expect(Object.keys(samples).join()).not.toMatch(/SECRET|A1/);

  await site.controller.stop();
  await site.startController();
  await reads(standing);
  site.open('go');
  await site.api('POST', `/jobs/${jobs[2].id}/reply?answer=yes`);
  await site.api('POST', `/occurrences/${asking.occurrence}/cancel`);
  expect(await reads({ jobs_late: 0, slots_used: 0, 'jobs{status="HOLD"}': 0 })).toMatchObject({ prompts_open: 0 });
});

test("an agent's metrics show what it owes the controller during an outage", async () => {
  const run = `printf 123; ${site.gate('more')}; printf 4567890; ${site.gate('end')}; exit 1`;
  const [job] = await site.submit([{ run }]);
  await site.prints(job, /123/);
  const owing = (bytes, reports) => ({ agent_unshipped_log_bytes: bytes, agent_unacknowledged_reports: reports });
  await site.reaches(job, 'EXEC');
  const before = await reads({ agent_linked: 1, agent_jobs_running: 1, ...owing(0, 0) }, agentUrl);
  await site.controller.stop('SIGKILL');
  site.open('more');
  await reads({ agent_linked: 0, ...owing(7, 0) }, agentUrl);
  site.open('end');
  const after = await reads({ agent_jobs_running: 0, ...owing(7, 1) }, agentUrl);
  const abends = 'agent_jobs_ended_total{status="ABEND"}';
  expect(after[abends]).toBe(before[abends] + 1);
  await site.startController();
  await reads({ agent_linked: 1, ...owing(0, 0) }, agentUrl);
});
