import type { CatalogEntry, JobType } from '../../jobtypes/job-type.ts';
import { checkJob } from '../../workload/definitions/check-job.ts';
import { schemaFindings } from '../../workload/definitions/schema-findings.ts';
import { JobDefinition, typeAndSettings } from '../../workload/definitions/workload-schema.ts';

/**
 * Loads the type of a job that this agent understands in full. A newer controller may send a key that restricts the
 * job in some way: ignoring it would run the job without the restriction.
 */
export async function admitJob(job: JobDefinition, catalog: readonly CatalogEntry[]): Promise<JobType> {
  const shape = schemaFindings(JobDefinition, job);
  const findings = shape.length > 0 ? shape : [...checkJob(job, catalog, [])];
  const refusal = findings.find(({ severity }) => severity === 'error');
  if (refusal) throw new Error(`This agent cannot run the job, and may need an upgrade: ${refusal.message}`);
  return loadJobType(job, catalog);
}

export async function loadJobType(job: JobDefinition, catalog: readonly CatalogEntry[]): Promise<JobType> {
  const { type } = typeAndSettings(job);
  const entry = catalog.find(({ name }) => name === type);
  if (entry === undefined) throw new Error(`This agent has no job type "${type}"`);
  let loaded = types.get(entry);
  if (loaded === undefined) types.set(entry, (loaded = await entry.load()));
  return loaded;
}

// import() takes a turn of the event loop even for a module that is loaded, which would cost each job a commit.
const types = new Map<CatalogEntry, JobType>();
