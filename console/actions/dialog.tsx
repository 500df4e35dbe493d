import type { ComponentChildren, VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { asApiError, type ApiError } from '../api.ts';
import { Trouble } from '../parts/layout.tsx';
import { Store, useStore } from '../store.ts';
import { act } from './notices.tsx';

export interface Question {
  readonly title: string;
  readonly body: ComponentChildren;
  /** Without one, the dialog only shows something. */
  readonly verb?: string;
  readonly isDestructive?: boolean;
  /** Gets the fields of the body by their names. It may return a notice. If it throws, the dialog stays and shows why. */
  readonly perform?: (fields: Record<string, string | undefined>) => Promise<unknown>;
}

const open = new Store<(Question & { serial: number }) | undefined>(undefined);
let serial = 0;

export function ask(question: Question): void {
  open.set({ ...question, serial: ++serial });
}

export function Dialogs(): VNode | null {
  const question = useStore(open);
  return question ? <Dialog key={question.serial} question={question} /> : null;
}

function Dialog({ question }: { question: Question }): VNode {
  const { title, body, verb, isDestructive, perform } = question;
  const dialog = useRef<HTMLDialogElement>(null);
  const [state, setState] = useState<{ isBusy?: boolean; error?: ApiError }>({});
  useLayoutEffect(() => dialog.current?.showModal(), []);

  const submit = async (form: HTMLFormElement): Promise<void> => {
    setState({ isBusy: true });
    try {
      const notice = await perform?.(Object.fromEntries(new FormData(form)) as Record<string, string>);
      dialog.current?.close();
      await act(() => Promise.resolve(notice));
    } catch (error) {
      setState({ error: asApiError(error) });
    }
  };

  return (
    <dialog ref={dialog} aria-labelledby="question" onClose={() => open.value === question && open.set(undefined)}>
      <form
        onSubmit={(event) => {
          event.preventDefault();
          if (!state.isBusy) void submit(event.currentTarget);
        }}
      >
        <h2 id="question">{title}</h2>
        {typeof body === 'string' ? <p>{body}</p> : body}
        <Trouble error={state.error} />
        <div class="actions">
          <button type="button" onClick={() => dialog.current?.close()}>
            {verb ? 'Back' : 'Close'}
          </button>
          {verb && (
            <button class={isDestructive ? 'danger' : 'primary'} disabled={state.isBusy}>
              {verb}
            </button>
          )}
        </div>
      </form>
    </dialog>
  );
}
