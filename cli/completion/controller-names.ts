import { homedir } from 'node:os';
import type { AgentView, DefinitionView, JobView, OccurrenceView, PromptView } from '../../client/api.generated.ts';
import { pause } from '../../host/clock.ts';
import { ApiClient } from '../client/api-client.ts';
import type { Candidate } from './shell.ts';

type Source = (api: ApiClient) => Promise<Candidate[]>;

// Longer than this, and the shell seems to hang.
const DEFAULT_WAIT_MS = 1000;
const LATEST = 200;

const SOURCES = new Map<string, Source>(
  Object.entries({
    job_id: jobs,
    occurrence: occurrences,
    stream: stored('/streams'),
    streams: stored('/streams'),
    resource: stored('/resources'),
    agent: agents(false),
    workstation: agents(true),
    reply: prompts,
  }),
);

/** The names of these kinds, if the controller gives them quickly. Any failure gives none. */
export async function controllerNames(kinds: string[], given: Map<string, string>): Promise<Candidate[]> {
  const sources = kinds.flatMap((kind) => SOURCES.get(kind) ?? []);
  if (sources.length === 0) return [];
  const path = (option: string): string | undefined => given.get(option)?.replace(/^~(?=\/)/, homedir);
  const ask = async (): Promise<Candidate[]> => {
    const api = new ApiClient({
      profile: path('profile'),
      data: path('data'),
      local: given.has('local') || given.has('data'),
    });
    return (await Promise.all(sources.map((source) => source(api)))).flat();
  };
  const waitMs = Number(process.env.OUTRIDER_COMPLETION_MS) || DEFAULT_WAIT_MS;
  return Promise.race([ask().catch(() => []), pause(waitMs).then(() => [])]);
}

async function jobs(api: ApiClient): Promise<Candidate[]> {
  const found = await api.get<JobView[]>('/jobs', { planned: false, order: 'newest', limit: LATEST });
  return found.map(({ id, stream, name, status }) => ({ value: id, description: `${stream}.${name} ${status}` }));
}

async function occurrences(api: ApiClient): Promise<Candidate[]> {
  const found = await api.get<OccurrenceView[]>('/occurrences', { order: 'newest', limit: LATEST });
  return found.map(({ id, stream, status }) => ({ value: id, description: `${stream} ${status}` }));
}

function stored(path: string): Source {
  return async (api) =>
    (await api.list<DefinitionView>(path, {}, ({ id }) => id)).map(({ name }) => ({ value: name, description: '' }));
}

function agents(withPools: boolean): Source {
  return async (api) =>
    (await api.get<AgentView[]>('/agents')).flatMap(({ name, online, pools }) => [
      { value: name, description: online ? 'online' : 'offline' },
      ...(withPools ? pools : []).map((value) => ({ value, description: 'pool' })),
    ]);
}

async function prompts(api: ApiClient): Promise<Candidate[]> {
  return (await api.get<PromptView[]>('/prompts'))
    .filter(({ kind }) => kind !== 'confirmation')
    .flatMap(({ id, name, text }) =>
      [id, ...(name === null ? [] : [name])].map((value) => ({ value, description: text })),
    );
}
