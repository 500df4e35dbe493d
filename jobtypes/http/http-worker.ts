import type { IncomingMessage } from 'node:http';
import { messageOf } from '../../workload/problem.ts';
import { DraftFile, endLine, jobLog, say, type Output } from '../worker/output.ts';
import { work, WorkFailure, type Work } from '../worker/work.ts';
import type { HttpSettings } from './http-schema.ts';
import { judgeJson, MAX_JSON_BYTES } from './json-answer.ts';
import { isAccepted, obtain } from './obtain.ts';
import { requestOf } from './request.ts';
import { RETURN_CODE } from './return-codes.ts';

await work(call);
// A server that answers early may never read the rest of the request.
process.exit();

async function call(settings: HttpSettings, job: Work): Promise<undefined> {
  const killed = new AbortController();
  process.on('SIGTERM', () => killed.abort());
  const request = requestOf(settings, job);
  const file = settings.outputFile === undefined ? undefined : new DraftFile(settings.outputFile);
  const wantsJson = (settings.expect ?? settings.publish) !== undefined;
  let body;
  try {
    const response = await obtain(request, settings, killed.signal);
    job.publish('status', String(response.statusCode));
    if (!isAccepted(response, settings)) {
      await receive(response, jobLog, 0).catch(() => undefined);
      const wanted = [settings.status ?? '2xx'].flat().join(' or ');
      throw new WorkFailure(RETURN_CODE.status, `The status is ${response.statusCode ?? 0}, not ${wanted}.`);
    }
    body = await receive(response, file ?? jobLog, wantsJson ? MAX_JSON_BYTES : 0);
  } catch (error) {
    file?.discard();
    throw error;
  }
  try {
    if (wantsJson) judgeJson(body, settings, job);
    file?.deliver();
  } catch (error) {
    // The request may be one that cannot be made again.
    if (file) say(`The answer is kept in ${file.path}.`);
    throw error instanceof WorkFailure ? error : notSaved(error);
  }
}

/** Passes the body on as it comes. Returns it too, if it has no more than `keep` bytes. */
async function receive(response: IncomingMessage, output: Output, keep: number): Promise<Buffer | undefined> {
  const kept = [];
  let length = 0;
  try {
    for await (const chunk of response as AsyncIterable<Buffer>) {
      output.write(chunk);
      length += chunk.length;
      if (length <= keep) kept.push(chunk);
    }
  } catch (error) {
    throw notSaved(error);
  } finally {
    endLine();
  }
  return length <= keep ? Buffer.concat(kept) : undefined;
}

function notSaved(error: unknown): WorkFailure {
  const cause = `its answer broke off or could not be saved: ${messageOf(error)}`;
  return new WorkFailure(RETURN_CODE.notSaved, `The server took the request, but ${cause}. A rerun sends it again.`);
}
