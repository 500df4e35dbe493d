import type { News } from './order.ts';

// News is a line of JSON after a record separator. A separator in the report itself is written as one with an empty line.
const SEPARATOR = '\x1e';

export function encodeNews(news: News): string {
  return `${SEPARATOR}${JSON.stringify(news)}\n`;
}

export function encodeReport(bytes: Buffer): Buffer {
  return bytes.includes(SEPARATOR)
    ? Buffer.from(bytes.toString('latin1').replaceAll(SEPARATOR, `${SEPARATOR}\n`), 'latin1')
    : bytes;
}

/** Takes a monitor's output apart again, however it is split. */
export class NewsReader {
  #held = Buffer.alloc(0);

  *read(bytes: Buffer): Generator<Buffer | News> {
    let rest = Buffer.concat([this.#held, bytes]);
    for (let start; (start = rest.indexOf(SEPARATOR)) >= 0;) {
      if (start > 0) yield rest.subarray(0, start);
      const end = rest.indexOf('\n', start);
      this.#held = rest.subarray(start);
      if (end < 0) return;
      yield end === start + 1 ? Buffer.from(SEPARATOR) : parsed(rest.subarray(start, end + 1));
      rest = rest.subarray(end + 1);
    }
    this.#held = Buffer.alloc(0);
    if (rest.length > 0) yield rest;
  }
}

// Half a line can be lost to a full disk.
function parsed(line: Buffer): Buffer | News {
  try {
    return JSON.parse(line.subarray(1).toString()) as News;
  } catch {
    return line;
  }
}
