import { isScalar, visit, type Document } from 'yaml';

/** Scripts that are legal YAML, and almost surely not what their author meant to run. */
export function scriptSlips(document: Document.Parsed, text: string): { offset: number; message: string }[] {
  const slips: { offset: number; message: string }[] = [];
  visit(document, {
    Pair(_index, { key, value }) {
      if (!isScalar(key) || !/^(run|script)$/i.test(key.source ?? '') || !isScalar(value) || value.type !== 'PLAIN')
        return;
      const [offset = 0, end = 0] = value.range ?? [];
      if (text.slice(offset, end).includes('\n')) {
        slips.push({
          offset,
          message: 'YAML joins these lines into one command; to keep them apart, put "|" after the colon',
        });
      } else if (/^ +#\S/.test(text.slice(end, end + 80))) {
        slips.push({
          offset: end,
          message: 'YAML takes the rest of this line for a comment; if it is not one, quote the command',
        });
      }
    },
  });
  return slips;
}
