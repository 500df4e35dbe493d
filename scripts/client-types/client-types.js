// openapi-typescript does not take TypeScript 6, and would spell out every view at each route that has it.
import { readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { format, resolveConfig } from 'prettier';
import { JOB_STATUSES, OCCURRENCE_STATUSES } from '../../dist/workload/plan/status.js';
import { printRoutes } from './print-routes.js';
import { TypePrinter } from './print-type.js';

const ROOT = new URL('../../', import.meta.url);
export const TYPES_FILE = fileURLToPath(new URL('client/api.generated.ts', ROOT));
const HEADER = `// Generated from the controller's schemas by "npm run schema". Do not edit.
/* eslint-disable @typescript-eslint/no-redundant-type-constituents -- PackagedJob is never until a user extends it */`;
const EXPORTED_SCHEMA = /^export const (\w+(?:View|Definition)|RunCycle|Trigger|Permissions|Limits) = /gm;

/** The text of the client's types, from what a controller serves at /openapi.json and /workload.schema.json. */
export async function clientTypes(openApi, workload) {
  const named = [...workloadSchemas(workload), ...statusSchemas(), ...(await exportedSchemas())];
  const printer = new TypePrinter(named);
  printer.used.add('Workload');
  const routes = printRoutes(openApi, printer, (path, answer) => {
    // The document says of a stored definition only that it is an object.
    const list = path.split('/')[1];
    return list in workload.properties ? answer.replace('DefinitionView', `Stored<'${list}'>`) : answer;
  });
  const declarations = [];
  // Printing one may add others to the set.
  for (const name of printer.used) {
    const schema = named.find(([other]) => other === name)[1];
    const type = printer.spellOut(schema);
    declarations.push(/^\{.*\}$/s.test(type) ? `export interface ${name} ${type}` : `export type ${name} = ${type};`);
  }
  const stored = `export type Stored<List extends Exclude<keyof Workload, '$schema'>> =
    Omit<DefinitionView, 'definition'> & { definition: NonNullable<Workload[List]>[number] };`;
  const text = [
    HEADER,
    "import type { PackagedJob } from './packaged-jobs.ts';",
    ...routes,
    stored,
    ...declarations.sort(),
  ].join('\n\n');
  return format(text, { ...(await resolveConfig(TYPES_FILE)), parser: 'typescript', objectWrap: 'collapse' });
}

// These differ from the exported ones in having each job type's settings.
function workloadSchemas(workload) {
  const stream = workload.properties.streams.items;
  const job = stream.properties.jobs.items;
  const settings = job.allOf.map(({ if: tag, then }) => [
    `${tag.properties.type.const.replace(/(?:^|\W)(\w)/g, (_match, letter) => letter.toUpperCase())}Settings`,
    then.properties.with,
  ]);
  const { follows, needs, opens, prompt } = job.properties;
  const parts = { Dependency: follows.items, Need: needs.items, FileDependency: opens.items, Prompt: prompt };
  return [
    ...Object.entries({ Workload: workload, StreamDefinition: stream, JobDefinition: job, ...parts }),
    ...settings,
  ];
}

function statusSchemas() {
  return Object.entries({ JobStatus: { enum: JOB_STATUSES }, OccurrenceStatus: { enum: OCCURRENCE_STATUSES } });
}

/** A view takes its name from the source, so a new one needs only to be exported. */
async function exportedSchemas() {
  const files = ['controller', 'workload'].flatMap((folder) =>
    readdirSync(new URL(folder, ROOT), { recursive: true }).map((file) => `${folder}/${file}`),
  );
  const named = [];
  for (const file of files.filter((one) => one.endsWith('.ts')).sort()) {
    for (const [, name] of readFileSync(new URL(file, ROOT), 'utf8').matchAll(EXPORTED_SCHEMA)) {
      const schema = (await import(new URL(`dist/${file.replace(/ts$/, 'js')}`, ROOT).href))[name];
      if (schema.properties) named.push([name, JSON.parse(JSON.stringify(schema))]);
    }
  }
  return named;
}
