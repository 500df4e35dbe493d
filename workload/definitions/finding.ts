/** Keys and indexes from the top of a workload down to one value. */
export type Path = readonly (string | number)[];

/** One thing wrong, or doubtful, in a workload. */
export interface Finding {
  readonly severity: 'error' | 'warning';
  readonly path: Path;
  readonly message: string;
}

/** More than this helps nobody, and each suggestion of a nearest name costs a scan. */
export const MAX_FINDINGS = 100;

export function errorAt(path: Path, message: string): Finding {
  return { severity: 'error', path, message };
}

/** `streams[0].jobs[2].timeout`. */
export function formatPath(path: Path): string {
  return path.map((step, index) => (typeof step === 'number' ? `[${step}]` : index ? `.${step}` : step)).join('');
}
