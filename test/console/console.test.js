import { readFileSync } from 'node:fs';
import { afterEach, expect } from '@jest/globals';
import { openConsole, startBrowser } from '../support/browser.js';
import { needs } from '../support/needs.js';
import { until } from '../support/until.js';
import { controllerAndAgent, sharedSite } from '../support/use-site.js';

const site = sharedSite(controllerAndAgent);
const inBrowser = needs('chromium');
const pages = [];
let browser;

async function open(role, options) {
  browser ??= await startBrowser(site);
  const token = role && (await site.token(role, { name: `the ${role}` }));
  return pages[pages.push(await openConsole(browser, site, { token, ...options })) - 1];
}

const press = (within, name) => within.getByRole('button', { name, exact: true }).click();
const follow = (page, name) => page.getByRole('link', { name }).first().click();
const shows = (within, text) => within.getByText(text).first().waitFor();

afterEach(async () => {
  for (const page of pages.splice(0)) {
    await page.context().close();
    expect(page.faults).toEqual([]);
  }
});

inBrowser('an operator signs in, submits, watches the log grow, sees a failure, reruns, and replies', async () => {
  const load = `printf '\\033[32mloading %s\\033[0m\\n' "$DAY"; ${site.gate('more')}; echo halfway; ${site.gate('end')}; test -e ${site.path('fixed')}`;
  const jobs = [
    { name: 'LOAD', run: load },
    { name: 'POST', run: 'true', follows: ['LOAD'], prompt: 'Are the books closed?' },
  ];
  await site.apply({ streams: [{ name: 'EOD', jobs }] });
  const page = await open('operator');
  const [dialog, heading, log] = [
    page.getByRole('dialog'),
    page.locator('.heading'),
    page.getByRole('region', { name: 'Output' }),
  ];

  await follow(page, 'Definitions');
  await press(page, 'Submit EOD');
  await dialog.getByRole('textbox').fill('DAY=Monday');
  await press(dialog, 'Submit');
  await follow(page, 'LOAD, EXEC');
  await shows(log, 'loading Monday');
  expect(await log.getByText('loading Monday').getAttribute('style')).toContain('green');
  expect(await log.textContent()).not.toContain('halfway');
  site.open('more');
  await shows(log, 'halfway');

  await follow(page, 'Overview');
  await shows(page, 'No job has failed');
  site.open('end');
  await page.getByRole('region', { name: 'Failed' }).getByRole('link', { name: 'LOAD' }).click();
  await shows(heading, 'ABEND');
  site.open('fixed');
  await press(page, 'Rerun');
  expect((await site.jobs('stream=EOD'))[0].attempts).toBe(1);
  await press(dialog, 'Rerun');
  await shows(heading, 'SUCC');
  await shows(page, 'Attempts (2)');

  await follow(page, 'Overview');
  await press(page, 'Reply to EOD › POST');
  await dialog.getByLabel('Yes').check();
  await press(dialog, 'Send reply');
  expect(await site.settled(await site.jobs('stream=EOD'))).toMatchObject([{ status: 'SUCC' }, { status: 'SUCC' }]);

  await follow(page, 'Audit');
  await shows(page, 'job replied');
  const rows = await page.getByRole('row').filter({ hasText: 'the operator' }).allTextContents();
  expect(rows.map((row) => /^\D+/.exec(row)[0])).toEqual([
    'job replied',
    'job reset',
    'occurrence submitted',
    'session opened',
  ]);
  expect(rows[0]).toMatch(/\d\d:\d\d:\d\d CES?T/);
});

