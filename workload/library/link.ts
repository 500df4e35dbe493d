import type { Finding, Path } from '../definitions/finding.ts';
import type { JobDefinition, StreamDefinition } from '../definitions/workload-schema.ts';
import { withReturnCodeRules } from '../return-code-rules.ts';
import type { Scope } from '../variables/scope.ts';
import type { Library } from './library.ts';
import { linkFollows } from './link-follows.ts';
import { linkTemplates } from './link-templates.ts';
import { linkVariables } from './link-variables.ts';
import { linkWorkstations } from './link-workstations.ts';
import { Linking } from './linking.ts';

/** A stream that needs no other definition but its calendars and resources. Its jobs keep their positions. */
export type LinkedStream = StreamDefinition & { readonly scope?: Scope };

/** Brings in what a stream refers to by name. A stream that refers to nothing comes back equal. */
export function link(written: StreamDefinition, library: Library): { stream: LinkedStream; findings: Finding[] } {
  const linking = new Linking(library);
  const placed = linkWorkstations(linkTemplates(withCalendar(written, library), linking), linking);
  const stream = linkFollows(withQuestion(placed, [], linking), linking);
  const jobs = stream.jobs.map((job, index) =>
    withReturnCodeRules(withQuestion(job, ['jobs', index], linking), stream),
  );
  return { stream: linkVariables({ ...stream, jobs }, linking), findings: linking.findings };
}

function withCalendar(stream: StreamDefinition, library: Library): StreamDefinition {
  const { optionalCalendar, ...rest } = stream;
  return library.find('calendar', optionalCalendar) ? { calendar: optionalCalendar, ...rest } : rest;
}

function withQuestion<Owner extends JobDefinition | StreamDefinition>(
  owner: Owner,
  path: Path,
  linking: Linking,
): Owner {
  const { prompt } = owner;
  if (typeof prompt !== 'object' || prompt.text !== undefined) return owner;
  const question = linking.library.find('question', prompt.name);
  if (question === undefined) linking.missing([...path, 'prompt'], 'question', prompt.name, 'prompt');
  if (question === undefined) return owner;
  const { name, text, waits = true } = question;
  return { ...owner, prompt: waits ? { name, text } : undefined };
}
