import type { VNode } from 'preact';
import type { GraphView } from '../../controller/work/occurrence-graph.ts';
import type { OccurrenceView } from '../../workload/plan/job-view.ts';
import { hasEnded, isFailure } from '../../workload/plan/status.ts';
import { call, route } from '../api.ts';
import { go, pathTo } from '../navigation.ts';
import { ask } from './dialog.tsx';
import { outcome } from './job-actions.tsx';
import { act } from './notices.tsx';

export function OccurrenceActions({
  occurrence,
  jobs,
}: {
  occurrence: OccurrenceView;
  jobs?: GraphView['jobs'];
}): VNode {
  const { id, stream, status } = occurrence;
  const offer = (label: string, command: string, warning?: string): VNode => {
    const perform = async (): Promise<string> =>
      outcome(`${label}: ${stream}`, await call('POST', route`/occurrences/${id}/${command}`));
    const choose = (): void =>
      warning
        ? ask({ title: `${label}: ${stream}`, body: warning, verb: label, isDestructive: true, perform })
        : void act(perform);
    return <button onClick={choose}>{label}</button>;
  };
  const has = (test: (job: GraphView['jobs'][number]) => boolean): boolean => jobs?.some(test) ?? !hasEnded(status);
  return (
    <>
      {(['ABEND', 'STUCK', 'CANCL', 'SUPPR'].includes(status) || jobs?.some((job) => isFailure(job.status))) &&
        offer('Rerun failed jobs', 'rerun', 'Every job that failed, was cancelled or missed its time runs again.')}
      {has((job) => job.held) && offer('Release', 'release')}
      {has((job) => !job.held && (job.status === 'HOLD' || job.status === 'READY')) && offer('Hold', 'hold')}
      {!hasEnded(status) &&
        offer('Kill', 'kill', 'Every job that waits is cancelled, and every job that runs is killed.')}
    </>
  );
}

export function askToSubmit(stream: string): void {
  // One key for the dialog, so that trying again after a lost answer cannot run it twice.
  const key = `console-${[...crypto.getRandomValues(new Uint32Array(4))].map((part) => part.toString(36)).join('')}`;
  ask({
    title: `Submit ${stream}`,
    verb: 'Submit',
    body: (
      <>
        <p>This runs it once, now, besides any runs that are planned.</p>
        <label>
          Variables, if any, as NAME=VALUE on a line each
          <textarea name="variables" rows={3} spellcheck={false} />
        </label>
      </>
    ),
    async perform({ variables: text = '' }) {
      const pairs = text
        .split(/\r?\n/)
        .filter((line) => line.trim() !== '')
        .map(pairIn);
      const variables = pairs.length > 0 ? Object.fromEntries(pairs) : undefined;
      const { occurrences } = await call<{ occurrences: OccurrenceView[] }>('POST', '/occurrences', {
        stream,
        key,
        variables,
      });
      go(pathTo('occurrences', occurrences[0]?.id ?? ''));
      return `Submitted ${stream}.`;
    },
  });
}

function pairIn(line: string): [string, string] {
  const at = line.indexOf('=');
  if (at < 1) throw new Error(`The line "${line}" must be NAME=VALUE.`);
  return [line.slice(0, at).trim(), line.slice(at + 1)];
}
