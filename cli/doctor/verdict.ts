import { messageOf, Problem } from '../../workload/problem.ts';

export type Check = 'link' | 'certificate' | 'clock' | 'permissions' | 'disk' | 'sandbox';

export interface Verdict {
  readonly check: Check;
  readonly status: 'ok' | 'warning' | 'failed' | 'skipped';
  readonly message: string;
  readonly remedy: string | null;
}

export function verdict(
  check: Check,
  status: Verdict['status'],
  message: string,
  remedy: string | null = null,
): Verdict {
  return { check, status, message, remedy };
}

export function failure(check: Check, error: unknown, remedy = 'Check the data folder.'): Verdict {
  return verdict(check, 'failed', messageOf(error), error instanceof Problem ? error.remedy : remedy);
}
