import {
  chmodSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import http from 'node:http';
import https from 'node:https';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Command, OUTRIDER } from './command.js';
import { Postgres } from './postgres.js';
import { signal, slotProcessesUnder } from './processes.js';
import { until } from './until.js';

const ACTIVE = ['PLAN', 'WAIT', 'EXEC'];
const FINAL = ['SUCC', 'ABEND', 'FAIL', 'CANCL', 'SUPPR', 'LOST'];

/** A temporary folder in which the built commands run as real processes: a controller, agents and clients. */
export class Site {
  folder = realpathSync(mkdtempSync(join(tmpdir(), 'outrider-test-')));
  controller;
  agents = {};
  #movesToPostgres = process.env.STORE === 'postgres';
  #commands = new Set();
  #cleanUps = [];
  #firstCleanUps = [];
  #controllerArgs = [];
  #files = 0;

  constructor(outrider = OUTRIDER) {
    this.outrider = outrider;
    // Jobs of other users work here too.
    chmodSync(this.folder, 0o755);
  }

  path(...names) {
    return join(this.folder, ...names);
  }

  write(name, content, options) {
    writeFileSync(this.path(name), content, options);
    return this.path(name);
  }

  read(name) {
    return this.readAt(this.path(name));
  }

  /** Empty if the file is not there. */
  readAt(path) {
    try {
      return readFileSync(path, 'utf8');
    } catch {
      return '';
    }
  }

  /** The text of each log that an agent keeps. */
  stdlists(agent) {
    return this.#filesUnder(`${agent}/stdlist`).map(this.readAt).filter(Boolean);
  }

  /** The paths of the logs that the collector keeps in files. */
  logFiles() {
    return this.#filesUnder('controller/logs');
  }

