import { openConsole, startBrowser } from '../../test/support/browser.js';
import { Site } from '../../test/support/site.js';
import { interleave, spread } from './rounds.js';

const count = (length, make) => Array.from({ length }, (_, index) => make(index));
const LINE = '\\033[32mINFO\\033[0m posted one more batch of the ledger, with no difference between debit and credit';

/** How long the console takes to show a small site and a large one, and for how long it is deaf meanwhile. */
export async function consoleSize(rounds) {
  const sites = [
    await filled({ jobs: 100, nodes: 10, logBytes: 200_000 }),
    await filled({ jobs: 100_000, nodes: 500, logBytes: 200 * 2 ** 20 }),
  ];
  const browser = await startBrowser(sites[0].site);
  console.log('The console with 100,000 jobs, a graph of 500 and a log of 200 MB, against 100, 10 and 200 kB');
  try {
    for (const one of sites) {
      one.page = await openConsole(browser, one.site, { token: one.site.profile.token });
      await one.page.addInitScript(
        'longest = 0; new PerformanceObserver((list) => (longest = Math.max(longest, ...list.getEntries().map((task) => task.duration)))).observe({ type: "longtask" })',
      );
    }
    for (const name of Object.keys(sites[0].views)) await compare(name, sites, rounds);
  } finally {
    for (const { site } of sites) await site.close();
  }
}

async function compare(name, sites, rounds) {
  let longest = 0;
  const contenders = sites.map(({ page, views }, index) => async () => {
    const [path, selector] = views[name];
    await page.visit(path);
    await page.evaluate(untilDrawn, selector);
    if (index === 1) longest = Math.max(longest, await page.evaluate(() => globalThis.longest));
  });
  const { 0: small, 1: large } = await interleave(rounds, { ...contenders });
  const ratio = spread(
    large.map((time, round) => time / small[round]),
    1,
  );
  console.log(
    `  ${name}: ${spread(large, 2)} s, ${ratio} times; longest task ${longest > 0 ? `${longest} ms` : 'under 50 ms'}`,
  );
}

// It runs in the page. Playwright's own waiting backs off, which would blur the time.
async function untilDrawn(selector) {
  const frame = () => new Promise((drawn) => globalThis.requestAnimationFrame(drawn));
  while (!globalThis.document.querySelector(selector)) await frame();
  await frame();
  await frame();
}

async function filled({ jobs, nodes, logBytes }) {
  const site = new Site();
  await site.startController();
  await site.startAgent();
  const perStream = Math.min(jobs, 5000);
  for (let stream = 0; stream < jobs / perStream; stream += 1)
    await site.settled(
      await site.submit(
        count(perStream, () => ({ run: 'true', nop: true })),
        { name: `S${stream}` },
      ),
    );
  const width = Math.round(Math.sqrt(nodes));
  const before = (index) =>
    [index % width, (index * 7 + 3) % width].map((place) => `J${index - (index % width) - width + place + 1}`);
  const graph = await site.settled(
    await site.submit(
      count(nodes, (index) => ({ run: 'true', follows: index < width ? [] : [...new Set(before(index))] })),
    ),
  );
  const [log] = await site.settled(
    await site.submit([{ run: `yes "$(printf '${LINE}')" | head -c ${logBytes}; echo; echo Needle` }]),
  );
  await site.request('GET', `/api/v1/jobs/${log.id}/log?raw=true`, { headers: { range: 'bytes=-1' } });
  const views = {
    Overview: ['', '.tile.good'],
    Jobs: ['jobs', 'a.name'],
    'Jobs, a search that finds nothing': ['jobs?search=nothing', '.card .empty:not([aria-busy])'],
    Graph: [`occurrences/${graph[0].occurrence}`, 'a.node'],
    Timeline: [`occurrences/${graph[0].occurrence}?view=timeline`, '.bar'],
    Log: [`jobs/${log.id}`, '.pane pre span'],
    'Log, a search for its last line': [`jobs/${log.id}?find=needle`, '.anchor + mark'],
  };
  return { site, views };
}
