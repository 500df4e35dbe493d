import { randomBytes } from 'node:crypto';
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import { fileTransferSchema } from '../../jobtypes/filetransfer/file-transfer-schema.ts';
import { Command, ROOT } from '../support/command.js';
import { choke, LoginServers, PASSWORD, SSH_NEEDS } from '../support/login-servers.js';
import { needs } from '../support/needs.js';
import { scriptedFtp } from '../support/scripted-ftp.js';
import { until } from '../support/until.js';
import { controllerAndAgent, sharedSite } from '../support/use-site.js';

const NEEDS = [...SSH_NEEDS, '/usr/sbin/vsftpd'];
const withServers = needs(...NEEDS);
const BIG = randomBytes(3_000_001);
const logins = {};
let servers;
const site = sharedSite(async (site) => {
  await controllerAndAgent(site);
  if (withServers !== test) return;
  servers = new LoginServers(site);
  logins.sftp = await servers.sshd();
  for (const protocol of ['ftp', 'ftps', 'ftpes']) logins[protocol] = await servers.vsftpd(protocol);
});

let folders = 0;
/** A new folder that both the agent and the servers' account can write. */
function folder(files = {}) {
  const path = site.path(`folder ${++folders}`);
  mkdirSync(path);
  chmodSync(path, 0o777);
  for (const [name, content] of Object.entries(files)) writeFileSync(`${path}/${name}`, content);
  return path;
}

const contents = (path, encoding = 'latin1') =>
  Object.fromEntries(readdirSync(path).map((name) => [name, readFileSync(`${path}/${name}`, encoding)]));

function job(login, direction, from, to, settings, keys) {
  const [local, remote] = direction === 'upload' ? [from, to] : [to, from];
  return { type: 'filetransfer', with: { ...login, direction, local, remote, ...settings }, ...keys };
}

async function expectEnd(returnCode, output, ...args) {
  const ended = await site.run(job(...args));
  expect([ended.returnCode, ended.output]).toEqual([returnCode, expect.stringMatching(output)]);
}

const expectSuccess = (...args) => expectEnd(0, /Transferred/, ...args);
const bothWays = (check) => Promise.all(['upload', 'download'].map(check));

describe.each(['sftp', 'ftp', 'ftps', 'ftpes'])('%s', (protocol) => {
  withServers('moves the files that match, byte for byte, over any that are there', () =>
    bothWays(async (direction) => {
      const others = { 'a.txt': 'no', '.b.dat': 'hidden' };
      const [from, to] = [
        folder({ 'big.dat': BIG, 'é [1].dat': 'a\r\nb', 'none.dat': '', ...others }),
        folder({ 'big.dat': 'old' }),
      ];
      mkdirSync(`${from}/folder.dat`);
      await expectEnd(0, /3 of 3 files, 3000005 bytes/, logins[protocol], direction, `${from}/*.d?t`, to, {
        deleteSource: true,
      });
      expect(readFileSync(`${to}/big.dat`).equals(BIG)).toBe(true);
      expect({ ...contents(to), 'big.dat': '' }).toEqual({ 'big.dat': '', 'é [1].dat': 'a\r\nb', 'none.dat': '' });
      expect(readdirSync(from).sort()).toEqual(['.b.dat', 'a.txt', 'folder.dat']);
    }),
  );
});

