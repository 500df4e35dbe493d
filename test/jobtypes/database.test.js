import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, rmSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { connect, createServer } from 'node:net';
import { describe, expect, test } from '@jest/globals';
import { odbcCell } from '../../jobtypes/database/engines/odbc-cell.ts';
import { Results } from '../../jobtypes/database/results.ts';
import { MariaDb, MARIADB } from '../support/mariadb.js';
import { needs } from '../support/needs.js';
import { pathOf } from '../support/path-of.js';
import { Postgres, POSTGRES } from '../support/postgres.js';
import { until } from '../support/until.js';
import { sharedSite } from '../support/use-site.js';
import { draftsOf, findingsFor, loopbackCertificate, runJobs, startWorker } from '../support/workers.js';
import { listen } from '../support/listen.js';

const HOSTILE = `x'); drop table pay; -- \\' "?" $1 :a é😀`;
const HAS_NATIVE_SQLITE = 'setReturnArrays' in (process.getBuiltinModule('node:sqlite')?.StatementSync.prototype ?? {});
const servers = {};
let tls;

const site = sharedSite(async (site) => {
  tls = pathOf('openssl') && loopbackCertificate(site);
  const startOne = async (engine, Server, program) => {
    if (!pathOf(program)) return;
    servers[engine] = await Server.start({ tls });
    site.onClose(() => servers[engine].close());
  };
  const starts = [startOne('postgresql', Postgres, POSTGRES), startOne('mysql', MariaDb, MARIADB)];
  await Promise.allSettled(starts);
  await Promise.all(starts);
});

function settingsFor(engine, statements, more) {
  if (engine === 'sqlite') return { engine, database: site.path('pay.db'), unshared: true, statements, ...more };
  const { host, port, user, database } = servers[engine];
  return { engine, host, port, user, database, passwordSecret: 'db', statements, ...more };
}

function start(engine, statements, more, options) {
  const secrets = { db: servers[engine]?.password ?? '' };
  return startWorker(site, 'database', settingsFor(engine, statements, more), { secrets, ...options });
}

const run = (...given) => start(...given).result;
const sqlite3 = (sql, file = 'pay.db') => execFileSync('sqlite3', [site.path(file), sql], { encoding: 'utf8' });

/** Looks with another client. */
async function count(engine, from) {
  const sql = `select count(*) as n from ${from}`;
  return Number(engine === 'sqlite' ? sqlite3(sql) : (await servers[engine].query(sql))[0].n);
}

const ENGINES = [
  {
    ...{ engine: 'postgresql', program: POSTGRES, marks: ['$1', '$2'] },
    many: "select g, repeat('x', 1000) from generate_series(1, 100000) g",
    slow: 'select pg_sleep(600)',
    running: "pg_stat_activity where query = 'select pg_sleep(600)' and state = 'active'",
    exact:
      "select 12345678901234567890.10 as a, 9007199254740993 as b, timestamp '2027-03-28 02:30:00.123456' as c, 0.1::real as d, '\\x00ff'::bytea as e",
  },
  {
    ...{ engine: 'mysql', program: MARIADB, marks: ['?', '?'] },
    many: "select seq, repeat('x', 1000) from seq_1_to_100000",
    slow: 'select sleep(600)',
    running: "information_schema.processlist where info = 'select sleep(600)'",
    exact:
      "select 12345678901234567890.10 as a, 9007199254740993 as b, timestamp '2027-03-28 02:30:00.123456' as c, cast(0.1 as float) as d, x'00ff' as e",
  },
  {
    ...{ engine: 'sqlite', program: 'sqlite3', marks: ['?', '?'] },
    many: "with recursive n(i) as (select 1 union all select i + 1 from n limit 100000) select i, printf('%.1000c', 'x') from n",
    exact:
      "select '12345678901234567890.10' as a, 9007199254740993 as b, '2027-03-28 02:30:00.123456' as c, 0.1 as d, x'00ff' as e",
  },
];

