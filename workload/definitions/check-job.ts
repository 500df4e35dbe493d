import { findCodePage } from '../code-page.ts';
import { parseDuration } from '../duration.ts';
import { quote } from '../names.ts';
import { hasAndAfterOr, parseCondition } from '../success-condition.ts';
import { errorAt, type Finding, type Path } from './finding.ts';
import { checkConfinement } from './permission-schemas.ts';
import { schemaFindings } from './schema-findings.ts';
import { typeAndSettings, type JobDefinition, type JobTypeSchema } from './workload-schema.ts';

/** The rules for one job, beyond those of its schema. */
export function* checkJob(job: JobDefinition, types: readonly JobTypeSchema[], path: Path): Generator<Finding> {
  yield* checkType(job, types, path);
  yield* checkConfinement(job, path);
  if (job.timeout !== undefined && parseDuration(job.timeout) === 0) {
    yield errorAt([...path, 'timeout'], '"timeout" must be more than zero; leave it out for no limit');
  }
  if (job.encoding !== undefined && !findCodePage(job.encoding)) {
    yield errorAt(
      [...path, 'encoding'],
      `unknown encoding ${quote(job.encoding)}; use a name such as latin2, cp1252 or IBM-037`,
    );
  }
  for (const variable of Object.keys(job.secrets ?? {}).filter((name) => Object.hasOwn(job.env ?? {}, name))) {
    yield errorAt([...path, 'secrets', variable], `${variable} is in both "env" and "secrets"; remove one`);
  }
  if (job.success !== undefined) yield* checkSuccess(job.success, [...path, 'success']);
  for (const [name, text] of Object.entries(job.conditions ?? {}))
    yield* checkSuccess(text, [...path, 'conditions', name]);
}

function* checkType(job: JobDefinition, types: readonly JobTypeSchema[], path: Path): Generator<Finding> {
  const { type: typeName, settings } = typeAndSettings(job);
  const type = types.find(({ name }) => name === typeName);
  if (type === undefined) {
    const known = types.map(({ name }) => name).join(', ');
    yield errorAt([...path, 'type'], `unknown job type ${quote(job.type)}; use one of: ${known}`);
  } else if (job.member !== undefined) {
    if ((job.run ?? job.with) !== undefined)
      yield errorAt([...path, 'member'], '"member" says what to run, so it does not go with "run" or "with"');
  } else if (job.uses !== undefined && (job.run ?? job.with) === undefined) {
    return;
  } else if (job.run !== undefined) {
    if (typeName !== 'native' || job.with !== undefined) {
      yield errorAt([...path, 'run'], '"run" is short for type: native, with: { script }; give one form or the other');
    }
  } else if (job.with === undefined) {
    yield errorAt(path, `job ${quote(job.name)} has nothing to do; give it "run", or "type" and "with"`);
  } else {
    const findings = schemaFindings(type.settings, settings, [...path, 'with']);
    const message = findings.length === 0 ? type.check?.(settings) : undefined;
    yield* message === undefined ? findings : [errorAt([...path, 'with'], message)];
    const advice =
      findings.length === 0 && message === undefined && !job.substitute ? type.advise?.(settings) : undefined;
    if (advice) yield { severity: 'warning', path: [...path, 'with'], message: advice };
  }
}

function* checkSuccess(text: string, path: Path): Generator<Finding> {
  const parsed = parseCondition(text);
  if (parsed.kind === 'malformed') {
    yield errorAt(path, `${quote(path.at(-1))} must be a condition such as RC <= 4: ${parsed.message}`);
  } else if (hasAndAfterOr(parsed.condition)) {
    const message = `${quote(path.at(-1))} is read from left to right, so A OR B AND C means (A OR B) AND C; add parentheses`;
    yield { severity: 'warning', path, message };
  }
}
