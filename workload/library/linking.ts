import type { Finding, Path } from '../definitions/finding.ts';
import type { DefinitionKind } from '../definitions/workload-schema.ts';
import { didYouMean, quote } from '../names.ts';
import type { Library } from './library.ts';

// A suggestion costs a scan of all names, and thousands of references may be open when files are checked one by one.
const MAX_SUGGESTIONS = 20;
const suggestions = new WeakMap<Library, number>();

/** What goes wrong while one stream is linked. Paths start at the stream. */
export class Linking {
  readonly findings: Finding[] = [];

  constructor(readonly library: Library) {}

  error(path: Path, message: string): void {
    this.findings.push({ severity: 'error', path, message });
  }

  warn(path: Path, message: string): void {
    this.findings.push({ severity: 'warning', path, message });
  }

  missing(path: Path, kind: DefinitionKind, name: string, what: string = kind): void {
    const made = suggestions.get(this.library) ?? 0;
    suggestions.set(this.library, made + 1);
    const names = made < MAX_SUGGESTIONS ? this.library.all(kind).map((other) => other.name) : [];
    const remedy = `${didYouMean(name, names)}Give its file too, or apply that first`;
    const message = `the ${what} ${quote(name)} is not defined. ${remedy}`;
    this.findings.push({ severity: 'error', path, message, undefinedHere: true });
  }
}
