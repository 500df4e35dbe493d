// Run as `node monitor.js ORDER_FILE`. The counterpart of IBM's MONPROC: sees one job through, and writes its report.
import { readFileSync, writeFileSync } from 'node:fs';
import { encodeNews, encodeReport } from './news-stream.ts';
import type { Order, Voice } from './order.ts';

const order = JSON.parse(readFileSync(process.argv[2] ?? '', 'utf8')) as Order;
const stopping = new AbortController();
process.on('SIGTERM', () => stopping.abort());
const voice: Voice = {
  tell: (news) => writeFileSync(1, encodeNews(news)),
  print: (bytes) => writeFileSync(1, encodeReport(Buffer.from(bytes))),
  stop: stopping.signal,
};
const { system } = order;
const outcome =
  'root' in system
    ? await (await import('./emulated-monitor.ts')).monitorEmulated(order, system.root, voice)
    : await (await import('./real/real-monitor.ts')).monitorReal(order, system.tools, voice);
voice.tell(outcome);
// For whoever misses the news.
process.exit(outcome.type === 'ended' ? Math.min(outcome.code, 255) : 1);
