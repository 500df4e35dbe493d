import { Readable } from 'node:stream';
import { Type } from '@sinclair/typebox';
import { Problem } from '../../workload/problem.ts';
import { eventFeed } from '../feed/event-feed.ts';
import { POSITION_PATTERN, POSITION_RULE } from '../feed/position.ts';
import { authenticate } from './authenticate.ts';
import { abortOnClose, closed, type Api, type Services } from './routing.ts';

// A reader that takes nothing for this long, not even a keep-alive, is cut off. It can resume.
const STALL_MS = 300_000;

const position = (description: string) =>
  Type.Optional(Type.String({ pattern: POSITION_PATTERN, title: POSITION_RULE, description }));

const querystring = Type.Object(
  {
    after: position('The last id or seq that was read; 0 for all that is kept; now for what is to come'),
    type: Type.Optional(
      Type.Array(Type.String({ pattern: '^[a-z.*-]{1,60}$', title: 'an event type, such as job.ended or agent.*' }), {
        maxItems: 100,
      }),
    ),
    keepAlive: Type.Integer({ minimum: 1, maximum: 60, default: 15, description: 'The most seconds of silence' }),
  },
  closed,
);

export function eventStreamRoutes(api: Api, { engine }: Services): void {
  api.get(
    '/events/stream',
    {
      config: { role: 'viewer' },
      schema: {
        tags: ['events'],
        summary: 'Follow the event history, as server-sent events',
        description: 'It ends with an event named position-lost or unauthorized, or else can be resumed.',
        querystring,
        headers: Type.Object({ 'last-event-id': position('Takes the place of `after`') }),
        produces: ['text/event-stream'],
        response: { 200: Type.Unknown({ description: 'One message for each event' }) },
      },
    },
    ({ query, headers, socket }, reply) => {
      const after = headers['last-event-id'] ?? query.after;
      if (after === undefined) {
        const remedy = 'Add ?after=now, ?after=0 for all that is kept, or the last id that you have read.';
        throw new Problem('invalid', 'The event stream needs a position to start from.', remedy);
      }
      const feed = eventFeed(engine, {
        after,
        types: query.type,
        keepAliveMs: query.keepAlive * 1000,
        abort: abortOnClose(reply),
        async authorize() {
          await authenticate(engine.store, reply.request, 'viewer');
        },
      });
      socket.setTimeout(STALL_MS);
      // nginx would otherwise hold events back until its buffer is full.
      void reply.type('text/event-stream; charset=utf-8').header('x-accel-buffering', 'no');
      return reply.send(Readable.from(feed, { objectMode: false }));
    },
  );
}
