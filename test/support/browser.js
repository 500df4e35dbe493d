import { createRequire } from 'node:module';
import { pathOf } from './path-of.js';

const { chromium } = createRequire(import.meta.url)('playwright-core');

/** The system's Chromium, which ends with the site. */
export async function startBrowser(site) {
  const browser = await chromium.launch({ executablePath: pathOf('chromium') });
  site.beforeClose(() => browser.close());
  return browser;
}

/** A page with cookies of its own, signed in if a token is given. `page.faults` has what it should never do. */
export async function openConsole(browser, site, { token, path = '', ...options } = {}) {
  const context = await browser.newContext({ ignoreHTTPSErrors: true, timezoneId: 'Europe/Berlin', ...options });
  const page = Object.assign(await context.newPage(), { faults: [] });
  const { url } = site.profile;
  page.setDefaultTimeout(60_000);
  page.on('pageerror', (error) => page.faults.push(error.message));
  page.on('dialog', (dialog) => page.faults.push(`dialog: ${dialog.message()}`));
  page.on('request', (request) => request.url().startsWith(url) || page.faults.push(`outside: ${request.url()}`));
  page.on('console', (message) => /Content.Security|Trusted/i.test(message.text()) && page.faults.push(message.text()));
  page.visit = (to) => page.goto(`${url}/console/${to}`);
  await page.visit(path);
  if (token === undefined) return page;
  await page.getByLabel('Token').fill(token);
  await page.keyboard.press('Enter');
  await page.getByRole('navigation', { name: 'Sections' }).waitFor();
  return page;
}