describe.each(['sftp', 'ftpes'])('%s', (protocol) => {
  withServers('has a return code for each failure, and leaves no file and no password', async () => {
    const [login, from, to] = [logins[protocol], folder({ a: 'a' }), folder()];
    const stranger = protocol === 'sftp' ? { hostKey: servers.fingerprint('stranger') } : { ca: undefined };
    await Promise.all([
      expectEnd(11, /Wrong host key|certificate .* not trusted/, login, 'upload', `${from}/a`, to, stranger),
      expectEnd(12, /login .* refused/, login, 'upload', `${from}/a`, to, {
        keySecret: undefined,
        passwordSecret: 'wrong',
      }),
      expectEnd(20, /Cannot read .*none on the server/, login, 'download', `${from}/none`, to),
      expectEnd(20, /no folder/, login, 'upload', `${from}/*`, `${to}/none`),
      expectEnd(21, /Cannot read .*none on the agent/, login, 'upload', `${from}/none`, to),
      expectEnd(22, /No file matches/, login, 'download', `${from}/*.csv`, to),
    ]);
    expect(contents(to)).toEqual({});
    expect(site.stdlists('A1').join()).not.toMatch(new RegExp(`${PASSWORD}|not-the-password|PRIVATE KEY`));
  });

  withServers('appends, through a temporary file or in place', () =>
    Promise.all(
      [true, false].map(async (atomic) => {
        const [from, to] = [folder({ 1: 'b', 2: 'c' }), folder({ all: 'a' })];
        chmodSync(`${to}/all`, 0o666);
        await expectSuccess(logins[protocol], 'upload', `${from}/?`, `${to}/all`, { append: true, atomic });
        expect(contents(to)).toEqual({ all: 'abc' });
      }),
    ),
  );

  withServers('converts text to EBCDIC and back, and delivers nothing that it cannot convert', async () => {
    const [from, to, back] = [folder({ a: 'é[\r\n1\n', bad: `${'ok\n'.repeat(50_000)}12 €` }), folder(), folder()];
    const text = { mode: 'text', remoteEncoding: 'IBM-1047' };
    await Promise.all([
      expectSuccess(logins[protocol], 'upload', `${from}/a`, to, text),
      expectEnd(
        23,
        /bad, line 50001, column 4: IBM-1047 has no U\+20AC/,
        logins[protocol],
        'upload',
        `${from}/bad`,
        to,
        text,
      ),
    ]);
    expect(contents(to, 'hex')).toEqual({ a: '51ad15f115' });
    await expectSuccess(logins[protocol], 'download', `${to}/a`, back, { ...text, localEncoding: 'ISO8859-1' });
    expect(contents(back)).toEqual({ a: 'é[\n1\n' });
  });
});

withServers('leaves line ends to an FTP server when no code page is named', () =>
  bothWays(async (direction) => {
    const [from, to] = [folder({ a: Buffer.from('é\nb\n', 'latin1') }), folder()];
    await expectEnd(0, direction === 'upload' ? /6 bytes/ : /4 bytes/, logins.ftp, direction, `${from}/a`, to, {
      mode: 'text',
    });
    expect(contents(to)).toEqual({ a: 'é\nb\n' });
  }),
);

withServers("refuses a trusted certificate that is another host's", () =>
  expectEnd(11, /not trusted.*localhost/, logins.ftps, 'download', 'a', folder(), { host: 'localhost' }),
);

withServers('keeps the mode of a file that it replaces or appends to', () =>
  bothWays(async (direction) => {
    const [from, to] = [folder({ a: 'b' }), folder({ a: 'a' })];
    chmodSync(`${to}/a`, 0o660);
    await expectSuccess(logins.sftp, direction, `${from}/a`, to, { append: direction === 'download' });
    expect([statSync(`${to}/a`).mode & 0o777, contents(to)]).toEqual([
      0o660,
      { a: direction === 'download' ? 'ab' : 'b' },
    ]);
  }),
);

describe.each([
  ['a broken connection', 13, (relay) => relay.cut()],
  ['a kill', 143, (_relay, { id }) => site.api('POST', `/jobs/${id}/kill`)],
  ['silence', 13, () => undefined, { idleTimeout: '3s' }],
])('%s in mid-transfer', (_name, returnCode, disturb, settings) => {
  withServers('keeps the source and the old target, and leaves nothing else', () =>
    bothWays(async (direction) => {
      const [from, to, relay] = [
        folder({ a: BIG }),
        folder({ a: 'old' }),
        await choke(site, logins.sftp.port, 1_000_000),
      ];
      const [started] = await site.submit([
        job(logins.sftp, direction, `${from}/a`, to, { port: relay.port, deleteSource: true, ...settings }),
      ]);
      await relay.stalled();
      await until(() => readdirSync(to).length === 2);
      await disturb(relay, started);
      expect(await site.ended(started)).toMatchObject({ status: 'ABEND', returnCode });
      expect([contents(to), readdirSync(from)]).toEqual([{ a: 'old' }, ['a']]);
    }),
  );
});

