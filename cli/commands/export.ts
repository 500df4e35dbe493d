import { stringify } from 'yaml';
import { DEFINITION_KINDS, type Workload } from '../../workload/definitions/workload-schema.ts';
import { writeComposer } from '../../workload/export/write-composer.ts';
import { renamed, Renames, withRenamedLogons } from '../../workload/import/renames.ts';
import { Problem } from '../../workload/problem.ts';
import { ApiClient, type ClientOptions } from '../client/api-client.ts';
import { printJson, remark } from '../terminal/print.ts';
import { loadWorkload, type FileOptions } from '../workload-files.ts';

interface ExportOptions extends ClientOptions, FileOptions {
  readonly format: 'yaml' | 'composer';
}

const MOST_FAULTS_SHOWN = 100;

export async function exportWorkload(options: ExportOptions, files: string[]): Promise<void> {
  const workload =
    files.length > 0 ? await loadWorkload(files, { ...options, mapInFull: true }) : await stored(options);
  if (options.json) printJson(workload);
  // Unfolded, so that a command can be found with grep.
  else if (options.format === 'yaml')
    process.stdout.write(stringify(workload, { lineWidth: 0, aliasDuplicateObjects: false }));
  else process.stdout.write(asComposer(workload));
}

async function stored(options: ExportOptions): Promise<Workload> {
  const api = new ApiClient(options);
  const lists: Record<string, unknown[]> = {};
  for (const kind of DEFINITION_KINDS) {
    const views = await api.list<{ id: string; definition: unknown }>(`/${kind}s`, {}, ({ id }) => id);
    if (views.length > 0) lists[`${kind}s`] = views.map(({ definition }) => definition);
  }
  const renames = new Renames(options.map ?? {}, true);
  return withRenamedLogons({ streams: [], ...renamed(lists, renames) }, renames);
}

function asComposer(workload: Workload): string {
  const { text, faults, warnings } = writeComposer(workload);
  if (faults.length > 0)
    throw new Problem(
      'invalid',
      faults.slice(0, MOST_FAULTS_SHOWN).join('\n'),
      'Export as YAML, which can say all of it. Nothing was written.',
    );
  for (const warning of warnings) remark(`outrider: ${warning}`);
  return text;
}
