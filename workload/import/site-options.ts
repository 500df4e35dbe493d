import type { JobDefinition, StreamDefinition } from '../definitions/workload-schema.ts';
import type { PlacedDocument } from '../files/read-document.ts';
import { asIbmiJob } from '../library/link-workstations.ts';
import { nameKey } from '../names.ts';
import type { DateOrder } from './migration.ts';
import { renamed, type Renames } from './renames.ts';

/** What IBM keeps in a site's options, and so in none of its definitions. */
export interface SiteOptions extends Pick<StreamDefinition, 'startOfDay' | 'highestReturnCode' | 'noError'> {
  readonly dateOrder?: DateOrder;
  readonly renames?: Renames;
}

/** Renames apply to every format, and the rest to imported streams. */
export function withSiteOptions(document: PlacedDocument, options: SiteOptions): PlacedDocument {
  const { startOfDay, highestReturnCode, noError, renames } = options;
  const given = Object.entries({ startOfDay, highestReturnCode, noError }).filter(([, value]) => value !== undefined);
  const content = renames ? renamed(document.content, renames) : document.content;
  if (given.length === 0 || document.importedFrom === undefined) return { ...document, content };
  const streams = content.streams?.map(({ jobs, ...stream }) => ({ ...stream, ...Object.fromEntries(given), jobs }));
  return { ...document, content: { ...content, streams } };
}

/** Linking would do this too. Here it shows in `check --json` and in an export. */
export function withIbmiJobs(documents: PlacedDocument[]): PlacedDocument[] {
  const workstations = documents.flatMap(({ content }) => content.workstations ?? []);
  const ibmi = new Set(workstations.filter(({ os }) => os === 'ibmi').map(({ name }) => nameKey(name)));
  const convert = (jobs: JobDefinition[], usual = ''): JobDefinition[] =>
    jobs.map((job) => (ibmi.has(nameKey(job.workstation ?? usual)) ? asIbmiJob(job) : job));
  return documents.map((document) => {
    if (ibmi.size === 0 || document.importedFrom === undefined) return document;
    const { templates, streams } = document.content;
    const converted = streams?.map((stream) => ({ ...stream, jobs: convert(stream.jobs, stream.workstation) }));
    return {
      ...document,
      content: { ...document.content, templates: templates && convert(templates), streams: converted },
    };
  });
}
