import { existsSync } from 'node:fs';
import { SecretStore } from '../../agent/secrets/secret-store.ts';
import { openDataFolder } from '../../host/data-folder.ts';
import { defaultAgentFolder } from '../default-folders.ts';
import { readSecretValue } from '../secret-input.ts';
import { localTime } from '../terminal/job-table.ts';
import { print, printJson, remark } from '../terminal/print.ts';
import { table } from '../terminal/table.ts';

interface SecretOptions {
  readonly data?: string;
  readonly json?: boolean;
}

export async function setSecret({ data = defaultAgentFolder(), json }: SecretOptions, name: string): Promise<void> {
  const value = await readSecretValue(name);
  if (!existsSync(data)) remark(`outrider: creating the data folder ${data}. An agent must use the same --data.`);
  new SecretStore(openDataFolder(data)).set(name, value);
  if (json) printJson({ name });
  else print(`Stored the secret ${name}.`);
}

export function listSecrets({ data = defaultAgentFolder(), json }: SecretOptions): void {
  const secrets = new SecretStore(data).list();
  const rows = secrets.map(({ name, changedAt }) => [name, localTime(changedAt.toISOString())]);
  if (json) printJson(secrets);
  else print(rows.length > 0 ? table(['NAME', 'CHANGED'], rows).join('\n') : `No secrets in ${data}.`);
}

export function deleteSecret({ data = defaultAgentFolder(), json }: SecretOptions, name: string): void {
  new SecretStore(data).delete(name);
  if (json) printJson({ name });
  else print(`Deleted the secret ${name}.`);
}
