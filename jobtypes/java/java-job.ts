import { delimiter } from 'node:path';
import { Problem } from '../../workload/problem.ts';
import { shellWords } from '../../workload/shell-words.ts';
import { jobProcess } from '../job-process.ts';
import type { JobContext, JobType } from '../job-type.ts';
import { findJava } from './find-java.ts';
import type { JavaSettings } from './java-schema.ts';

/** A Java program. The JVM is the job's own process. */
export const javaJob: JobType = {
  describe: (settings: JavaSettings) => shellWords([settings.java ?? 'java', ...argumentsOf(settings)]),

  async prepare(job, launcher) {
    const settings: JavaSettings = job.settings;
    const argv = [settings.java ?? (await javaFor(job)), ...argumentsOf(settings)];
    return launcher.prepare(jobProcess(job, () => ({ argv }), classpathOf(settings)));
  },

  recover: (handle, launcher) => launcher.recover(handle),
};

async function javaFor({ env }: JobContext): Promise<string> {
  const variables = env.JAVA_HOME || (env.PATH && (await findJava(env))) ? env : process.env;
  const java = await findJava(variables);
  if (java !== undefined) return java;
  const where = variables.JAVA_HOME ? `in JAVA_HOME, ${variables.JAVA_HOME}` : "on the agent's PATH";
  throw new Problem('not-found', `There is no Java ${where}.`, 'Install one, or set JAVA_HOME or the job\'s "java".');
}

function argumentsOf(settings: JavaSettings): string[] {
  const { jar = '', class: main, args = [], properties = {}, jvmOptions = [] } = settings;
  const classpath = classpathOf(settings).join(delimiter);
  return [
    ...jvmOptions,
    ...Object.entries(properties).map(([name, value]) => `-D${name}=${value}`),
    ...(main === undefined ? ['-jar', jar] : [...(classpath ? ['-cp', classpath] : []), main]),
    ...args,
  ];
}

function classpathOf({ jar, classpath = [] }: JavaSettings): string[] {
  return jar === undefined ? classpath : [jar, ...classpath];
}
