import { describe, expect } from '@jest/globals';
import fc from 'fast-check';
import { needs } from '../support/needs.js';
import { POSTGRES } from '../support/postgres.js';
import { endReport, RawAgent } from '../support/raw-agent.js';
import { until } from '../support/until.js';
import { sharedSite } from '../support/use-site.js';

// Each query of the store, on each database. `npm run test:postgres` runs the end-to-end suites on PostgreSQL too.
describe.each([
  ['SQLite', []],
  ['PostgreSQL', [POSTGRES]],
])('on %s', (database, wanted) => {
  const it = needs(...wanted);
  let agent;
  const site = sharedSite();
  const names = (rows) => rows.map(({ name }) => name);
  const started = () =>
    (agent ??= (async () => {
      if (database === 'PostgreSQL') await site.usePostgres();
      await site.startController(['--heartbeat', '1h']);
      const raw = await RawAgent.enrolled(site, 'RAW');
      await raw.hello({
        facts: { version: '0', host: 'h', platform: 'p', slots: 999, pools: [], labels: {}, jobTypes: ['native'] },
      });
      return raw;
    })());
  const dispatched = async (job, stream) => {
    const raw = await started();
    const [one] = await site.submit([{ run: 'true', ...job }], stream);
    await until(() => raw.commands.some(({ attempt }) => attempt === `${one.id}.1`));
    return { ...one, raw, attempt: `${one.id}.1` };
  };

  it('pages give every job once, in the order of submission and position', async () => {
    await started();
    const many = (count) => Array.from({ length: count }, () => ({ run: 'true', nop: true }));
    const ids = [];
    for (const count of [450, 1, 12])
      ids.push(...(await site.submit(many(count), { name: 'PAGES' })).map(({ id }) => id));
    for (const [order, expected] of Object.entries({ oldest: ids, newest: ids.toReversed() })) {
      const seen = [];
      for (let page; page?.length !== 0; seen.push(...page.map(({ id }) => id)))
        page = await site.api(
          'GET',
          `/jobs?stream=pages&limit=97&order=${order}${seen.length ? `&after=${seen.at(-1)}` : ''}`,
        );
      expect(seen).toEqual(expected);
    }
    expect(await site.api('GET', '/job-counts')).toEqual({ SUCC: 463 });
  });

  it('a search ignores case, and takes its signs as text', async () => {
    await started();
    await site.submit(
      ['Löhne_1', 'LöhneX1', 'other'].map((name) => ({ name, run: 'true', nop: true })),
      { name: 'Find-me' },
    );
    const found = async (text) => names(await site.jobs(`search=${encodeURIComponent(text)}`));
    expect(await found('LÖHNE_')).toEqual(['Löhne_1']);
    expect(await found('ind-M')).toHaveLength(3);
    expect([await found('%'), await found("'\\"), await found('!')]).toEqual([[], [], []]);
  });

  it('definitions keep their history, which is found by name in any case', async () => {
    await started();
    for (const run of ['one', 'two'])
      await site.apply({ streams: ['Größe', 'a_b', 'aB'].map((name) => ({ name, jobs: [{ name: 'J', run }] })) });
    expect(names(await site.api('GET', '/stream-summaries'))).toEqual(['aB', 'a_b', 'Größe']);
    expect(await site.api('GET', `/change-sets?name=${encodeURIComponent('gRÖßE')}`)).toMatchObject([
      { changes: [{ name: 'Größe' }] },
      { changes: [{ before: { jobs: [{ run: 'one' }] }, after: { jobs: [{ run: 'two' }] } }] },
    ]);
    expect(await site.api('GET', '/streams/A_B')).toMatchObject({ revision: 2 });
  });

  it('a result is stored whatever its message holds, with numbers beyond 32 bits', async () => {
    const { raw, attempt, ...job } = await dispatched();
    const result = { status: 'ABEND', returnCode: -(2 ** 31), logBytes: 2 ** 40 };
    await raw.report(endReport(attempt, { ...result, message: "it's \u{1F4A5} \\x00 \uD800" }));
    const [stored] = await site.api('GET', `/jobs/${job.id}/attempts`);
    expect(stored).toMatchObject({ ...result, message: expect.stringContaining("it's \u{1F4A5} \\x00 ") });
    expect(names(await site.jobs('agent=raw&status=ABEND&activeHours=1&planned=false'))).toEqual(['J1']);
    expect((await site.events(`job=${job.id}`)).map(({ type }) => type)).toContain('job.ended');
  });

  it('an empty list matches nothing', async () => {
    expect(await (await started()).shipLogs()).toMatchObject({ status: 200, json: { stored: [] } });
  });

  it('a log that arrives in pieces, with repeats, overlaps and gaps, reads back whole in any range', async () => {
    const text = Array.from({ length: 60_000 }, (_, line) => `${line}\n`).join('');
    const piece = fc.record({
      back: fc.integer({ min: -10, max: 50_000 }),
      length: fc.integer({ min: 1, max: 300_000 }),
    });
    const place = fc.nat(text.length - 1);
    await fc.assert(
      fc.asyncProperty(fc.array(piece, { maxLength: 8 }), place, place, async (pieces, ...range) => {
        const { raw, attempt, id } = await dispatched();
        let size = 0;
        for (const { back, length } of [...pieces, { back: 0, length: text.length }]) {
          const offset = Math.max(0, size - back);
          [size] = (await raw.shipLogs({ attempt, offset, text: text.slice(offset, offset + length) })).json.stored;
        }
        const [from, to] = range.sort((a, b) => a - b);
        const { bytes } = await site.request('GET', `/api/v1/jobs/${id}/log?raw=true`, {
          headers: { range: `bytes=${from}-${to}` },
        });
        expect([size, String(bytes) === text.slice(from, to + 1)]).toEqual([text.length, true]);
      }),
      { numRuns: 12 },
    );
  });

  it('a restart loads the same plan, and retention then deletes only what has ended and owes nothing', async () => {
    const { raw, attempt, ...done } = await dispatched({}, { name: 'DONE' });
    await raw.shipLogs({ attempt, offset: 0, text: 'x'.repeat(50_000), last: true });
    await raw.report(endReport(attempt, { logBytes: 50_000 }));
    await site.apply({
      streams: [{ name: 'DAILY', runCycles: [{ cron: '0 3 * * *' }], jobs: [{ name: 'J', run: 'true' }] }],
    });
    await site.submit(
      [
        { name: 'A', run: 'true' },
        { name: 'B', run: 'true', follows: ['A'] },
      ],
      { name: 'OPEN' },
    );
    await raw.disconnect();
    const plan = async () => [await site.jobs('stream=OPEN'), await site.jobs('stream=DAILY')];
    const before = await plan();

    await site.controller.stop('SIGKILL');
    await site.startController(['--keep-history-jobs', '1', '--keep-logs-size', '1KB']);
    await until(async () => (await site.request('GET', `/api/v1/jobs/${done.id}`)).status === 404);
    expect([await plan(), await site.jobs('stream=PAGES')]).toEqual([before, []]);
    expect(await site.jobs('status=ABEND')).toHaveLength(1);
    const left = site.postgres
      ? await site.postgres.query('select from outrider.log_chunks where attempt_id = $1', [attempt])
      : site.logFiles().filter((path) => path.includes(attempt));
    expect(left).toEqual([]);
  });
});
