import { isAbsolute, join } from 'node:path';
import { WORKSTATION_PATTERN, WORKSTATION_RULE } from '../../workload/names.ts';
import { badOption, keyOf, readOptionFile, type OptionLine } from './option-file.ts';

/** What IBM's option files can say here. */
export interface IbmOptions {
  name?: string;
  controllers?: string[];
  slots?: number;
  keepLogs?: string;
  nice?: number;
  root?: boolean;
  requireUser?: boolean;
  cwd?: string;
  opensInterval?: string;
  env?: Record<string, string>;
}

export interface IbmReading {
  readonly options: IbmOptions;
  readonly sources: Partial<Record<keyof IbmOptions, string>>;
  readonly noEffect: OptionLine[];
}

export const LOCALOPTS = 'localopts';
export const JOB_MANAGER_INI = join('ITA', 'cpa', 'config', 'JobManager.ini');

type Reader = (value: string, before: IbmOptions) => IbmOptions;

const READERS: Record<string, Reader> = {
  // A file that was never filled in has the option's own name, or a placeholder.
  thiscpu: (value) =>
    /^(thiscpu|\$\(.*\))$/i.test(value)
      ? {}
      : { name: new RegExp(WORKSTATION_PATTERN).test(value) ? value : fail(WORKSTATION_RULE) },
  'jm nice': (value) => (number(value, -20, 19) === 0 ? {} : { nice: Number(value) }),
  'jm no root': (value) => (flag(value) ? { root: false } : {}),
  'bm check file': (value) => ({ opensInterval: `${number(value, 1, 3600)}s` }),
  '[Launchers] ExecutorsMaxThreads': (value) => ({ slots: number(value, 1, 100_000) }),
  '[Launchers] MaxAge': (value) => ({ keepLogs: `${number(value, 1, 36_500)}d` }),
  '[NativeJobLauncher] AllowRoot': (value) => (flag(value) ? {} : { root: false }),
  '[NativeJobLauncher] RequireUserName': (value) => ({ requireUser: flag(value) }),
  '[NativeJobLauncher] DefaultWorkingDir': (value) => ({ cwd: isAbsolute(value) ? value : fail('an absolute path') }),
  '[ResourceAdvisorAgent] ResourceAdvisorUrl': (value, { controllers = [] }) => ({
    controllers: [...addresses(value), ...controllers],
  }),
  '[ResourceAdvisorAgent] BackupResourceAdvisorUrls': (value, { controllers = [] }) => ({
    controllers: [...controllers, ...addresses(value)],
  }),
};
const BY_KEY = new Map(Object.entries(READERS).map(([written, reader]) => [keyOf(written), reader]));

/** Reads `localopts` and `JobManager.ini` in an agent's home. Of an option that is given twice, the last counts. */
export function readIbmOptions(home: string): IbmReading {
  const reading: IbmReading = { options: {}, sources: {}, noEffect: [] };
  const lines = [...readOptionFile(join(home, LOCALOPTS), false), ...readOptionFile(join(home, JOB_MANAGER_INI), true)];
  for (const line of new Map(
    lines.map((one) => [one.section?.toLowerCase() === 'env' ? one.written : one.key, one]),
  ).values()) {
    const isVariable = line.section?.toLowerCase() === 'env' && /^(?!__o_)[A-Za-z_]\w*$/.test(line.name);
    const reader: Reader | undefined = isVariable
      ? (value, { env }) => ({ env: { ...env, [line.name]: value } })
      : BY_KEY.get(line.key);
    if (reader === undefined) reading.noEffect.push(line);
    if (reader === undefined || (line.value === '' && !isVariable)) continue;
    try {
      const changes = reader(line.value, reading.options);
      Object.assign(reading.options, changes);
      for (const key of Object.keys(changes)) reading.sources[key as keyof IbmOptions] = line.source;
    } catch (error) {
      throw error instanceof Expected
        ? badOption(line.source, `${line.written} must be ${error.message}, not "${line.value}"`)
        : error;
    }
  }
  return reading;
}

class Expected extends Error {}

function fail(expected: string): never {
  throw new Expected(expected);
}

function number(value: string, least: number, most: number): number {
  return /^[-+]?\d+$/.test(value) && Number(value) >= least && Number(value) <= most
    ? Number(value)
    : fail(`a whole number from ${least} to ${most}`);
}

function flag(value: string): boolean {
  return /^(yes|true|on)$/i.test(value) || (/^(no|false|off)$/i.test(value) ? false : fail('yes or no'));
}

/** Port 0 turns an address off. IBM's own path is dropped, and any other is kept for a controller behind a proxy. */
function addresses(value: string): string[] {
  const urls = value
    .split(/[\s,;]+/)
    .filter(Boolean)
    .map((text) => URL.parse(text) ?? fail('an address such as https://HOST:31116'));
  return urls
    .filter(({ port }) => port !== '0')
    .map(({ origin, pathname }) => origin + pathname.replace(/\/(JobManagerRESTWeb.*)?$/i, ''));
}
