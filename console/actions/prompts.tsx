import type { VNode } from 'preact';
import type { PromptView } from '../../controller/work/prompts.ts';
import { call, route, useMay, withQuery, type Query } from '../api.ts';
import { pathTo } from '../navigation.ts';
import { Table } from '../parts/table.tsx';
import { Time } from '../parts/time.tsx';
import { ask } from './dialog.tsx';
import { outcome } from './job-actions.tsx';

export function PromptList({ rows }: { rows: readonly PromptView[] }): VNode {
  return (
    <Table
      rows={rows}
      empty="Nothing waits for a reply."
      keyOf={({ id }) => id}
      columns={[
        [
          'Asked by',
          (prompt) => (
            <a class="name" href={pathTo(collectionOf(prompt), prompt.id)}>
              {askerOf(prompt)}
            </a>
          ),
        ],
        [
          'Question',
          ({ text, reply }) => (
            <span class="question">
              {text}
              {reply && <span class="muted"> (answered no so far)</span>}
            </span>
          ),
          'wide',
        ],
        ['Scheduled', ({ scheduledAt }) => <Time at={scheduledAt} />],
        useMay('operator') && [
          'Actions',
          (prompt) => (
            <button class="primary" aria-label={`Reply to ${askerOf(prompt)}`} onClick={() => askForReply(prompt)}>
              Reply
            </button>
          ),
          'end',
        ],
      ]}
    />
  );
}

function askForReply(prompt: PromptView): void {
  const { id, kind, text } = prompt;
  const isConfirmation = kind === 'confirmation';
  const choices = isConfirmation ? { SUCC: 'It ended well', ABEND: 'It ended badly' } : { yes: 'Yes', no: 'No' };
  ask({
    title: askerOf(prompt),
    verb: 'Send reply',
    body: (
      <fieldset>
        <legend class="question">{text}</legend>
        {kind === 'inquiry' ? (
          <input name="answer" aria-label="Reply" required maxLength={132} autocomplete="off" />
        ) : (
          Object.entries(choices).map(([value, label]) => (
            <label key={value} class="check">
              <input type="radio" name="answer" value={value} required /> {label}
            </label>
          ))
        )}
      </fieldset>
    ),
    async perform({ answer }) {
      const [command, query]: [string, Query] = isConfirmation ? ['confirm', { as: answer }] : ['reply', { answer }];
      return outcome(
        `The reply to ${askerOf(prompt)}`,
        await call('POST', withQuery(route`/${collectionOf(prompt)}/${id}/${command}`, query)),
      );
    },
  });
}

function collectionOf({ job }: PromptView): string {
  return job === null ? 'occurrences' : 'jobs';
}

function askerOf({ stream, job }: PromptView): string {
  return job === null ? stream : `${stream} › ${job}`;
}
