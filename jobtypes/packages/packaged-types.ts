import { readFileSync, realpathSync, statSync } from 'node:fs';
import { delimiter, join, resolve, sep } from 'node:path';
import { quote } from '../../workload/names.ts';
import { ABILITY } from '../../workload/plan/abilities.ts';
import { messageOf, Problem } from '../../workload/problem.ts';
import type { CatalogEntry } from '../job-type.ts';
import { declarationsIn, type Declaration } from './declaration.ts';

// What an agent's greeting to the controller can list.
const MAX_TYPES = 100;

/** Adds the types of the package folders in OUTRIDER_JOB_TYPES. It reads their package.json, and loads none of their code. */
export function withPackagedTypes(builtIn: readonly CatalogEntry[]): CatalogEntry[] {
  const catalog = [...builtIn];
  for (const written of new Set(process.env.OUTRIDER_JOB_TYPES?.split(delimiter).filter(Boolean))) {
    try {
      const folder = realpathSync(written);
      for (const declaration of declarationsIn(JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')))) {
        requireRoom(declaration.name, catalog);
        catalog.push(entryOf(folder, declaration));
      }
    } catch (error) {
      throw new Problem(
        'invalid',
        `Cannot add the job types of ${join(written, 'package.json')}: ${messageOf(error)}.`,
        'Correct the package, or take its folder out of OUTRIDER_JOB_TYPES.',
      );
    }
  }
  return catalog;
}

function requireRoom(name: string, catalog: readonly CatalogEntry[]): void {
  // An agent lists its types among its abilities, so a type named "sandbox" would claim one.
  if ([...catalog.map((entry) => entry.name), ...Object.values(ABILITY)].includes(name))
    throw new Error(`the name ${quote(name)} is taken, by Outrider or by another package`);
  if (catalog.length >= MAX_TYPES) throw new Error(`there can be no more than ${MAX_TYPES} job types`);
}

function entryOf(folder: string, declaration: Declaration): CatalogEntry {
  const worker = resolve(folder, declaration.worker);
  if (!worker.startsWith(folder + sep) || !statSync(worker, { throwIfNoEntry: false })?.isFile())
    throw new Error(`the worker ${quote(declaration.worker)} is not a file in the package`);
  return {
    name: declaration.name,
    settings: declaration.settings,
    load: async () => (await import('./packaged-job.ts')).packagedJob(folder, { ...declaration, worker }),
  };
}
