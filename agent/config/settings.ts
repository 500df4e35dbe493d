import { controllerUrl } from '../../controller-link/http/endpoint.ts';
import type { AgentOptions } from '../options.ts';
import { readIbmOptions, type IbmOptions, type IbmReading } from './ibm-options.ts';

export type AgentSettings = AgentOptions & IbmOptions;

/** An option that the agent has been given wins over IBM's files. Those are in its home, or else in its data folder. */
export function settingsOf(folder: string, options: AgentOptions): { settings: AgentSettings; files: IbmReading } {
  const files = readIbmOptions(options.home ?? folder);
  const given = Object.entries<unknown>(options).filter(([, value]) => value !== undefined);
  const settings: AgentSettings = { ...files.options, ...Object.fromEntries(given) };
  return { settings: { ...settings, controllers: settings.controllers?.map(controllerUrl) }, files };
}
