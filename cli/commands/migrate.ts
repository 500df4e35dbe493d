import { migrateToPostgres } from '../../controller/cluster/migrate-to-postgres.ts';
import { defaultControllerFolder } from '../default-folders.ts';
import { print, printJson } from '../terminal/print.ts';
import { plural } from '../terminal/text.ts';

interface MigrateOptions {
  readonly data?: string;
  readonly db: string;
  readonly json?: boolean;
}

export async function migrate({ data = defaultControllerFolder(), db, json }: MigrateOptions): Promise<void> {
  const migrated = await migrateToPostgres(data, db);
  const { jobs, agents, database, setAside } = migrated;
  if (json) printJson(migrated);
  else
    print(
      `Moved the store, with ${plural(jobs, 'job')} and ${plural(agents, 'agent')}, to ${database}.`,
      'Start the controller with the same --db; agents will relink by themselves.',
      `The old store is in ${setAside}. Delete it once all is well.`,
    );
}