inBrowser('a viewer is offered no action, and the API refuses each from the page too', async () => {
  await site.apply({
    streams: [
      {
        name: 'SEEN',
        jobs: [
          { name: 'BAD', run: 'false' },
          { name: 'ASKS', run: 'true', prompt: 'Go?' },
        ],
      },
    ],
  });
  const [{ id, occurrence }] = await site.settled((await site.api('POST', '/occurrences', { stream: 'SEEN' })).jobs);
  const page = await open('viewer');
  const views = {
    '': 'Go?',
    jobs: 'BAD',
    [`jobs/${id}`]: 'Return code 1',
    [`occurrences/${occurrence}`]: 'Critical path',
    agents: 'Online',
    definitions: 'SEEN',
    'definitions/SEEN': 'On request',
  };
  for (const [path, text] of Object.entries(views)) {
    await page.visit(path);
    await shows(page, text);
    expect([
      path,
      await page.getByRole('button', { name: /^(Rerun|Reply|Kill|Hold|Submit|Drain|Revoke|Add|Mark)/ }).count(),
    ]).toEqual([path, 0]);
  }
  const commands = [
    `jobs/${id}/rerun`,
    `occurrences/${occurrence}/kill`,
    'occurrences',
    'workstations/A1/drain',
    'agents/A1/revoke',
    'tokens',
  ];
  const answers = await page.evaluate(async (paths) => {
    const { csrf } = await (await fetch('/api/v1/session')).json();
    const posts = paths.map((path) =>
      fetch(`/api/v1/${path}`, { method: 'POST', headers: { 'x-outrider-csrf': csrf } }),
    );
    return Promise.all((await Promise.all(posts)).map(async (answer) => (await answer.json()).message));
  }, commands);
  expect(answers).toEqual(commands.map(() => expect.stringMatching(/role, and the token has viewer/)));
  expect(await page.evaluate('document.cookie + JSON.stringify(localStorage)')).toBe('{}');
});

inBrowser('markup in names, prompts and logs is shown as text', async () => {
  const markup = `<img src=x onerror=alert(1)>"'/../?#%<script>alert(2)</script>`;
  const jobs = [
    {
      name: markup,
      run: `printf '%s\\n\\033]8;;javascript:alert(3)\\007link\\033]8;;\\007' "$M"; exit 1`,
      env: { M: markup },
      fields: { [markup]: markup },
    },
    { name: 'NEXT', run: 'true', prompt: markup, follows: [markup] },
  ];
  await site.apply({ streams: [{ name: markup, description: markup, jobs }] });
  const [{ id, occurrence }] = await site.settled((await site.api('POST', '/occurrences', { stream: markup })).jobs);
  const page = await open('admin');
  const [stream, find] = [`definitions/${encodeURIComponent(markup)}`, encodeURIComponent(markup)];
  const paths = [
    '',
    `jobs?search=${find}`,
    `jobs/${id}?find=${find}`,
    `jobs/${id}?view=definition`,
    `occurrences/${occurrence}`,
    `occurrences/${occurrence}?view=timeline`,
    stream,
    `${stream}?view=definition`,
    'audit',
  ];
  for (const path of paths) {
    await page.visit(path);
    await shows(page.getByRole('main'), markup);
    await page.locator('[aria-busy]').first().waitFor({ state: 'detached' });
    expect([path, await page.locator('main img, main script, a[href^=javascript]').count()]).toEqual([path, 0]);
  }
  await page.visit(`jobs/${id}`);
  await shows(page.getByRole('region', { name: 'Output' }), `${markup} link`);
  await page.visit(`../api/v1/jobs/${id}/log`).catch(() => undefined);
  expect(await page.locator('img').count()).toBe(0);
});

inBrowser('filters stay in the address, and lists go on page by page', async () => {
  await site.settled(
    await site.submit(
      Array.from({ length: 130 }, (_, index) => ({ name: `N_${index}`, run: 'true', nop: true })),
      { name: 'MANY' },
    ),
  );
  const page = await open('viewer', { path: 'jobs' });
  const names = page.locator('a.name');
  await shows(page, 'N_129');
  await page.keyboard.press('/');
  await page.keyboard.type('n_1');
  await page.getByRole('link', { name: 'N_99' }).waitFor({ state: 'detached' });
  await press(page, 'Succeeded');
  await page.reload();
  await shows(page, 'N_129');
  expect([new URL(page.url()).search, await names.count()]).toEqual(['?search=n_1&status=SUCC', 41]);
  await page.visit('jobs?stream=MANY');
  await follow(page, 'Next 100');
  await shows(page, 'N_0');
  expect(await names.count()).toBe(30);
  await page.goBack();
  await shows(page, 'N_129');
});

