import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import mysql from 'mysql2/promise';
import { Command } from './command.js';
import { serverFolder } from './server-folder.js';
import { freePort } from './listen.js';

/** For `needs`. */
export const MARIADB = '/usr/sbin/mariadbd';

const UNSYNCED = ['--innodb-flush-log-at-trx-commit=0', '--debug-no-sync', '--innodb-flush-method=nosync'];

/** A MariaDB server of the test's own, on loopback. */
export class MariaDb {
  host = '127.0.0.1';
  user = 'payroll';
  password = 'my-Sesame;{42}';
  database = 'payroll';
  #folder;
  #server;

  /** `tls` has the paths `cert` and `key`. */
  static async start({ tls } = {}) {
    const db = new MariaDb();
    const { folder, options } = serverFolder('mysql', tls);
    [db.#folder, db.port] = [folder, await freePort()];
    const common = ['--no-defaults', `--datadir=${folder}/data`, '--innodb-log-file-size=8M', ...UNSYNCED];
    try {
      const { code, stderr } = await new Command(['mariadb-install-db', ...common, '--skip-test-db'], options).ended;
      if (code !== 0) throw new Error(`mariadb-install-db failed: ${stderr}`);
      const grant = `grant all on payroll.* to payroll@'${db.host}' identified by '${db.password}';`;
      writeFileSync(join(folder, 'init.sql'), `create database payroll character set utf8mb4;\n${grant}\n`);
      const own = [`--socket=${folder}/socket`, `--init-file=${folder}/init.sql`, '--skip-name-resolve'];
      const secure = tls ? [`--ssl-cert=${folder}/cert`, `--ssl-key=${folder}/key`] : [];
      const listen = [`--bind-address=${db.host}`, `--port=${db.port}`];
      db.#server = new Command([MARIADB, ...common, ...own, ...secure, ...listen], options);
      await db.#server.until(() => db.query('select 1'));
      return db;
    } catch (error) {
      await db.close();
      throw error;
    }
  }

  /** The rows of a statement, on a connection of its own. */
  async query(sql, values) {
    const { host, port, user, password, database } = this;
    const connection = await mysql.createConnection({ host, port, user, password, database });
    try {
      return (await connection.query(sql, values))[0];
    } finally {
      await connection.end();
    }
  }

  async close() {
    await this.#server?.stop('SIGKILL');
    rmSync(this.#folder, { recursive: true, force: true });
  }
}
