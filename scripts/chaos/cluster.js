import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Relay } from '../../test/support/relay.js';
import { until } from '../../test/support/until.js';

const MEMBERS = ['C1', 'C2'];

/** Two controllers on PostgreSQL, with the default heartbeat, since the time that work takes to resume depends on it. */
export async function startCluster(faults) {
  const { site, random } = faults;
  for (const name of MEMBERS) {
    faults.daemons.push(await site.startMember(name, ['--tls']));
    site.use(name);
    faults.relays.push(await Relay.before(site));
  }

  /** The victim stays away until the other has had each agent run a new job. */
  const lose = (takeAway, bringBack) => async () => {
    for (const name of MEMBERS) await probe(site, name);
    const leader = await site.leader();
    const follower = MEMBERS.find((name) => name !== leader);
    const [victim, survivor] = random.pick([
      [leader, follower],
      [follower, leader],
    ]);
    const [lostAt, taken] = [performance.now(), takeAway(victim)];
    await probe(site, survivor);
    faults.resumptions.push(Math.round((performance.now() - lostAt) / 100) / 10);
    await bringBack(victim, taken);
  };
  const restart = (name) =>
    faults.restart(site.members[name], () => site.startMember(name, undefined, { ready: false }));
  faults.injectors.push(
    ['controller kills', lose((name) => site.members[name].stop('SIGKILL'), restart)],
    [
      'controller pauses',
      lose(
        (name) => site.pause(name),
        (_name, wake) => wake(),
      ),
    ],
    ['sudden restarts', () => restart(random.pick(MEMBERS))],
    ['short pauses', () => pauseBriefly(site, random)],
    [
      'database restarts',
      () => site.postgres.stop(random.pick(['SIGINT', 'SIGQUIT'])).then(() => site.postgres.restart()),
    ],
  );
}

/** Some end just before the lease does, and some just after. */
async function pauseBriefly(site, random) {
  const wake = site.pause(random.pick(MEMBERS));
  await sleep(random.pick([200, 1000, 4500, 5000, 5500]));
  wake();
}

async function probe(site, member) {
  const call = async (method, path, body) => {
    const options = { body, url: site.urlOf(member), signal: AbortSignal.timeout(2000) };
    const { status, json } = await site.request(method, `/api/v1${path}`, options);
    return status < 300 && json;
  };
  const jobs = Object.keys(site.agents).map((name) => ({ name, workstation: name, run: 'true', priority: 99 }));
  const submission = { key: randomUUID(), workload: { streams: [{ name: 'PROBE', jobs }] } };
  const {
    jobs: [{ occurrence }],
  } = await until(() => call('POST', '/occurrences', submission));
  await until(async () => (await call('GET', `/occurrences/${occurrence}?wait=1`)).status === 'SUCC');
}
