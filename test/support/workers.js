import { execFileSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { readdirSync } from 'node:fs';
import { JOB_TYPES } from '../../jobtypes/catalog.ts';
import { secretVariable } from '../../jobtypes/worker/work.ts';
import { checkJob } from '../../workload/definitions/check-job.ts';
import { Command, ROOT } from './command.js';

/** What `outrider check` says of a job with these settings. */
export function findingsFor(type, settings) {
  return [...checkJob({ name: 'J', type, with: settings }, JOB_TYPES, [])].map(({ message }) => message).join('\n');
}

/** Starts a type's worker as a slot would, with no agent. `result` has its code, log and properties. */
export function startWorker(site, type, settings, { secrets = {}, env, wrapper = [] } = {}) {
  const id = randomUUID();
  const variables = Object.entries(secrets).map(([name, value]) => [secretVariable(name), value]);
  const script = `${ROOT}dist/jobtypes/${type}/${type}-worker.js`;
  const command = new Command([...wrapper, process.execPath, script, site.write(id, JSON.stringify(settings))], {
    cwd: site.folder,
    env: { ...Object.fromEntries(variables), OUTRIDER_PROPERTIES: site.path(`${id}.out`), ...env },
  });
  site.beforeClose(() => command.stop('SIGKILL'));
  command.result = command.ended.then(({ code, stdout, stderr }) => {
    const pairs = [...site.read(`${id}.out`).matchAll(/([^\0]*)\0([^\0]*)\0/g)].map((match) => match.slice(1));
    return { code, log: stdout + stderr, properties: Object.fromEntries(pairs) };
  });
  return command;
}

/** Runs jobs with `outrider run`, and gives them by name. */
export async function runJobs(site, jobs, secrets = {}) {
  for (const [name, input] of Object.entries(secrets))
    await site.start(['secret', 'set', name, '--data', site.path('data')], { input }).ended;
  const { json } = await site.cli('run', site.workloadFile(jobs), '--data', site.path('data'), '--json');
  return Object.fromEntries(json.jobs.map((job) => [job.name, job]));
}

/** The unfinished copies of an output file. */
export function draftsOf(site, name) {
  return readdirSync(site.folder).filter((file) => file.startsWith(`.${name}.`));
}

/** A self-signed certificate for 127.0.0.1 and no name, as the paths `cert` and `key`. */
export function loopbackCertificate(site) {
  const [cert, key] = [site.path('cert.pem'), site.path('key.pem')];
  const subject = ['-subj', '/CN=test', '-addext', 'subjectAltName=IP:127.0.0.1'];
  const pair = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes', '-keyout', key, '-out', cert];
  execFileSync('openssl', ['req', '-x509', ...pair, ...subject], { stdio: 'pipe' });
  return { cert, key };
}
