import { nameKey } from '../../names.ts';

/** For the stream and the job: the file's name without its extension, in upper case. */
export function memberName(file: string): string {
  const stem = file === '-' ? '' : file.replace(/(?<=.)\.[^.]*$/, '');
  // The limit leaves room for the suffix of a recovery job.
  return (
    nameKey(stem)
      .replace(/\p{Cc}/gu, '_')
      .slice(0, 190)
      .trim() || 'MEMBER'
  );
}
