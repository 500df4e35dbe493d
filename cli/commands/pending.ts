import type { OrderView } from '../../controller/planning/pending.ts';
import { ApiClient, type ClientOptions } from '../client/api-client.ts';
import { localTime, statusCell } from '../terminal/job-table.ts';
import { print, printJson, remark } from '../terminal/print.ts';
import { table } from '../terminal/table.ts';

// What came too late stays in view for this long, so that whoever gave it finds out.
const RECENT_MS = 7 * 86_400_000;

export async function pending(options: ClientOptions & { all?: boolean }): Promise<void> {
  const query = { status: options.all ? undefined : ['pending', 'too-late'] };
  const orders = await new ApiClient(options).list<OrderView>('/orders', query, ({ id }) => id);
  const found = orders.filter(
    ({ answeredAt }) => options.all ?? (answeredAt === null || Date.now() - Date.parse(answeredAt) < RECENT_MS),
  );
  const rows = found.map(({ givenAt, agent, status, actor, occurrence, description, message }) => [
    ...[localTime(givenAt), agent, statusCell(status), actor, occurrence],
    message ? `${description}: ${message}` : description,
  ]);
  if (options.json) printJson(found);
  else
    print(
      rows.length > 0
        ? table(['GIVEN', 'AGENT', 'STATUS', 'BY', 'OCCURRENCE', 'COMMAND'], rows).join('\n')
        : 'Nothing is pending.',
    );
}

export function remarkOnPending(orders: readonly OrderView[]): void {
  for (const { agent, description } of orders)
    remark(`outrider: pending until ${agent} is linked: ${description}. See: outrider pending`);
}
