import { join } from 'node:path';
import type { JobTable } from './job-table.ts';
import type { Job } from './job.ts';
import { readStored } from './stored.ts';

export function systemVariablesFile({ work }: JobTable): string {
  return join(work, 'variables.json');
}

export function systemVariables(table: JobTable): Record<string, string> {
  return (readStored(systemVariablesFile(table)) as Record<string, string> | undefined) ?? {};
}

/** The job's own, else the system's, else the scheduled job's. */
export function variableOf({ attributes, table }: Job, name: string): string | undefined {
  return attributes.variables[name] ?? systemVariables(table)[name] ?? process.env[name];
}