describe.each(ENGINES)('$engine', ({ engine, program, marks, many, exact }) => {
  const test = needs(program);

  test('binds hostile text as data, and publishes the counts', async () => {
    const { code, log, properties } = await run(
      engine,
      [
        'create table pay (who text, note text)',
        { sql: `insert into pay values (${marks.join()})`, params: [HOSTILE, null] },
        'select who, note, who from pay',
        'select who from pay where 1 = 0',
      ],
      { format: 'jsonl' },
    );
    expect(log).toContain(`${JSON.stringify({ who: HOSTILE, note: null, who_2: HOSTILE })}\nStatement 3: 1 row\n`);
    expect(properties).toEqual({ rows_1: '0', rows_2: '1', rows_3: '1', rows_4: '0', rows: '1', changed: '1' });
    expect(code).toBe(0);
  });

  test('keeps the text of numbers and dates, with and without parameters', async () => {
    const bound = { sql: `${exact} from (select 1) t where 'k' = ${marks[0]}`, params: ['k'] };
    await run(engine, [exact, bound], { outputFile: `${engine}.csv` }, { env: { TZ: 'Europe/Berlin' } });
    const table = 'a,b,c,d,e\n12345678901234567890.10,9007199254740993,2027-03-28 02:30:00.123456,0.1,\\x00ff\n';
    expect(site.read(`${engine}.csv`)).toBe(`${table}\n${table}`);
  });

  test('says what a failure has left committed', async () => {
    const statements = ['insert into once values (2)', 'select * from once', 'insert into once values (1)'];
    const first = ['create table once (id int primary key)', 'insert into once values (1)'];
    const open = await run(engine, [...first, 'begin', statements[0]]);
    expect([open.code, open.log]).toEqual([1, expect.stringMatching(/left a transaction open.* 1 to 2 stay/)]);
    const whole = await run(engine, statements, { transaction: true, outputFile: 'none' });
    expect([whole.code, whole.log]).toEqual([1, expect.stringMatching(/Statement 3 failed: .* is rolled back/)]);
    expect([await count(engine, 'once'), existsSync(site.path('none')), draftsOf(site, 'none')]).toEqual([
      1,
      false,
      [],
    ]);
    const part = await run(engine, statements, { outputFile: `${engine}.part` });
    expect([part.code, await count(engine, 'once')]).toEqual([1, 2]);
    expect(site.readAt(/kept in (.*)\.\n/.exec(part.log)[1])).toBe('id\n1\n2\n');
    expect((await run(engine, ['delete from once'], { transaction: true })).code).toBe(0);
    expect(await count(engine, 'once')).toBe(0);
  });

  test('streams 100 MB through a heap of 40 MB', async () => {
    const env = { NODE_OPTIONS: '--max-old-space-size=40' };
    expect(await run(engine, [many], { outputFile: 'many' }, { env })).toMatchObject({
      properties: { rows: '100000' },
    });
    expect(statSync(site.path('many')).size).toBeGreaterThan(100e6);
    rmSync(site.path('many'));
  });

  needs(program, 'prlimit')('commits nothing if the rows cannot be saved', async () => {
    await run(engine, ['create table unsaved (id int)']);
    const wrapper = ['/bin/sh', '-c', 'trap "" XFSZ; exec "$@"', 'sh', pathOf('prlimit'), '--fsize=1000000'];
    const more = { transaction: true, outputFile: 'full' };
    const { code, log } = await run(engine, ['insert into unsaved values (1)', many], more, { wrapper });
    expect([code, log]).toEqual([1, expect.stringMatching(/EFBIG.* rolled back/)]);
    expect([await count(engine, 'unsaved'), draftsOf(site, 'full')]).toEqual([0, []]);
  });
});

describe.each(ENGINES.slice(0, 2))('the $engine server', ({ engine, program, marks, slow, running }) => {
  const test = needs(program);

  /** A relay that passes on the request that holds `text`, and cuts the connection in place of the answer. */
  function cutting(text) {
    const relay = createServer((client) => {
      const server = connect(servers[engine].port, '127.0.0.1').on('error', () => undefined);
      let isDoomed = false;
      client.on('data', (bytes) => server.write(bytes, () => (isDoomed ||= new RegExp(text).test(bytes))));
      server.on('data', (bytes) => (isDoomed ? client.destroy() : client.write(bytes)));
      client.on('close', () => server.end());
    });
    return listen(site, relay);
  }

  test('refuses a wrong password, which is not shown', async () => {
    const { code, log } = await run(engine, ['select 1'], {}, { secrets: { db: 'not-the-one' } });
    expect([code, log]).toEqual([
      2,
      expect.stringMatching(/^No statement was run.* Check "user" and "passwordSecret"/),
    ]);
    expect(log).not.toContain('not-the-one');
  });

  test('takes one statement to an entry, and one parameter to a placeholder', async () => {
    const statements = ['select 1; select 2', { sql: `select ${marks[0]}`, params: ['a', 'b'] }];
    expect(await Promise.all(statements.map((one) => run(engine, [one])))).toMatchObject([{ code: 1 }, { code: 1 }]);
  });

  test('leaves the outcome unknown only if the connection breaks at a commit, and nothing runs twice', async () => {
    await servers[engine].query('create table cut (id int)');
    const outcome = async (text, transaction) => {
      const { code, log } = await run(engine, ['insert into cut values (1)'], {
        transaction,
        port: await cutting(text),
      });
      return [code, log.includes('The outcome is unknown')];
    };
    expect([await outcome('insert', true), await count(engine, 'cut')]).toEqual([[1, false], 0]);
    expect(await outcome('\\bcommit', true)).toEqual([3, true]);
    expect(await outcome('insert', false)).toEqual([3, true]);
    expect(await until(async () => [await count(engine, 'cut')].find((rows) => rows >= 2))).toBe(2);
  });

  test('stops the statement of a killed job, and rolls back', async () => {
    await servers[engine].query('create table killed (id int)');
    const job = start(engine, ['insert into killed values (1)', slow], { transaction: true });
    await job.until(() => count(engine, running));
    job.process.kill();
    expect(await job.result).toMatchObject({ code: 143, log: expect.stringContaining('is rolled back') });
    expect([await count(engine, running), await count(engine, 'killed')]).toEqual([0, 0]);
  });

  needs(program, 'openssl')('must have a certificate for its address from "ca", unless tls is require', async () => {
    const cipher = {
      postgresql: 'select version from pg_stat_ssl where pid = pg_backend_pid()',
      mysql: "show status like 'ssl_version'",
    };
    const ways = [{ ca: tls.cert }, { tls: 'require' }, { tls: 'verify' }, { ca: tls.cert, host: 'localhost' }, {}];
    const results = await Promise.all(ways.map((more) => run(engine, [cipher[engine]], more)));
    const outcomes = results.map(({ code, log }) => `${code} ${/TLSv1|certificate/.exec(log) ?? 'plain'}`);
    expect(outcomes).toEqual(['0 TLSv1', '0 TLSv1', '2 certificate', '2 certificate', '0 plain']);
  });
});

