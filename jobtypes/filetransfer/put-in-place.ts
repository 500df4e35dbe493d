import { messageOf } from '../../workload/problem.ts';
import { isBroken, TransferFailure } from './failures.ts';
import { isListed, temporaryBeside, type End } from './pair-files.ts';

/** Gives a complete copy its real name. */
export async function putInPlace(draft: End, target: End): Promise<void> {
  const { side, path } = target;
  try {
    await side.rename(draft.path, path);
  } catch (error) {
    if (isBroken(error)) {
      const doubt = `It is unknown whether ${path} has arrived: look on the server before you rerun the job.`;
      throw new TransferFailure('broken', `${error.message} ${doubt}`);
    }
    if (side.fault === 'localFile' || !(await isFile(target))) throw error;
    await replaceInSteps(draft, target, error);
  }
}

async function isFile(end: End): Promise<boolean> {
  const facts = await end.side.stat(end.path);
  return facts ? facts.kind === 'file' : isListed(end).catch(() => false);
}

/** For a server that renames nothing onto an existing file. The old one is kept until the new one is in place. */
async function replaceInSteps(draft: End, target: End, refusal: unknown): Promise<void> {
  const { side, path } = target;
  const aside = temporaryBeside(target, 'old').path;
  const inDoubt = (error: unknown): TransferFailure =>
    new TransferFailure(
      isBroken(error) ? 'broken' : 'remoteFile',
      `${messageOf(error)} Look on the server before you rerun the job: the old ${path} may now be ${aside}.`,
    );
  await side.rename(path, aside).catch((error: unknown) => {
    throw isBroken(error) ? inDoubt(error) : refusal;
  });
  try {
    await side.rename(draft.path, path);
  } catch (error) {
    await side.rename(aside, path).catch(() => Promise.reject(inDoubt(error)));
    throw error;
  }
  await side.remove(aside).catch(() => console.log(`The old ${path} is left as ${aside}`));
}
