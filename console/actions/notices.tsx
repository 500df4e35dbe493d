import type { VNode } from 'preact';
import { asApiError } from '../api.ts';
import { refresh } from '../live.ts';
import { Store, useStore } from '../store.ts';

const SHOWN_MS = 5000;

const notice = new Store<{ text: string; isError: boolean } | undefined>(undefined);

/** Carries out a command, and tells how it went. An error stays until it is closed. */
export async function act(command: () => Promise<unknown>): Promise<void> {
  try {
    const text = await command();
    const shown = typeof text === 'string' ? { text, isError: false } : undefined;
    notice.set(shown);
    setTimeout(() => notice.value === shown && notice.set(undefined), SHOWN_MS);
  } catch (error) {
    const { message, remedy } = asApiError(error);
    notice.set({ text: `${message} ${remedy}`, isError: true });
  }
  refresh();
}

export function Notices(): VNode {
  const shown = useStore(notice);
  return (
    <div class="notices" aria-live="polite">
      {shown && (
        <p class={shown.isError ? 'notice bad' : 'notice'} role={shown.isError ? 'alert' : undefined}>
          <span>{shown.text}</span>
          <button class="quiet" aria-label="Close" onClick={() => notice.set(undefined)}>
            ✕
          </button>
        </p>
      )}
    </div>
  );
}
