import { signal } from './processes.js';
import { Site } from './site.js';
import { until } from './until.js';

/** A site whose controllers share a PostgreSQL of their own. Calls go to the one that was last chosen with `use`. */
export class ClusterSite extends Site {
  members = {};
  #starts = {};

  profileOf(name) {
    return JSON.parse(this.read(`${name}/profile.json`));
  }

  urlOf(name) {
    return this.profileOf(name).url;
  }

  use(name) {
    this.useProfile(this.path(name, 'profile.json'));
  }

  /** A restart takes the same port and arguments. */
  async startMember(name, args = this.#starts[name] ?? [], { ready = true, db } = {}) {
    await this.usePostgres();
    const listen = this.#starts[name] ? new URL(this.urlOf(name)).host : '127.0.0.1:0';
    const member = this.start([
      'controller',
      '--data',
      name,
      '--listen',
      listen,
      '--db',
      db ?? this.postgres.url,
      ...args,
    ]);
    [this.members[name], this.#starts[name]] = [member, args];
    if (!ready) return member;
    await member.until(() => this.read(`${name}/profile.json`) && /Leading|Following/.test(member.stderr));
    if (!this.read('controller/profile.json')) this.use(name);
    return member;
  }

  /** Waits until the cluster has a leader, and returns its name. */
  leader() {
    return until(async () => {
      const { url } = (await this.api('GET', '/controllers')).find(({ leader }) => leader);
      return Object.keys(this.members).find((name) => this.urlOf(name) === url);
    });
  }

  /** Stalls a controller with its connections open. Returns the way to wake it. */
  pause(name) {
    const { pid } = this.members[name];
    signal(pid, 'SIGSTOP');
    return () => signal(pid, 'SIGCONT');
  }
}
