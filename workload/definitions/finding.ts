/** Keys and indexes from the top of a workload down to one value. */
export type Path = readonly (string | number)[];

/** One thing wrong, or doubtful, in a workload. */
export interface Finding {
  readonly severity: 'error' | 'warning';
  readonly path: Path;
  readonly message: string;
  /** It names something that another file, or a controller, may define. */
  readonly undefinedHere?: boolean;
}

/** More than this helps nobody, and each suggestion of a nearest name costs a scan. */
export const MAX_FINDINGS = 100;

export function errorAt(path: Path, message: string): Finding {
  return { severity: 'error', path, message };
}

export function isError({ severity }: { readonly severity: string }): boolean {
  return severity === 'error';
}

/** Adds to `findings` until there are too many errors. Warnings never crowd one out. */
export function limited(more: Iterable<Finding>, findings: Finding[] = []): Finding[] {
  let errors = findings.length;
  for (const finding of more) {
    if (isError(finding)) errors += 1;
    else if (findings.length >= MAX_FINDINGS) continue;
    findings.push(finding);
    if (errors === MAX_FINDINGS) break;
  }
  return findings;
}

/** `streams[0].jobs[2].timeout`. */
export function formatPath(path: Path): string {
  return path.map((step, index) => (typeof step === 'number' ? `[${step}]` : index ? `.${step}` : step)).join('');
}
