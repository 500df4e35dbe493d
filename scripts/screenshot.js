// npm run screenshot: takes the README's picture, of the stream that npm start runs.
import { openConsole, startBrowser } from '../test/support/browser.js';
import { ROOT } from '../test/support/command.js';
import { Site } from '../test/support/site.js';

const site = new Site();
try {
  await site.startController();
  await site.startAgent('LOCAL');
  const { occurrences } = (await site.cli('submit', `${ROOT}examples/archive.yaml`, '--wait', '--json')).json;
  const options = {
    token: site.profile.token,
    path: `occurrences/${occurrences[0].id}`,
    viewport: { width: 1040, height: 520 },
  };
  const page = await openConsole(await startBrowser(site), site, { ...options, deviceScaleFactor: 1.5 });
  await page.getByRole('link', { name: 'TIDY, SUCC' }).waitFor();
  await page.screenshot({ path: `${ROOT}docs/console.png` });
} finally {
  await site.close();
}
