import type { Path } from '../definitions/finding.ts';
import type { JobDefinition, StreamDefinition } from '../definitions/workload-schema.ts';
import { nameKey, quote } from '../names.ts';
import { recoveryOf } from '../plan/controls.ts';
import type { Library } from './library.ts';
import type { Linking } from './linking.ts';

const WORK_KEYS = ['run', 'with', 'member', 'type'];

/** Fills in each job that `uses` a template, and adds the recovery jobs that do, after all others. */
export function linkTemplates(stream: StreamDefinition, linking: Linking): StreamDefinition {
  const helpers: JobDefinition[] = [];
  let taken: Set<string> | undefined;
  const fill = (job: JobDefinition, path: Path): JobDefinition => {
    const filled = withTemplate(job, linking.library);
    if (filled.uses !== undefined) linking.missing(path, 'template', filled.uses, 'job');
    if (job.uses !== undefined && linking.library.isContested(job.uses)) {
      const command = filled.run ?? filled.with;
      linking.warn(
        path,
        `${quote(job.uses)} is defined in several ways; this uses ${quote(command)}. Remove the others`,
      );
    }
    return filled;
  };
  const jobs = stream.jobs.map((written, index) => {
    const job = fill(written, ['jobs', index, 'uses']);
    const { uses, ...recovery } = recoveryOf(job);
    if (uses === undefined) return job;
    taken ??= new Set(stream.jobs.map(({ name }) => nameKey(name)));
    const name = freeName(uses.replace(/^.*[#/]/, '') || uses, job.name, taken);
    const { recovery: own, every, ...helper } = fill({ name, uses }, ['jobs', index, 'recovery']);
    helpers.push(helper);
    return { ...job, recovery: { ...recovery, job: name } };
  });
  return { ...stream, jobs: jobs.concat(helpers) };
}

/** It still has `uses` if there is no such template. */
export function withTemplate(job: JobDefinition, library: Library): JobDefinition {
  const template = job.uses === undefined ? undefined : library.template(job.uses);
  if (template === undefined) return job;
  const { uses, ...own } = job;
  const hasOwnWork = WORK_KEYS.some((key) => key in own);
  const inherited = Object.entries(template).filter(([key]) => !(hasOwnWork && WORK_KEYS.includes(key)));
  const merged: JobDefinition = { ...Object.fromEntries(inherited), ...own };
  for (const key of ['env', 'envFrom', 'secrets', 'fields'] as const)
    if (template[key] && own[key]) merged[key] = { ...template[key], ...own[key] };
  return merged;
}

function freeName(wanted: string, served: string, taken: Set<string>): string {
  let name = wanted;
  for (let turn = 1; taken.has(nameKey(name)); turn += 1)
    name = `${wanted.slice(0, 90)}_FOR_${served.slice(0, 90)}${turn > 1 ? turn : ''}`;
  taken.add(nameKey(name));
  return name;
}