needs(...NEEDS, 'bwrap')('in a sandbox, writes and connects only where it is granted', async () => {
  const [from, to, barred] = [folder({ a: 'pay' }), folder(), folder()];
  const controlOnly = { permissions: { net: [`127.0.0.1:${logins.ftpes.port}`], write: [to] } };
  const keys = { permissions: { net: [`127.0.0.1:${logins.sftp.port}`], write: [to] } };
  await Promise.all([
    expectSuccess(logins.sftp, 'download', `${from}/a`, to, {}, keys),
    expectEnd(21, /no folder/, logins.sftp, 'download', `${from}/a`, `${barred}/`, {}, keys),
    expectEnd(13, /passive ports/, logins.ftpes, 'download', `${from}/a`, to, {}, controlOnly),
  ]);
  expect([contents(to), contents(barred)]).toEqual([{ a: 'pay' }, {}]);
});

describe('with an FTP server that', () => {
  test('lists a name that leads elsewhere, it fetches nothing', async () => {
    const [ftp, to] = [await scriptedFtp(site, { a: 'a', '../escaped': 'b' }), folder()];
    await expectEnd(20, /"..\/escaped", which is not a plain file name/, ftp, 'download', '.*', to);
    expect([contents(to), existsSync(site.path('escaped'))]).toEqual([{}, false]);
  });

  test.each(['226 Done', '426 Aborted'])(
    'sends half a file and says %s, it delivers and deletes nothing',
    async (reply) => {
      const [files, to] = [{ a: 'whole' }, folder()];
      const ftp = await scriptedFtp(site, files, { RETR: async (_name, send) => (await send('wh'), reply) });
      await expectEnd(13, /incomplete|broke/, ftp, 'download', 'a', to, { deleteSource: true });
      expect([contents(to), files]).toEqual([{}, { a: 'whole' }]);
    },
  );

  test('has a file that grows meanwhile, it delivers and deletes nothing', async () => {
    const [files, to] = [{ a: 'one' }, folder()];
    const RETR = async (_name, send) => (await send(files.a), (files.a += 'two'), '226 Done');
    await expectEnd(24, /a changed/, await scriptedFtp(site, files, { RETR }), 'download', 'a', to, {
      deleteSource: true,
    });
    expect([contents(to), files]).toEqual([{}, { a: 'onetwo' }]);
  });

  test('refuses to delete, it says that the copy is complete', async () => {
    const [ftp, to] = [await scriptedFtp(site, { a: 'a' }, { DELE: () => '550 No' }), folder()];
    await expectEnd(25, /copy is complete/, ftp, 'download', 'a', to, { deleteSource: true });
    expect(contents(to)).toEqual({ a: 'a' });
  });

  test('renames onto no existing file and gives no sizes, it still appends', async () => {
    const files = { a: 'old' };
    const ftp = await scriptedFtp(site, files, { SIZE: () => '502 Unknown' });
    await expectSuccess(ftp, 'upload', `${folder({ a: 'new' })}/a`, 'a', { append: true });
    expect(files).toEqual({ a: 'oldnew' });
  });
});

test('publishes the numbers of files and bytes', async () => {
  const settings = job(await scriptedFtp(site, { a: 'one', b: 'three' }), 'download', '*', folder()).with;
  const worker = `${ROOT}dist/jobtypes/filetransfer/file-transfer-worker.js`;
  const env = { OUTRIDER_PROPERTIES: site.path('properties') };
  await new Command([process.execPath, worker, site.write('settings.json', JSON.stringify(settings))], { env }).ended;
  expect(site.read('properties').split('\0')).toEqual(['files', '2', 'bytes', '8', '']);
});

test.each([
  [{ host: 'h:21' }, /give the port in "port"/],
  [{ hostKey: 'MD5:00' }, /must be a fingerprint/],
  [{ protocol: 'ftp', keySecret: 'k' }, /only for sftp/],
  [{ protocol: 'ftp', ca: 'ca.pem' }, /only for ftps/],
  [{ remote: '*.csv' }, /is the target/],
  [{ local: '*/a' }, /only in its last part/],
  [{ remoteEncoding: '037' }, /needs mode: text/],
  [{ mode: 'text', remoteEncoding: 'IBM-9' }, /unknown encoding/],
  [{ idleTimeout: '0s' }, /more than zero/],
])('refuses %j', (settings, message) => {
  expect(fileTransferSchema.check({ host: 'h', direction: 'upload', local: 'a', remote: 'b', ...settings })).toMatch(
    message,
  );
});
