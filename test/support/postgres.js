import { existsSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from './command.js';
import { serverFolder } from './server-folder.js';
import { freePort } from './listen.js';

const VERSIONS = '/usr/lib/postgresql';
const newest = existsSync(VERSIONS) ? Math.max(...readdirSync(VERSIONS).map(Number)) : 'VERSION';
const BIN = `${VERSIONS}/${newest}/bin`;

/** For `needs`. */
export const POSTGRES = `${BIN}/postgres`;

/** A PostgreSQL server of the test's own, on loopback. Unless told to sync, it survives its own crash but not the host's. */
export class Postgres {
  host = '127.0.0.1';
  user = 'payroll';
  password = 'pg-Sesame;{42}';
  database = 'postgres';
  #place;
  #server;
  #settings;

  /** `tls` has the paths `cert` and `key`. With `auth: 'trust'` it asks for no password. */
  static async start({ tls, auth = 'scram-sha-256', syncs = false } = {}) {
    const postgres = new Postgres();
    const { folder, options } = (postgres.#place = serverFolder('postgres', tls));
    const secure = tls ? ['ssl=on', `ssl_cert_file=${folder}/cert`, `ssl_key_file=${folder}/key`] : [];
    postgres.#settings = [`fsync=${syncs}`, ...secure];
    postgres.port = await freePort();
    try {
      writeFileSync(join(folder, 'password'), postgres.password);
      const login = ['-U', postgres.user, '--pwfile=password', `--auth=${auth}`];
      const init = [`${BIN}/initdb`, '-D', 'data', '--no-sync', '--no-locale', '-E', 'UTF8', ...login];
      const { code, stderr } = await new Command(init, options).ended;
      if (code !== 0) throw new Error(`initdb failed: ${stderr}`);
      await postgres.restart();
      return postgres;
    } catch (error) {
      await postgres.close();
      throw error;
    }
  }

  get url() {
    return `postgres://${this.user}:${encodeURIComponent(this.password)}@${this.host}:${this.port}/${this.database}`;
  }

  /** The rows of a statement, on a connection of its own. */
  async query(sql, values) {
    const { default: pg } = await import('pg');
    const client = new pg.Client({ connectionString: this.url });
    await client.on('error', () => undefined).connect();
    try {
      return (await client.query(sql, values)).rows;
    } finally {
      await client.end();
    }
  }

  /** Keeps the data. SIGQUIT stops it as a crash would. */
  async stop(signal = 'SIGINT') {
    await this.#server?.stop(signal);
  }

  /** Starts it on the same port and data, whether or not it is running. */
  async restart() {
    await this.stop();
    const settings = [`port=${this.port}`, `listen_addresses=${this.host}`, 'unix_socket_directories='];
    const flags = [...settings, ...this.#settings].flatMap((setting) => ['-c', setting]);
    this.#server = new Command([POSTGRES, '-D', 'data', ...flags], this.#place.options);
    await this.#server.until(() => this.query('select 1'));
  }

  /** Stops it and deletes its data. */
  async close() {
    await this.stop();
    rmSync(this.#place.folder, { recursive: true, force: true });
  }
}
