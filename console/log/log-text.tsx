import Anser from 'anser';
import type { ComponentChildren, VNode } from 'preact';

/** Stands in the text where the view is to scroll to. It is a noncharacter, which no text is meant to hold. */
export const ANCHOR = '\uFDD0';

const MOST_MARKS = 2000;
// Titles and hyperlinks, which a terminal would act on, and other controls that mean nothing on a page.
const NOT_SHOWN =
  // eslint-disable-next-line no-control-regex
  /\x1b\][^\x07\x1b\n]{0,4096}(?:\x07|\x1b\\)?|\x1b[()][\w]|\x1b(?!\[)|[\x00-\x08\x0b\x0c\x0e-\x1a\x1c-\x1f\x7f]/g;

/** Output with its colours. All of it stays text. */
export function LogText({ text, search }: { text: string; search: string }): VNode {
  const pattern = new RegExp(`(${ANCHOR}${search === '' ? '' : `|${search.replace(/[^\w\s]/g, '\\$&')}`})`, 'i');
  let marks = 0;
  const marked = (content: string): ComponentChildren =>
    content.split(pattern).map((part, index) => {
      if (index % 2 === 0) return part;
      return part === ANCHOR ? <span class="anchor" /> : ++marks > MOST_MARKS ? part : <mark>{part}</mark>;
    });
  const pieces = Anser.ansiToJson(asOnScreen(text).replace(NOT_SHOWN, ''), { use_classes: true, remove_empty: true });
  return (
    <>
      {pieces.map(({ content, fg, bg, fg_truecolor: ownFg, bg_truecolor: ownBg, decorations }) => {
        const style = { color: colourOf(fg, ownFg), backgroundColor: colourOf(bg, ownBg) };
        if (!fg && !bg && decorations.length === 0) return marked(content);
        return (
          <span class={[...decorations, bg ? 'filled' : ''].join(' ')} style={style}>
            {marked(content)}
          </span>
        );
      })}
    </>
  );
}

/** Of a line that a progress bar has written over and over, the last version. */
function asOnScreen(text: string): string {
  const last = (line: string): string =>
    line.includes(ANCHOR) ? line.replaceAll('\r', '\n').trimEnd() : (line.split('\r').findLast(Boolean) ?? '');
  return text.includes('\r') ? text.split('\n').map(last).join('\n') : text;
}

function colourOf(name: string | null, truecolor: string | null): string | undefined {
  if (!name) return undefined;
  if (name === 'ansi-truecolor') return `rgb(${truecolor ?? ''})`;
  const index = Number(/^ansi-palette-(\d+)$/.exec(name)?.[1]);
  if (Number.isNaN(index)) return `var(--${name.replace('bright-', '')})`;
  // xterm's 6 x 6 x 6 cube, and then its greys.
  const cube = [36, 6, 1]
    .map((weight) => Math.floor((index - 16) / weight) % 6)
    .map((level) => level && 55 + 40 * level);
  return `rgb(${(index < 232 ? cube : Array<number>(3).fill(8 + 10 * (index - 232))).join()})`;
}