  #filesUnder(folder) {
    const entries = readdirSync(this.path(folder), { recursive: true, withFileTypes: true });
    return entries.filter((entry) => entry.isFile()).map(({ parentPath, name }) => join(parentPath, name));
  }

  /** Shell text that waits until the test calls `open(name)`. */
  gate(name) {
    return `until [ -e '${this.path(name)}' ]; do sleep 0.05; done`;
  }

  open(name) {
    this.write(name, '');
  }

  workloadFile(jobs, stream = {}) {
    return this.write(
      `workload-${++this.#files}.json`,
      JSON.stringify({ streams: [{ name: 'TEST', ...stream, jobs }] }),
    );
  }

  get profile() {
    return JSON.parse(this.read('controller/profile.json'));
  }

  /** For a controller whose data folder is elsewhere. */
  useProfile(path) {
    mkdirSync(this.path('controller'), { recursive: true });
    return this.readAt(path) && this.write('controller/profile.json', this.readAt(path));
  }

  /** `wrapper` is a command line that ends by running the rest, such as prlimit. */
  start(args, { wrapper = [], env, ...options } = {}) {
    const own = {
      PATH: process.env.PATH,
      LANG: 'C.UTF-8',
      HOME: this.folder,
      OUTRIDER_PROFILE: this.path('controller/profile.json'),
    };
    const command = new Command([...wrapper, process.execPath, this.outrider, ...args], {
      cwd: this.folder,
      env: { ...own, ...env },
      ...options,
    });
    this.#commands.add(command);
    void command.ended.then(() => this.#commands.delete(command));
    return command;
  }

  cli(...args) {
    return this.start(args).ended;
  }

  /** From now on its controller keeps the store in a PostgreSQL of its own. */
  async usePostgres() {
    if (this.postgres) return;
    this.postgres = await Postgres.start();
    this.onClose(() => this.postgres.close());
  }

  /** For a test that looks at the controller's files, even under STORE=postgres. */
  stayEmbedded() {
    this.#movesToPostgres = false;
  }

  /** A restore leaves an embedded store, which has to be moved again. */
  async #moveToPostgres() {
    await this.usePostgres();
    if (!existsSync(this.path('controller/controller.db'))) return;
    await this.postgres.query('drop schema if exists outrider cascade');
    await this.cli('migrate', '--data', 'controller', '--db', this.postgres.url);
  }

  /** A restart takes the same port and arguments. */
  async startController(
    args = this.#controllerArgs,
    { listen = this.controller ? new URL(this.profile.url).host : '127.0.0.1:0', ready = true, ...options } = {},
  ) {
    this.#controllerArgs = args;
    if (this.#movesToPostgres) await this.#moveToPostgres();
    const store = this.postgres ? ['--db', this.postgres.url] : [];
    this.controller = this.start(
      ['controller', '--data', this.path('controller'), '--listen', listen, ...store, ...args],
      options,
    );
    if (ready) await this.controller.until(() => this.api('GET', '/agents'));
    return this.controller;
  }

  /** Enrols the agent the first time; after that it restarts from its folder alone. */
  async startAgent(name = 'A1', args = [], { url = this.profile.url, online = true, ...options } = {}) {
    const joining = this.agents[name]
      ? []
      : ['--name', name, '--controller', url, '--token', await this.token('agent')];
    const agent = (this.agents[name] = this.start(['agent', '--data', this.path(name), ...joining, ...args], options));
    await agent.until(() => agent.stderr.includes(online ? 'Linked to the controller' : 'Agent started'));
    return agent;
  }

  async token(role, fields) {
    return (await this.api('POST', '/tokens', { role, ...fields })).token;
  }

  /** Any request; the answer is not checked. */
  request(method, path, { body, token = this.profile.token, headers, url = this.profile.url, signal } = {}) {
    const { ca } = this.profile;
    const raw = Buffer.isBuffer(body) || typeof body === 'string';
    const all = {
      ...(token && { authorization: `Bearer ${token}` }),
      ...(body && { 'content-type': 'application/json' }),
      ...headers,
    };
    return new Promise((resolve, reject) => {
      const request = (url.startsWith('https') ? https : http).request(
        url + path,
        { method, ca: ca ?? undefined, headers: all, agent: false, signal },
        (response) => {
          response.toArray().then((chunks) => {
            const bytes = Buffer.concat(chunks);
            const json = response.headers['content-type']?.includes('json') ? JSON.parse(bytes) : undefined;
            resolve({ status: response.statusCode, headers: response.headers, bytes, json });
          }, reject);
        },
      );
      request.on('error', reject).end(raw ? body : JSON.stringify(body));
    });
  }

  async api(method, path, body) {
    const { status, json, bytes } = await this.request(method, `/api/v1${path}`, { body });
    if (status >= 300) throw new Error(`${method} ${path} answered ${status}: ${bytes}`);
    return json ?? bytes;
  }

  /** Submits one stream, and returns its jobs. A job with no name is given one. */
  async submit(jobs, stream = {}) {
    const named = jobs.map((job, index) => ({ name: `J${index + 1}`, ...job }));
    return (
      await this.api('POST', '/occurrences', { workload: { streams: [{ name: 'TEST', ...stream, jobs: named }] } })
    ).jobs;
  }

  apply(workload) {
    return this.api('POST', '/change-sets', { workload });
  }

  /** Every job that matches a query such as `stream=EOD`. */
  async jobs(query = '') {
    const jobs = [];
    for (let page; page?.length !== 0; jobs.push(...page)) {
      page = await this.api('GET', `/jobs?limit=5000&${query}${jobs.length > 0 ? `&after=${jobs.at(-1).id}` : ''}`);
    }
    return jobs;
  }

  /** Waits until nothing more can run in the jobs' occurrence, and returns its jobs. */
  async settled([{ occurrence }], timeoutMs = 120_000) {
    await until(async () => !ACTIVE.includes((await this.api('GET', `/occurrences/${occurrence}?wait=5`)).status), {
      timeoutMs,
      what: `occurrence ${occurrence}`,
    });
    return this.api('GET', `/jobs?occurrence=${occurrence}&limit=5000`);
  }

  /** Runs one job, and returns it with its output. */
  async run(job, stream) {
    const [submitted] = await this.submit([job], stream);
    return this.ended(submitted);
  }

  async ended(job) {
    const ended = await this.reaches(job, ...FINAL);
    return { ...ended, output: (await this.output(job)).toString() };
  }

  job({ id }) {
    return this.api('GET', `/jobs/${id}`);
  }

  reaches(job, ...statuses) {
    const look = async () => [await this.job(job)].find(({ status }) => statuses.includes(status));
    return until(look, { what: `job ${job.id} to be ${statuses.join(' or ')}` });
  }

  output({ id }) {
    return this.api('GET', `/jobs/${id}/log?raw=true`);
  }

  /** Waits until the collector has output that matches, and returns the match. */
  prints(job, pattern) {
    return until(async () => pattern.exec(await this.output(job)), { what: `job ${job.id} to print ${pattern}` });
  }

  async events(query = '') {
    const events = [];
    for (;;) {
      const page = await this.api('GET', `/events?limit=5000&after=${events.at(-1)?.seq ?? 0}&${query}`);
      events.push(...page);
      if (page.length < 5000) return events;
    }
  }

  agentIs(name, online) {
    return until(async () =>
      (await this.api('GET', '/agents')).find((agent) => agent.name === name && agent.online === online),
    );
  }

  /** Runs another installation's `outrider` from now on. */
  useCommand(outrider) {
    this.outrider = outrider;
  }

  /** For daemons that were started some other way. */
  beforeClose(cleanUp) {
    this.#firstCleanUps.push(cleanUp);
  }

  onClose(cleanUp) {
    this.#cleanUps.push(cleanUp);
  }

  /** Ends every process that was started here, jobs included, and deletes the folder. */
  async close() {
    for (const cleanUp of this.#firstCleanUps) await cleanUp();
    await Promise.all([...this.#commands].map((command) => command.stop('SIGKILL')));
    await until(() => slotProcessesUnder(this.folder).map((pid) => signal(pid)).length === 0);
    for (const cleanUp of this.#cleanUps.reverse()) await cleanUp();
    rmSync(this.folder, { recursive: true, force: true });
  }
}
