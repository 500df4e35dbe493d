import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { settingsOf } from '../../agent/config/settings.ts';
import { identityFile } from '../../agent/identity.ts';
import { DEFAULT_MAX_LOG_SIZE, DEFAULT_SLOTS, optionsFile } from '../../agent/options.ts';
import { Problem } from '../../workload/problem.ts';
import { defaultAgentFolder } from '../default-folders.ts';
import { print, printJson } from '../terminal/print.ts';
import { table } from '../terminal/table.ts';

const DEFAULTS = {
  ...{
    name: null,
    controllers: [],
    transport: 'auto',
    slots: DEFAULT_SLOTS,
    pools: [],
    labels: {},
    faultTolerant: false,
  },
  ...{ home: null, policy: null, metricsPort: null, maxLogSize: DEFAULT_MAX_LOG_SIZE },
  ...{ keepLogs: '30d', keepLogsSize: '10GB', keepHistory: '400d', keepHistoryJobs: 1_000_000 },
  ...{ root: true, requireUser: false, nice: 0, cwd: null, opensInterval: '10s', env: {} },
};

export function config({
  data = defaultAgentFolder(),
  home,
  json,
}: {
  data?: string;
  home?: string;
  json?: boolean;
}): void {
  if (!existsSync(home ?? data))
    throw new Problem('not-found', `There is no folder ${home ?? data}.`, "Name the agent's folder with --data.");
  const [file, identity] = [optionsFile(data), identityFile(data)];
  const options = { ...file.peek(), ...(home !== undefined && { home: resolve(home) }) };
  const { settings, files } = settingsOf(data, options);
  const name = identity.peek()?.name;
  const sources: Record<string, string | undefined> = {
    ...files.sources,
    ...Object.fromEntries(
      Object.keys(options).map((key) => [key, key === 'home' && home !== undefined ? '--home' : file.path]),
    ),
    ...(name !== undefined && { name: identity.path }),
  };
  const values: Record<string, unknown> = { ...settings, name: name ?? settings.name };
  const rows = Object.entries(DEFAULTS).map(([key, otherwise]) => ({
    key,
    value: values[key] ?? otherwise,
    source: sources[key] ?? 'default',
  }));
  // Their values may be passwords.
  const noEffect = files.noEffect.map(({ written, source }) => ({ key: written, source }));
  if (json) printJson({ settings: rows, noEffect });
  else {
    const shown = (value: unknown): string | null =>
      value === null || typeof value === 'string' ? value : JSON.stringify(value);
    print(
      ...table(
        ['SETTING', 'VALUE', 'SOURCE'],
        rows.map(({ key, value, source }) => [key, shown(value), source]),
      ),
    );
    if (noEffect.length > 0)
      print(
        '',
        ...table(
          ['NO EFFECT HERE', 'SOURCE'],
          noEffect.map(({ key, source }) => [key, source]),
        ),
      );
  }
}
