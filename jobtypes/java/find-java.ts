import { join } from 'node:path';
import { locateProgram } from '../sandbox/grants.ts';

const PROGRAM = process.platform === 'win32' ? 'java.exe' : 'java';

/** Looks for the program without running it. A JAVA_HOME with no Java finds none, so that no other version runs unasked. */
export async function findJava({ JAVA_HOME, PATH = '' }: NodeJS.ProcessEnv): Promise<string | undefined> {
  const name = JAVA_HOME ? join(JAVA_HOME, 'bin', PROGRAM) : PROGRAM;
  const found = await locateProgram(name, { cwd: '/', searchPath: PATH }).catch(() => undefined);
  return found?.isExecutable ? found.path : undefined;
}
