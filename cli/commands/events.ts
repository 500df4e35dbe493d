import type { EventView } from '../../controller/engine/history.ts';
import { ApiClient, POLL_SECONDS, type ClientOptions } from '../client/api-client.ts';
import { patiently } from '../client/patiently.ts';
import { localTime } from '../terminal/job-table.ts';
import { print, printJson } from '../terminal/print.ts';
import { paint, printable, statusColour } from '../terminal/text.ts';

interface EventsOptions extends ClientOptions {
  readonly follow?: boolean;
  readonly after?: number;
  readonly last?: number;
  readonly occurrence?: string;
  readonly job?: string;
}

// Fixed, so that lines stay aligned as they keep coming.
const WIDTHS = { seq: 7, type: 20, status: 5 };

export async function events(options: EventsOptions): Promise<void> {
  const { follow, json, last, occurrence, job } = options;
  const api = new ApiClient(options);
  let after = options.after ?? 0;
  let page = (await api.list<EventView>('/events', { occurrence, job, after }, ({ seq }) => seq, last)).filter(
    ({ seq }) => seq > after,
  );
  if (json && !follow) {
    printJson(page);
    return;
  }
  for (;;) {
    if (page.length > 0) print(page.map((event) => (json ? JSON.stringify(event) : line(event))).join('\n'));
    if (!follow) return;
    after = page.at(-1)?.seq ?? after;
    page = await patiently(() => api.get<EventView[]>('/events', { occurrence, job, after, wait: POLL_SECONDS }));
  }
}

function line({ seq, at, type, status = '', stream, name, job, occurrence, agent, actor, message }: EventView): string {
  const subject = [
    [stream, name].filter(Boolean).join('.'),
    job ?? occurrence,
    agent && `${job ? 'on ' : ''}${agent}`,
    actor && `by ${actor}`,
  ];
  return [
    paint(String(seq).padStart(WIDTHS.seq), 'dim'),
    localTime(at),
    type.padEnd(WIDTHS.type),
    paint(status.padEnd(WIDTHS.status), statusColour(status)),
    printable([subject.filter(Boolean).join(' '), message].filter(Boolean).join(': ')),
  ].join('  ');
}
