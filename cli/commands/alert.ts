import { readFileSync } from 'node:fs';
import type { AlertKind } from '../../controller/alerts/alert.ts';
import type { Email, ReceiverSettings, Webhook } from '../../controller/alerts/receiver-settings.ts';
import type { NewReceiverView, ReceiverView } from '../../controller/alerts/receivers.ts';
import { messageOf, Problem } from '../../workload/problem.ts';
import { ApiClient, route, type ClientOptions } from '../client/api-client.ts';
import { readSecretValue } from '../secret-input.ts';
import { localTime } from '../terminal/job-table.ts';
import { print, printJson, remark } from '../terminal/print.ts';
import { table } from '../terminal/table.ts';
import { plural } from '../terminal/text.ts';

interface AddOptions extends ClientOptions {
  readonly webhook?: string;
  readonly email?: string[];
  readonly from?: string;
  readonly smtp?: string;
  readonly smtpPort?: number;
  readonly smtpTls?: Email['tls'];
  readonly smtpUser?: string;
  readonly digestEvery?: string;
  readonly kind?: AlertKind[];
  readonly stream?: string[];
  readonly offlineAfter?: string;
  readonly consoleUrl?: string;
  readonly ca?: string;
}

const PIPE_IT = 'Pipe it in, as in: outrider alert add ... < FILE';

export async function addReceiver(options: AddOptions, name: string): Promise<void> {
  const { webhook, kind: kinds, stream: streams, offlineAfter, consoleUrl, ca } = options;
  const api = new ApiClient(options);
  const settings: ReceiverSettings = {
    ...{ name, kinds, streams, offlineAfter, consoleUrl, ca: ca === undefined ? undefined : readAuthority(ca) },
    ...(webhook === undefined ? { email: await emailOf(options) } : { webhook: await webhookOf(webhook) }),
  };
  const added = await api.post<NewReceiverView>('/alert-receivers', settings);
  if (options.json) printJson(added);
  else if (added.secret === undefined) print(`Added the receiver ${added.name}.`);
  else {
    remark(`Added the receiver ${added.name}. Its signing secret is shown only this once:`);
    print(added.secret);
  }
}

export async function listReceivers(options: ClientOptions): Promise<void> {
  const receivers = await new ApiClient(options).get<ReceiverView[]>('/alert-receivers');
  const rows = receivers.map(({ name, target, kinds, streams, queued, lastDeliveredAt, lastError }) => [
    ...[name, target, kinds.join(), streams.join() || '*'],
    ...[queued, localTime(lastDeliveredAt), lastError],
  ]);
  if (options.json) printJson(receivers);
  else if (rows.length === 0) print('No receivers. Add one with: outrider alert add');
  else print(...table(['NAME', 'TARGET', 'KINDS', 'STREAMS', 'QUEUED', 'DELIVERED', 'ERROR'], rows));
}

export async function removeReceiver(options: ClientOptions, name: string): Promise<void> {
  const removed = await new ApiClient(options).delete<ReceiverView>(route`/alert-receivers/${name}`);
  if (options.json) printJson(removed);
  else print(`Removed the receiver ${removed.name}, with ${plural(removed.queued, 'alert')} undelivered.`);
}

export async function testReceiver(options: ClientOptions, name: string): Promise<void> {
  const tested = await new ApiClient(options).post<ReceiverView>(route`/alert-receivers/${name}/test`);
  if (options.json) printJson(tested);
  else print(`The receiver ${tested.name} took the test alert.`);
}

async function webhookOf(url: string): Promise<Webhook> {
  if (url === '-') return { url: await readSecretValue("the webhook's URL", PIPE_IT) };
  if (!URL.canParse(url) || new URL(url).password === '') return { url };
  const remedy = 'Give --webhook -, and the URL on standard input.';
  throw new Problem('invalid', 'Other users of this host can read a password on a command line.', remedy);
}

async function emailOf(options: AddOptions): Promise<Email> {
  const { email: to, from, smtp: host, smtpPort: port, smtpTls: tls, smtpUser: user, digestEvery } = options;
  if (to === undefined || from === undefined || host === undefined) {
    const remedy = 'Give --webhook, or all of --email, --from and --smtp.';
    throw new Problem('invalid', 'The receiver needs somewhere to send alerts.', remedy);
  }
  const password = user === undefined ? undefined : await readSecretValue('the SMTP password', PIPE_IT);
  return { to, from, host, port, tls, user, password, digestEvery };
}

function readAuthority(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch (error) {
    throw new Problem('invalid', `Cannot read --ca: ${messageOf(error)}.`, 'Give a certificate file in PEM form.');
  }
}
