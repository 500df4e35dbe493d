import { readFileSync, statSync } from 'node:fs';
import { JOB_TYPES } from '../jobtypes/catalog.ts';
import { checkPolicy, Policy } from '../jobtypes/sandbox/policy-schema.ts';
import { readSettings } from '../workload/files/read-settings.ts';
import { formatDiagnostic } from '../workload/files/diagnostics.ts';
import { messageOf, Problem } from '../workload/problem.ts';

const MAX_BYTES = 1024 * 1024;

/** Any doubt is an error: to go on without a policy would be to allow everything. */
export function loadPolicy(path: string): Policy {
  const types = JOB_TYPES.map(({ name }) => name);
  const read = readSettings({ name: path, bytes: bytesOf(path) }, Policy, (policy) => checkPolicy(policy, types));
  if (read.value !== undefined) return read.value;
  throw new Problem(
    'invalid',
    read.diagnostics.map(formatDiagnostic).join('\n'),
    'Correct the policy. Nothing was run.',
  );
}

function bytesOf(path: string): Buffer {
  try {
    const file = statSync(path);
    if (!file.isFile()) throw new Error('it is not a file');
    if (file.size > MAX_BYTES) throw new Error('it is larger than the limit of 1 MiB');
    if (process.platform !== 'win32' && (file.mode & 0o002) !== 0) throw new Error('every user can write to it');
    return readFileSync(path);
  } catch (error) {
    const remedy = 'Mend that, or name another with --policy. An agent forgets its policy with --no-policy.';
    throw new Problem('invalid', `Cannot use the policy ${path}: ${messageOf(error)}.`, remedy);
  }
}