inBrowser('a long log is shown a stretch at a time, searched in full, and downloaded whole', async () => {
  const job = await site.run({ run: 'seq 1 200000; echo Needle; seq 200001 400000' });
  const page = await open('viewer', { path: `jobs/${job.id}` });
  const log = page.getByRole('region', { name: 'Output' });
  await shows(log, '400000');
  expect((await log.textContent()).length).toBeLessThan(300_000);
  await page.getByLabel('Search the log').fill('needle');
  await log.locator('mark').waitFor();
  await shows(page, '1 matching line');
  await press(page, 'Start');
  await until(async () => (await log.textContent()).includes('1\n2\n3\n'));
  const [download] = await Promise.all([page.waitForEvent('download'), follow(page, 'Download')]);
  expect(readFileSync(await download.path(), 'utf8').includes(job.output)).toBe(true);
});

inBrowser(
  'on a phone, an admin holds, kills, drains, adds and revokes, and no page is wider than the screen',
  async () => {
    await site.startAgent('B2');
    const [first, second] = await site.submit([{ run: site.gate('never') }, { run: 'true', follows: ['J1'] }], {
      name: 'W'.repeat(120),
      workstation: 'B2',
    });
    const page = await open('admin', {
      path: `jobs/${second.id}`,
      viewport: { width: 360, height: 740 },
      hasTouch: true,
      colorScheme: 'dark',
    });
    const dialog = page.getByRole('dialog');
    await press(page, 'Hold');
    await press(page, 'Release');
    await follow(page, 'J1 (EXEC)');
    await press(page, 'Kill');
    await page.keyboard.press('Escape');
    await press(page, 'Kill');
    await press(dialog, 'Kill');
    await shows(page, 'Killed by an operator');
    for (const path of [
      '',
      'jobs',
      `jobs/${first.id}`,
      'occurrences',
      `occurrences/${first.occurrence}`,
      'definitions',
      'alerts',
      'audit',
      'agents',
    ]) {
      await page.visit(path);
      await page.locator('main :is(td, .frame, .pane), main .empty:not([aria-busy])').first().waitFor();
      expect([path, await page.evaluate('document.documentElement.scrollWidth')]).toEqual([path, 360]);
    }
    for (const verb of ['Drain', 'Revoke']) {
      await press(page, `${verb} B2`);
      await press(dialog, verb);
    }
    await shows(page, 'Revoked');
    await press(page, 'Add an agent');
    await press(dialog, 'Make the install line');
    expect(await page.getByLabel('Install line').inputValue()).toMatch(
      /grep -q \^[0-9a-f]{64} .*OUTRIDER_JOIN_TOKEN=otr_join_/,
    );
    const acts = (await site.events('audit=true&actor=the admin'))
      .map(({ type }) => type)
      .filter((type) => type !== 'session.opened');
    expect(acts).toEqual([
      'job.held',
      'job.released',
      'job.kill-requested',
      'workstation.draining',
      'agent.revoked',
      'token.created',
    ]);
  },
);

inBrowser('a link signs in once, and the page outlasts a restart of the controller', async () => {
  const link = (await site.cli('console')).stdout.trim();
  const [page, other] = [await open(), await open()];
  await page.goto(link);
  await shows(page, 'Live');
  expect(page.url()).not.toContain('code');
  await other.goto(link);
  await shows(other, 'This sign-in link has been used');

  await site.controller.stop();
  await shows(page, 'No connection');
  await site.startController();
  await site.submit([{ name: 'AFTERWARDS', run: 'false' }]);
  await shows(page, 'AFTERWARDS');
  await press(page, 'owner');
  await press(page, 'Sign out');
  await page.getByLabel('Token').waitFor();
});
