import { Type } from '@sinclair/typebox';
import type { FastifyError, FastifyReply, FastifyRequest } from 'fastify';
import { HTTP_STATUS, problemBody } from '../../controller-link/http/failures.ts';
import type { Log } from '../../host/daemon-log.ts';
import { oneOf } from '../../workload/definitions/field-schemas.ts';
import { quote } from '../../workload/names.ts';
import { Problem } from '../../workload/problem.ts';
import { TooManyFailures } from '../access/failure-limit.ts';

export const ProblemView = Type.Object(
  { code: oneOf(Object.keys(HTTP_STATUS)), message: Type.String({ description: 'The cause' }), remedy: Type.String() },
  { description: 'The request was refused, and nothing was changed' },
);

const SEE_SPECIFICATION = 'The routes and their fields are described at /openapi.json.';

export function errorHandler(log: Log): (error: FastifyError, request: FastifyRequest, reply: FastifyReply) => void {
  return (error, request, reply) => {
    const problem = problemOf(error, request);
    if (problem instanceof TooManyFailures) sendProblem(reply.header('retry-after', problem.seconds), problem, 429);
    else if (problem) sendProblem(reply, problem);
    else {
      log.error({ err: error, route: request.routeOptions.url }, 'A request failed');
      sendProblem(
        reply,
        new Problem('unavailable', 'The controller failed unexpectedly.', "See the controller's log."),
        500,
      );
    }
  };
}

export function notFound(request: FastifyRequest, reply: FastifyReply): void {
  sendProblem(
    reply,
    new Problem('not-found', `There is no route ${request.method} ${quote(request.url)}.`, SEE_SPECIFICATION),
  );
}

export function tooLarge(limit: number): Problem {
  return new Problem('too-large', `The request is larger than the limit of ${limit} bytes.`, 'Send less at a time.');
}

function problemOf(error: FastifyError, request: FastifyRequest): Problem | undefined {
  if (error instanceof Problem) return error;
  if (error.statusCode === 413) return tooLarge(request.routeOptions.bodyLimit);
  if (error.statusCode === 415)
    return new Problem(
      'invalid',
      "The body's type is not supported.",
      'Send the header Content-Type: application/json.',
    );
  if (error.statusCode === undefined || error.statusCode >= 500) return undefined;
  const [fault] = error.validation ?? [];
  const { additionalProperty, allowedValues } = fault?.params ?? {};
  const rule = (fault as { parentSchema?: { title?: string } } | undefined)?.parentSchema?.title;
  if (fault?.keyword === 'pattern' && rule) {
    return new Problem(
      'invalid',
      `${quote(fault.instancePath.slice(1))} must be ${rule}.`,
      'Correct it and try again.',
    );
  }
  const detail = additionalProperty ?? allowedValues;
  return new Problem(
    'invalid',
    `Bad request: ${error.message}${detail === undefined ? '' : ` (${quote(detail)})`}.`,
    SEE_SPECIFICATION,
  );
}

function sendProblem(reply: FastifyReply, problem: Problem, status = HTTP_STATUS[problem.code]): void {
  if (status === 401) void reply.header('www-authenticate', 'Bearer');
  void reply
    .code(status)
    .type('application/json')
    .send(JSON.stringify(problemBody(problem)));
}
