import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { SecretStore } from '../../agent/secrets/secret-store.ts';
import { TEST_USER, withTestUser } from './as-user.js';
import { Command } from './command.js';
import { until } from './until.js';
import { freePort, listen } from './listen.js';

export const SSH_NEEDS = ['mount namespaces', '/usr/sbin/sshd', 'ssh-keygen', 'openssl'];
export const PASSWORD = 'Tr0ub4dor-payroll';
const PASSPHRASE = 'opens-the-key';

const run = (program, ...args) => execFileSync(program, args, { encoding: 'utf8', stdio: 'pipe' }).trim();

/** Real servers on loopback, with one account whose home is the site's `home`. It exists only in their mount namespaces. */
export class LoginServers {
  #site;
  #wrapper;

  /** Gives agent A1 the secrets `password` and `wrong`. */
  constructor(site) {
    this.#site = site;
    const shadow = site.write('shadow', `${TEST_USER.name}:${run('openssl', 'passwd', '-6', PASSWORD)}:19000::::::\n`);
    const script =
      'mount --bind "$1" /etc/shadow; mount -t tmpfs -o mode=755 none /run; mkdir /run/sshd; shift; exec "$@"';
    // The end of a process namespace takes every session with it. vsftpd dies if it is the first process there.
    const contained = ['unshare', '--pid', '--kill-child', 'sh', '-c', '"$@" & wait', 'sh'];
    this.#wrapper = [...withTestUser(site), 'sh', '-ec', script, 'sh', shadow, ...contained];
    this.secrets = new SecretStore(site.path('A1'));
    this.secrets.set('password', PASSWORD);
    this.secrets.set('wrong', 'not-the-password');
  }

  /** Adds the secrets `key`, `locked` and `passphrase`. Returns the settings of a job that logs in. */
  async sshd() {
    const site = this.#site;
    const keys = { host: 'ed25519', second: 'ecdsa', stranger: 'ed25519', key: 'ed25519', locked: 'ecdsa' };
    for (const [name, type] of Object.entries(keys))
      run('ssh-keygen', '-t', type, '-N', name === 'locked' ? PASSPHRASE : '', '-f', site.path(name));
    for (const name of ['key', 'locked']) this.secrets.set(name, site.read(name).trim());
    this.secrets.set('passphrase', PASSPHRASE);
    const port = await freePort();
    const config = [
      `ListenAddress 127.0.0.1:${port}`,
      `HostKey ${site.path('host')}`,
      `HostKey ${site.path('second')}`,
      `AuthorizedKeysFile ${site.write('authorized', site.read('key.pub') + site.read('locked.pub'))}`,
      ...['StrictModes no', 'UsePAM no', 'PidFile none', 'MaxStartups 100', 'Subsystem sftp internal-sftp'],
    ];
    await this.#start(port, '/usr/sbin/sshd', '-De', '-f', site.write('sshd_config', config.join('\n')));
    return { host: '127.0.0.1', port, user: TEST_USER.name, keySecret: 'key', hostKey: this.fingerprint('host') };
  }

  fingerprint(key) {
    return run('ssh-keygen', '-lf', this.#site.path(`${key}.pub`)).split(' ')[1];
  }

  /** Returns the settings of a job that logs in. */
  async vsftpd(protocol) {
    const site = this.#site;
    const [port, ca, key, empty] = [
      await freePort(),
      ...['pem', 'key', 'empty'].map((end) => site.path(`${protocol}.${end}`)),
    ];
    mkdirSync(empty);
    const request =
      'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
    run('openssl', ...request.split(' '), '-keyout', key, '-out', ca);
    const yes = (is) => (is ? 'YES' : 'NO');
    const config = Object.entries({
      ...{ listen: 'YES', listen_address: '127.0.0.1', listen_port: port, secure_chroot_dir: empty },
      ...{ anonymous_enable: 'NO', local_enable: 'YES', write_enable: 'YES', delay_failed_login: 0 },
      ...{
        ascii_upload_enable: 'YES',
        ascii_download_enable: 'YES',
        seccomp_sandbox: 'NO',
        pam_service_name: 'vsftpd',
      },
      ...{ ssl_enable: yes(protocol !== 'ftp'), implicit_ssl: yes(protocol === 'ftps'), ssl_ciphers: 'HIGH' },
      ...{ rsa_cert_file: ca, rsa_private_key_file: key },
    }).map(([name, value]) => `${name}=${value}\n`);
    await this.#start(port, '/usr/sbin/vsftpd', site.write(`${protocol}.conf`, config.join('')));
    const login = { protocol, host: '127.0.0.1', port, user: TEST_USER.name, passwordSecret: 'password' };
    return protocol === 'ftp' ? login : { ...login, ca };
  }

  async #start(port, ...argv) {
    const server = new Command([...this.#wrapper, ...argv]);
    this.#site.onClose(() => server.stop('SIGKILL'));
    await server.until(async () => {
      const socket = connect(port, '127.0.0.1');
      await once(socket, 'connect');
      return socket.destroy();
    });
  }
}

/** A relay to a port, whose first connection stalls once `bytes` have passed. `cut` then ends that one. */
export async function choke(site, port, bytes = Infinity) {
  const relay = { connections: 0, isStalled: false };
  const sockets = [];
  const server = createServer((client) => {
    const upstream = connect(port, '127.0.0.1');
    let left = ++relay.connections === 1 ? bytes : Infinity;
    for (const [from, to] of [
      [client, upstream],
      [upstream, client],
    ]) {
      sockets.push(from.setNoDelay());
      from.on('error', () => undefined).on('close', () => to.end());
      from.on('data', (chunk) => ((left -= chunk.length) >= 0 ? to.write(chunk) : (relay.isStalled = true)));
    }
  });
  relay.cut = () => sockets.splice(0).forEach((socket) => socket.destroy());
  relay.stalled = () => until(() => relay.isStalled);
  site.onClose(() => relay.cut());
  return Object.assign(relay, { port: await listen(site, server) });
}
