import type { Follows, Recovery } from '../../definitions/control-schemas.ts';
import type { JobDefinition, StreamDefinition } from '../../definitions/workload-schema.ts';
import { quote } from '../../names.ts';
import { commandKeys, markReferences, promptText, scriptKeys } from '../command-keys.ts';
import { inFolder, qualified, splitName, withoutFolder, type FullName } from '../composer/names.ts';
import { zoneFor } from '../composer/zones.ts';
import type { Migration, Reader } from '../migration.ts';
import { jsdlKeys, readJsdl, type JobKeys } from './jsdl.ts';
import { placeholderFiller } from './mapping-file.ts';
import { parseXml, rootOf, type XmlElement } from './parse-xml.ts';

// IBM publishes no schema for this format. So whatever is not known here is an error: it may say when a job runs.

const ONLY_FOR_PEOPLE = ['iskey', 'isCritical', 'isInteractive', 'interactive', 'taskType', 'estimatedDuration'];
const REMEDY = 'export the application with composer, and give that file';

export const applicationReader: Reader = {
  format: 'a workload application',
  recognises: (text) => rootOf(text) === 'twsbatchapplicationinstance',
  read(source, migration) {
    const root = parseXml(source.text, 0, migration, placeholderFiller(source, migration));
    if (root === undefined) return {};
    const application = root.own('Name')[0]?.text.trim();
    const templates = root
      .own('JobDefinition')
      .map((element) => migration.place(templateOf(element, migration), element.offset));
    const streams = root
      .own('JobStream')
      .map((element) => migration.place(streamOf(element, application, migration), element.offset));
    refuseOthers(root, ['Name', 'JobDefinition', 'JobStream'], migration);
    for (const { name, offset } of root.unread()) migration.error(offset, `${quote(name)} is not supported; ${REMEDY}`);
    return { templates, streams };
  },
};

function templateOf(element: XmlElement, migration: Migration): JobDefinition {
  const name = nameOf(element);
  const job: JobDefinition = {
    ...taskOf(element.own('task')[0] ?? element, migration),
    name: qualified(name),
    workstation: name.workstation,
  };
  job.user = element.attribute('logon') ?? job.user;
  job.description = descriptionOf(element) ?? job.description;
  job.success = element.attribute('returnCodeMapping');
  const [recovery] = element.own('recovery');
  const prompt = recovery?.attribute('abendPrompt');
  const action = (recovery?.attribute('action')?.toLowerCase() ?? 'stop') as Recovery['action'];
  if (recovery)
    job.recovery = prompt && promptText(prompt).waits ? { action, prompt: promptText(prompt).text } : action;
  keepFlags(job, element, migration);
  markReferences(job);
  return job;
}

function taskOf(task: XmlElement, migration: Migration): JobKeys | undefined {
  const [command, jsdl] = [task.attribute('exec'), task.find('jobDefinition')];
  if (command !== undefined) return task.attribute('isCommand') === 'true' ? commandKeys(command) : scriptKeys(command);
  const keys = jsdl
    ? jsdlKeys(jsdl, migration)
    : task.text.trim() === ''
      ? {}
      : readJsdl(task.text, task.offset, migration);
  jsdl?.dismiss();
  return keys;
}

function streamOf(element: XmlElement, owner: string | undefined, migration: Migration): StreamDefinition {
  const name = nameOf(element);
  const zone = element.attribute('timeZone');
  const isPrevious = element.own('matching').some((matching) => matching.own('previous').length > 0);
  for (const matching of element.own('matching')) refuseOthers(matching, ['sameDay', 'previous'], migration);
  const stream: StreamDefinition = {
    name: name.name,
    alias: name.workstation === undefined ? undefined : qualified(name),
    workstation: name.workstation,
    owner: owner === '' ? undefined : owner,
    description: descriptionOf(element),
    timezone: zone && zoneFor(zone, (message) => migration.warn(element.offset, message)),
    status: element.attribute('draft') === 'true' ? 'pending' : undefined,
    carryForward: element.attribute('carryForward') === 'true' || undefined,
    limit: numberOf(element, 'limit'),
    ...controlsOf(element, isPrevious, migration),
    jobs: element
      .own('jobs')
      .flatMap((list) => list.own('job'))
      .map((job) => migration.place(entryOf(job, name, isPrevious, migration), job.offset)),
  };
  element.attribute('onRequest');
  refuseOthers(element, ['description', 'matching', 'restrictions', 'dependencies', 'jobs'], migration);
  keepFlags(stream, element, migration);
  return stream;
}

