import type { JobDefinition } from '../../workload/definitions/workload-schema.ts';
import { quote } from '../../workload/names.ts';
import type { Assignment } from '../../workload/plan/assignment.ts';
import { operationNumber } from '../../workload/plan/records.ts';
import { withTexts } from '../../workload/variables/job-texts.ts';
import { propertyKey, type JobValues } from '../../workload/variables/job-values.ts';
import { parseReference, spliceBraces, type Reference } from '../../workload/variables/references.ts';
import { own } from '../../workload/variables/scope.ts';
import { passwordSecretFor } from '../../workload/import/ibm-job-types.ts';
import type { AttemptContext } from '../attempts/attempt-context.ts';
import type { SealedSecret } from '../secrets/secret-store.ts';
import { ParamStore } from './param-store.ts';
import { schedulerVariables } from './scheduler-variables.ts';

export type Resolved =
  /** `secrets` are those whose values are now in the job's text. */
  | { readonly kind: 'job'; readonly job: JobDefinition; readonly secrets: readonly SealedSecret[] }
  | { readonly kind: 'nop' };

/** Tailors a member, and looks up the values that are known only now or only here. Throws if one is missing. */
export async function resolveJob(
  assignment: Assignment,
  values: JobValues,
  jobNumber: number,
  context: AttemptContext,
): Promise<Resolved> {
  const { substitute, envFrom = {}, member, ...written } = assignment.job;
  const secrets: SealedSecret[] = [];
  const open = (name: string): string => {
    const sealed = context.secrets.sealed(name);
    secrets.push(sealed);
    return context.secrets.open(sealed);
  };
  const find = (reference: Reference): string | undefined => {
    const { kind, name } = reference;
    if (kind === 'job') return own(values.properties, propertyKey(reference.job, name));
    if (kind === 'password') return open(passwordSecretFor(name.slice(name.indexOf('#') + 1)));
    if (kind === 'tws') return own(schedulerVariables(assignment, values, jobNumber, context), name);
    const param = kind === 'agent' ? new ParamStore(context.home ?? context.dataFolder).get(name) : undefined;
    return param && ('secret' in param ? open(param.secret) : param.value);
  };
  const valueOf = (reference: Reference): string | undefined =>
    find(reference) ?? (reference.kind === 'table' ? undefined : missing(reference));

  const job: JobDefinition = substitute ? withTexts(written, (text) => spliceBraces(text, valueOf)) : written;
  const looked = Object.entries(envFrom).map(([variable, text]) => {
    const reference = parseReference(text) ?? { kind: 'table', name: text };
    return [variable, find(reference) ?? missing(reference)] as const;
  });
  const keys = member === undefined ? {} : await keysOfMember(member, assignment, values, context);
  if (keys === undefined) return { kind: 'nop' };
  const env = { ...Object.fromEntries(looked), ...job.env, ...keys.env };
  return { kind: 'job', job: { ...job, ...(member && { type: undefined }), ...keys, env }, secrets };
}

async function keysOfMember(
  text: string,
  { stream, scheduledAt, job, position }: Assignment,
  { zone, tailoring, workstation, earliest, latest }: JobValues,
  { agent, clock }: AttemptContext,
): Promise<Partial<JobDefinition> | undefined> {
  const { startMember } = await import('../../workload/import/zos/start-member.ts');
  const started = startMember(text, {
    ...{ ...tailoring, zone, application: stream, inputArrival: scheduledAt, now: clock.now() },
    operation: {
      number: operationNumber({ definition: job, position }),
      jobName: job.name,
      extendedName: job.description ?? job.name,
      workstation: workstation ?? agent,
      inputArrival: earliest,
      latestStart: latest,
    },
  });
  if (started.kind === 'failed')
    throw new Error(`${started.code}: line ${started.line} of the member: ${started.message}`);
  return started.kind === 'job' ? started.keys : undefined;
}

// A command with a hole in it can do harm, as in rm -r ${job:FIND.folder}/*.
function missing(reference: Reference): never {
  const name = quote(reference.name);
  if (reference.kind === 'job')
    throw new Error(
      `OJCV: job ${quote(reference.job)} has not set the property ${name}. It must end first, and call jobprop`,
    );
  if (reference.kind === 'agent')
    throw new Error(`OJCV: this agent has no param ${name}. Set it with: outrider param -c`);
  throw new Error(`OJCV: there is no ${reference.kind === 'tws' ? 'tws ' : ''}variable ${name}`);
}
