import { Readable } from 'node:stream';
import { Type } from '@sinclair/typebox';
import type { FastifyReply } from 'fastify';
import { codePage } from '../../workload/code-page.ts';
import { outputDecoder } from '../../workload/output-decoder.ts';
import type { Job } from '../../workload/plan/records.ts';
import { isWaiting } from '../../workload/plan/status.ts';
import { Problem } from '../../workload/problem.ts';
import { framedLog, logHeader } from '../collector/log-frame.ts';
import { LogReader, type LogState } from '../collector/log-reader.ts';
import { LogMatches, searchLog } from '../collector/log-search.ts';
import { requireJob, requireOccurrence } from '../work/job-views.ts';
import { abortOnClose, closed, jobId, type Api, type Services } from './routing.ts';

// Keeps firewalls from forgetting the tail of a quiet job, and notices a reader that has vanished.
const KEEP_ALIVE_MS = 30_000;

const body = Type.Unknown({ description: 'The log, or the range of it that was asked for' });

const querystring = Type.Object(
  {
    attempt: Type.Optional(Type.Integer({ minimum: 1, maximum: 999_999_999, description: 'Default: the latest' })),
    raw: Type.Boolean({ default: false, description: "The job's own bytes, with no header or trailer" }),
    follow: Type.Boolean({ default: false, description: 'Keep sending until the job has ended' }),
    offset: Type.Integer({
      minimum: 0,
      maximum: Number.MAX_SAFE_INTEGER,
      default: 0,
      description: 'Skip this many bytes of output',
    }),
  },
  closed,
);

export function logRoutes(api: Api, { engine, collector, links }: Services): void {
  const description =
    'A raw log that is not followed honours a Range header, and x-outrider-missing-bytes says how much of it is still on the agent.';
  api.get(
    '/jobs/:id/log',
    {
      config: { role: 'viewer' },
      schema: {
        tags: ['jobs'],
        summary: "Read a job's log",
        description,
        params: Type.Object({ id: jobId }),
        querystring,
        produces: ['text/plain', 'application/octet-stream'],
        response: { 200: body, 206: body, 416: body },
      },
    },
    async ({ params: { id }, query: { attempt, raw, follow, offset }, headers, socket }, reply) => {
      const job = await requireJob(engine, id);
      const occurrence = await requireOccurrence(engine, job.occurrenceId);
      const reader = new LogReader(engine, collector, id, attemptNumber(job, attempt, follow), abortOnClose(reply));
      if (follow) socket.setKeepAlive(true, KEEP_ALIVE_MS);
      const state = follow
        ? await reader.begun()
        : await reader.caughtUp((agent) => links.transportOf(agent) !== undefined);

      void reply.type(raw ? 'application/octet-stream' : 'text/plain; charset=utf-8');
      if (!follow) void reply.header('x-outrider-missing-bytes', state.missingBytes);
      if (raw && !follow) return sendRange(reply, reader, state.size, offset, headers.range);
      const output = follow ? reader.tail(offset) : reader.read(offset, state.size);
      if (raw) return reply.send(byteStream(output));
      const header = logHeader(occurrence, state.job, state.attempt);
      void reply.header('x-outrider-header-bytes', Buffer.byteLength(header));
      const last = (): Promise<LogState> => (follow ? reader.state() : Promise.resolve(state));
      return reply.send(byteStream(framedLog(header, output, job.definition.encoding, last)));
    },
  );

  const { attempt, offset } = querystring.properties;
  const most = Type.Integer({ minimum: 1, maximum: 1000, default: 100 });
  api.get(
    '/jobs/:id/log/matches',
    {
      config: { role: 'viewer' },
      schema: {
        tags: ['jobs'],
        summary: "Search a job's output",
        description: 'For plain text, with ASCII letters in either case. One request reads up to 32 MiB.',
        params: Type.Object({ id: jobId }),
        querystring: Type.Object(
          { text: Type.String({ minLength: 1, maxLength: 200 }), attempt, offset, limit: most },
          closed,
        ),
        response: { 200: LogMatches },
      },
    },
    async ({ params: { id }, query }, reply) => {
      const job = await requireJob(engine, id);
      const { encoding = 'utf-8' } = job.definition;
      const reader = new LogReader(
        engine,
        collector,
        id,
        attemptNumber(job, query.attempt, false),
        abortOnClose(reply),
      );
      const decode = (bytes: Buffer): string => outputDecoder(encoding).write(bytes);
      return searchLog(reader, (await reader.state()).size, {
        ...query,
        bytes: codePage(encoding).encode(query.text),
        decode,
      });
    },
  );
}

/** A follower of a job that is waiting to run wants the attempt to come. */
function attemptNumber({ id, status, attemptCount }: Job, wanted: number | undefined, follow: boolean): number {
  const latest = Math.max(1, attemptCount + Number(follow && isWaiting(status)));
  if (wanted === undefined || wanted <= latest) return wanted ?? latest;
  throw new Problem('not-found', `Job ${id} has no attempt ${wanted}.`, `It has had ${attemptCount}.`);
}

function sendRange(
  reply: FastifyReply,
  reader: LogReader,
  size: number,
  offset: number,
  header: string | undefined,
): FastifyReply {
  const range = parseRange(header, size);
  const [start, end] = range ?? [Math.min(offset, size), size];
  if (range) {
    if (start >= end) return reply.code(416).header('content-range', `bytes */${size}`).send();
    void reply.code(206).header('content-range', `bytes ${start}-${end - 1}/${size}`);
  }
  return reply
    .header('accept-ranges', 'bytes')
    .header('content-length', end - start)
    .send(byteStream(reader.read(start, end)));
}

// HTTP lets a server ignore a Range that it does not support, such as a list of several.
function parseRange(header: string | undefined, size: number): [start: number, end: number] | undefined {
  const [, from, to] = /^bytes=(\d*)-(\d*)$/.exec(header ?? '') ?? [];
  if (from) return [Number(from), to ? Math.min(Number(to) + 1, size) : size];
  return to ? [Math.max(0, size - Number(to)), size] : undefined;
}

function byteStream(chunks: AsyncIterable<Uint8Array>): Readable {
  return Readable.from(chunks, { objectMode: false });
}