function entryOf(element: XmlElement, stream: FullName, isPrevious: boolean, migration: Migration): JobDefinition {
  const name = element.attribute('name') ?? '';
  // IBM writes the attribute with this spelling.
  const definition = splitName(element.attribute('defintion', 'definition')?.replace(/\/+/g, '/') ?? name) ?? { name };
  const job: JobDefinition = {
    name,
    workstation: definition.workstation === stream.workstation ? undefined : definition.workstation,
    uses: qualified(definition, stream.workstation),
    confirm: element.attribute('confirmed') === 'true' || undefined,
    ...controlsOf(element, isPrevious, migration),
  };
  refuseOthers(element, ['restrictions', 'dependencies'], migration);
  keepFlags(job, element, migration);
  return job;
}

function controlsOf(
  element: XmlElement,
  isPrevious: boolean,
  migration: Migration,
): Pick<JobDefinition, 'priority' | 'follows'> {
  for (const restrictions of element.own('restrictions')) refuseOthers(restrictions, [], migration);
  const follows = element.own('dependencies').flatMap((list) => {
    refuseOthers(list, ['predecessor'], migration);
    return list
      .own('predecessor')
      .map((predecessor) => followsOf(predecessor, element.is('job'), isPrevious, migration));
  });
  return { priority: numberOf(element, 'priority'), follows: follows.length > 0 ? follows : undefined };
}

function followsOf(predecessor: XmlElement, isOnJob: boolean, isPrevious: boolean, migration: Migration): Follows {
  const target = predecessor.attribute('target')?.replace(/\/+/g, '/') ?? '';
  const statuses = predecessor.all('status').map((status) => status.attribute('name'));
  const condition = statuses.length > 0 && { if: statuses.join(' | ') };
  refuseOthers(predecessor, ['ConditionalDependency'], migration);
  if (isOnJob && !/[#.]/.test(target))
    return condition ? { job: withoutFolder(target), ...condition } : withoutFolder(target);
  const [, written = '', job = '@'] = /^((?:[^#]*#)?[^.]*)(?:\.(.*))?$/.exec(target) ?? [];
  const stream = qualified(splitName(written) ?? { name: written });
  return {
    stream,
    ...(job !== '@' && { job }),
    ...(isPrevious && { match: 'previous' }),
    ifNone: 'runIfDefined',
    ...condition,
  };
}

function refuseOthers(parent: XmlElement, known: readonly string[], migration: Migration): void {
  for (const child of parent.children.filter((one) => !one.is(...known))) {
    migration.error(child.offset, `the element ${quote(child.name)} is not supported here; ${REMEDY}`);
    child.dismiss();
  }
}

function keepFlags(owner: JobKeys | StreamDefinition, element: XmlElement, migration: Migration): void {
  for (const name of ONLY_FOR_PEOPLE) {
    const value = element.attribute(name);
    if (value !== undefined && value !== 'false') migration.keep(owner, element.offset, name, value);
  }
}

function nameOf(element: XmlElement): FullName {
  const path = `${element.attribute('folder') ?? ''}/${element.attribute('name') ?? ''}`;
  return { workstation: element.attribute('workstation')?.replace(/^\/+/, ''), name: inFolder(path) };
}

function descriptionOf(element: XmlElement): string | undefined {
  return element.attribute('description') ?? element.own('description')[0]?.text;
}

/** Anything else is left as text, for the checks to refuse with its place. */
function numberOf(element: XmlElement, name: string): number | undefined {
  const text = element.attribute(name);
  return text === undefined || !/^\d+$/.test(text) ? (text as undefined) : Number(text);
}
