import type { JobDefinition } from '../../definitions/workload-schema.ts';
import { quote } from '../../names.ts';
import { textsOf, withTexts } from '../../variables/job-texts.ts';
import { spliceBraces } from '../../variables/references.ts';
import { markReferences } from '../command-keys.ts';
import type { Migration, Reader } from '../migration.ts';
import { executableKeys } from './jsdl-executable.ts';
import { ibmiKeys } from './jsdl-ibmi.ts';
import { databaseKeys, javaKeys, remoteCommandKeys, restKeys, transferKeys } from './jsdl-services.ts';
import { parseXml, rootOf, type XmlElement } from './parse-xml.ts';

export type JobKeys = Partial<JobDefinition>;
export type JsdlType = (application: XmlElement, migration: Migration) => JobKeys;

const TYPES = new Map<string, JsdlType>([
  ['executable', executableKeys],
  ['ibmi', ibmiKeys],
  ['remotecommand', remoteCommandKeys],
  ['filetransfer', transferKeys],
  ['database', databaseKeys],
  ['java', javaKeys],
  ['restful', restKeys],
]);

/** A JSDL file by itself is a stream of one job, named after the file. */
export const jsdlReader: Reader = {
  format: 'JSDL',
  // XML of any other kind gets a better message here than it would as YAML.
  recognises: (text) => rootOf(text) !== undefined,
  read({ name: file, text }, migration) {
    const keys = readJsdl(text, 0, migration);
    const name = keys?.name ?? (file === '-' ? 'JOB' : file.replace(/(?<=.)\..*/, '').toUpperCase());
    return keys ? { streams: [{ name, jobs: [{ name, ...keys }] }] } : {};
  },
};

/** `base` is where the text starts in its file. */
export function readJsdl(text: string, base: number, migration: Migration): JobKeys | undefined {
  const root = parseXml(text, base, migration);
  return root && jsdlKeys(root, migration);
}

export function jsdlKeys(root: XmlElement, migration: Migration): JobKeys | undefined {
  const application = root.is('jobDefinition') ? root.own('application')[0] : undefined;
  const type = application?.attribute('name') ?? application?.children[0]?.name ?? '';
  const read = TYPES.get(type.toLowerCase());
  if (application === undefined || read === undefined) {
    const cause = application
      ? `the job type ${quote(type)} is not supported; these are: ${[...TYPES.keys()].join(', ')}`
      : root.is('jobDefinition')
        ? 'this jobDefinition has no application element, so it does not say what to run'
        : `XML with the root ${quote(root.name)} is not supported; JSDL and workload applications are`;
    migration.error((application ?? root).offset, cause);
    return undefined;
  }
  const [name, description] = [root.attribute('name'), root.attribute('description') ?? root.value('annotation')];
  // It asks for substitution, which is always on.
  root.attribute('text');
  const keys: JobKeys = {
    ...(name !== undefined && !TYPES.has(name.toLowerCase()) && { name }),
    ...(description !== undefined && { description }),
    ...withOwnVariables(read(application, migration), root),
  };
  for (const resources of root.own('resources')) refuseRequirements(resources, migration);
  for (const { name: what, value, offset } of root.unread())
    migration.keep(keys, offset, `JSDL ${what}`, /password/i.test(what) ? '' : value);
  markReferences(keys);
  if (textsOf(keys).some((text) => text.includes('\\^')))
    migration.warn(root.offset, 'each \\^ in this job becomes ^, as in composer; to keep the backslash, write two');
  return keys;
}

function withOwnVariables(keys: JobKeys, root: XmlElement): JobKeys {
  const declared = root
    .own('variables')
    .flatMap((list) => list.own('stringVariable', 'intVariable', 'uintVariable', 'doubleVariable'));
  const values = new Map(declared.map((variable) => [variable.attribute('name'), variable.text]));
  return withTexts(keys, (text) =>
    spliceBraces(text, ({ kind, name }) => (kind === 'table' ? values.get(name) : undefined)),
  );
}

/** The console writes the agent's own id as a candidate, which adds nothing to its workstation. */
function refuseRequirements(resources: XmlElement, migration: Migration): void {
  const needs = resources.children.find((child) => !child.is('orderedCandidatedWorkstations'));
  if (needs)
    migration.error(
      needs.offset,
      `the requirement ${quote(needs.name)} is not supported; name an agent or a pool that meets it`,
    );
}