needs(POSTGRES)('a commit that PostgreSQL refuses is a plain failure', async () => {
  const statements = ['create table late (id int unique initially deferred)', 'insert into late values (1), (1)'];
  expect(await run('postgresql', statements, { transaction: true })).toMatchObject({
    code: 1,
    log: expect.stringMatching(/The commit was refused: .*23505.* rolled back/),
  });
});

needs(POSTGRES)('a server that restarts under a statement leaves its outcome unknown', async () => {
  const { slow, running } = ENGINES[0];
  const job = start('postgresql', [slow]);
  await job.until(() => count('postgresql', running));
  await servers.postgresql.restart();
  expect((await job.result).code).toBe(3);
});

needs(POSTGRES)('a job with an unknown outcome is LOST, and its recovery does not run it again', async () => {
  const { password } = servers.postgresql;
  await site.start(['secret', 'set', 'db', '--data', 'data'], { input: password }).ended;
  const settings = settingsFor('postgresql', ['select pg_terminate_backend(pg_backend_pid())']);
  const job = { name: 'J', type: 'database', with: { ...settings, passwordSecret: 'db' }, recovery: 'rerun' };
  const { json } = await site.cli('run', site.workloadFile([job]), '--data', 'data', '--json');
  expect(json.jobs).toMatchObject([{ status: 'LOST', attempt: 1 }]);
});

needs(MARIADB)('a transaction that MySQL has committed by itself is not called rolled back', async () => {
  const statements = ['create table early (id int)', 'insert into early values (1)', 'nonsense'];
  expect((await run('mysql', statements, { transaction: true })).log).toContain('not all is rolled back');
  expect(await count('mysql', 'early')).toBe(0);
});

needs(POSTGRES, 'bwrap')('a sandboxed job masks its password, and a kill stops the statement', async () => {
  const { password, host, port } = servers.postgresql;
  const { slow, running } = ENGINES[0];
  const settings = settingsFor('postgresql', [`select '${password}' as p`, slow]);
  const job = { name: 'J', type: 'database', with: settings, permissions: { net: [`${host}:${port}`] } };
  await site.startController();
  await site.start(['secret', 'set', 'db', '--data', site.path('A1')], { input: password }).ended;
  await site.startAgent('A1');
  const [submitted] = await site.submit([job]);
  await until(() => count('postgresql', running));
  await site.cli('kill', submitted.id);
  expect((await site.ended(submitted)).output).toMatch(/^p\n"\*\*\*"\n.*\nStatement 2 was cancelled/);
  expect([await count('postgresql', running), site.stdlists('A1').join().includes('Sesame')]).toEqual([0, false]);
});

