import type { Attempt } from './records.ts';

/** The four characters by which z/OS would show a failure. A longer return code keeps its leading digits, as it does there. */
export function errorCodeOf({ status, returnCode, message }: Attempt): string | undefined {
  if (status === 'FAIL') return /^(OJCV|JCLI):/.exec(message ?? '')?.[1] ?? 'OSUB';
  if (status !== 'ABEND' || returnCode === null) return undefined;
  const digits = String(Math.abs(returnCode));
  return returnCode < 0 ? `-${digits.padStart(3, '0').slice(0, 3)}` : digits.padStart(4, '0').slice(0, 4);
}