describe('a SQLite file', () => {
  const FOREVER = 'with recursive n(i) as (select 1 union all select i + 1 from n) select count(*) from n';
  const GROW =
    'with recursive n(i) as (select 1 union all select i + 1 from n limit 5000) insert into t select randomblob(2000) from n';
  const on = (database, statements, more) => start('sqlite', statements, { database, ...more });

  for (const signal of ['SIGTERM', 'SIGKILL']) {
    needs('sqlite3')(`is left as it was by ${signal}`, async () => {
      sqlite3('create table t (b)', signal);
      const job = on(signal, [GROW, FOREVER], { transaction: true });
      await job.until(() => job.stdout.includes('Statement 1'));
      await job.stop(signal);
      const isLocked = signal === 'SIGKILL' && !HAS_NATIVE_SQLITE;
      const next = () => on(signal, ['select count(*) as n from t']).result;
      expect((await next()).log).toMatch(isLocked ? /remove the folder .*\.lock/ : /^n\n0\n/);
      rmSync(site.path(`${signal}.lock`), { recursive: true, force: true });
      expect([(await next()).code, sqlite3('pragma integrity_check; select count(*) from t', signal)]).toEqual([
        0,
        'ok\n0\n',
      ]);
    });
  }

  needs('sqlite3')(
    'that may be shared, is in WAL mode or needs a rollback is opened only by native SQLite',
    async () => {
      sqlite3('pragma journal_mode = wal; create table t (b)', 'wal.db');
      sqlite3('create table t (b)', 'hot.db');
      const writer = spawn('sqlite3', [site.path('hot.db')]);
      writer.stdin.write(`begin; ${GROW};\n`);
      await until(() => statSync(site.path('hot.db')).size > 1e6).finally(() => writer.kill('SIGKILL'));
      await once(writer, 'close');
      const look = async (file, unshared) => (await on(file, ['select count(*) as n from t'], { unshared }).result).log;
      const logs = [await look('wal.db', false), await look('wal.db', true), await look('hot.db', true)];
      const expected = HAS_NATIVE_SQLITE ? Array(3).fill('n\n0\n') : ['unshared: true', 'WAL mode', 'a program died'];
      expect(logs).toEqual(expected.map((text) => expect.stringContaining(text)));
    },
  );
});

test('odbc without its package names the remedy', async () => {
  const job = { name: 'J', type: 'database', with: { engine: 'odbc', connectionString: 'DSN=x', statements: ['a'] } };
  expect(() => createRequire(import.meta.url).resolve('odbc')).toThrow();
  expect((await runJobs(site, [job])).J).toMatchObject({
    returnCode: 2,
    output: expect.stringContaining('npm install odbc'),
  });
});

test('an ODBC decimal has its exact digits, or is an error', () => {
  const column = { name: 'NET', dataType: 3, decimalDigits: 2 };
  expect([odbcCell(1.1, column), odbcCell(-9999999999999.99, column)]).toEqual(['1.10', '-9999999999999.99']);
  for (const value of [1e13, 1.125]) expect(() => odbcCell(value, column)).toThrow('column NET; cast it');
});

test('CSV keeps formulas as text, numbers as numbers, and NULL apart from empty text', () => {
  const csv = (cells, escapeFormulas) => {
    let text = '';
    const results = new Results({ write: (data) => (text += data) }, { escapeFormulas });
    results.row(cells);
    results.flush();
    return text;
  };
  expect(csv(['=1+1', '@A1', '-2+3', ' +A1', '\t1', '-1.50', '-1e-7'])).toBe(
    `'=1+1,'@A1,'-2+3,' +A1,"'\t1",-1.50,-1e-7\n`,
  );
  expect(csv([null, '', 'a,"b"\n', 'a;=1', '=1'], false)).toBe(',"","a,""b""\n","a;=1",=1\n');
});

test.each([
  [{ statements: ['delete from a; delete from b'] }, /statement 1 holds more than one/],
  [{ statements: ["select ';?'; -- a; b", 'create trigger t after insert on a begin select 1; select 2; end;'] }, /^$/],
  [{ statements: [{ sql: 'select ?, :a, :a', params: ['1'] }] }, /2 placeholders and 1 "params"/],
  [{ statements: [{ sql: 'select ?', params: [{}] }] }, /single value/],
  [{ statements: [{ sql: 'select ?', params: ['true'] }] }, /write 1 or 0/],
  [{ statements: ['rollback to a', '/* now */ COMMIT'], transaction: true }, /statement 2 would end/],
  [{ host: 'db1' }, /sqlite takes no "host"/],
  [{ engine: 'postgresql', statements: ['copy a to stdout'] }, /use SELECT or INSERT/],
  [{ engine: 'mysql', statements: ['truncate a'], transaction: true }, /MySQL commits at statement 1/],
  [{ engine: 'odbc', database: undefined, connectionString: 'DSN=a; Pwd=b' }, /use "passwordSecret"/],
])('checks %j', (settings, message) => {
  expect(findingsFor('database', { engine: 'sqlite', database: 'a', statements: ['a'], ...settings })).toMatch(message);
});
