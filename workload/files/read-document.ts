import { checkWorkload } from '../definitions/check-workload.ts';
import { isError, MAX_FINDINGS, type Finding, type Path } from '../definitions/finding.ts';
import { schemaFindings } from '../definitions/schema-findings.ts';
import { WorkloadDocument, type JobTypeSchema } from '../definitions/workload-schema.ts';
import { Migration, TooManyErrors, MAX_IMPORT_ERRORS, type Reader, type Source } from '../import/migration.ts';
import { byPosition, type Diagnostic, type Place } from './diagnostics.ts';
import { lineIndex } from './line-index.ts';
import { scriptSlips } from './script-slips.ts';
import { YamlError, YamlFile } from './yaml-document.ts';
import { workloadValue } from './yaml-value.ts';

/** A document that has passed its checks, with the way back to where each definition is written. */
export interface PlacedDocument {
  readonly content: WorkloadDocument;
  readonly placeOf: (path: Path) => Place;
  /** Unset for YAML and JSON. */
  readonly importedFrom?: string;
}

export interface FileReading {
  readonly documents: PlacedDocument[];
  readonly diagnostics: Diagnostic[];
}

export function readNative(file: string, text: string, types: readonly JobTypeSchema[]): FileReading {
  const [yaml, diagnostics] = [new YamlFile(text), [] as Diagnostic[]];
  try {
    const parsed = yaml.parse();
    if (parsed.length === 0) throw new YamlError('the file is empty; a workload starts with "streams:"', 0);
    const documents = parsed.flatMap((document) => {
      const value = workloadValue(document, types);
      const placeOf = (path: Path): Place => ({ file, ...yaml.positionOf(document, path) });
      const found = checkWorkload(value, types).map(({ path, severity, message }) => ({
        ...placeOf(path),
        severity,
        message,
      }));
      diagnostics.push(...found.sort(byPosition));
      for (const { offset, message } of scriptSlips(document, text).slice(0, MAX_FINDINGS))
        diagnostics.push({ file, ...yaml.positionAt(offset), severity: 'warning', message });
      return found.some(isError) ? [] : { content: value as WorkloadDocument, placeOf };
    });
    return { documents, diagnostics };
  } catch (error) {
    if (!(error instanceof YamlError)) throw error;
    diagnostics.push({ file, ...yaml.positionAt(error.offset), severity: 'error', message: error.message });
    return { documents: [], diagnostics };
  }
}

/** What a reader converts then passes the checks of a native file, even where the reader has found errors of its own. */
export function readImported(
  file: string,
  source: Source,
  reader: Reader,
  types: readonly JobTypeSchema[],
): FileReading {
  const [migration, positionAt] = [new Migration(), lineIndex(source.text)];
  const remarks = (): Diagnostic[] =>
    migration.remarks.map(({ offset, ...remark }) => ({ file, ...positionAt(offset), ...remark }));
  let written: WorkloadDocument;
  try {
    written = reader.read(source, migration);
  } catch (error) {
    if (!(error instanceof TooManyErrors)) throw error;
    const [errors, message] = [
      remarks().filter(isError),
      `reading ${reader.format} stops here, after ${MAX_IMPORT_ERRORS} errors`,
    ];
    return {
      documents: [],
      diagnostics: [...errors, { file, line: 1, column: 1, ...errors.at(-1), severity: 'error', message }],
    };
  }
  const placeOf = (path: Path): Place => ({ file, ...positionAt(migration.offsetOf(written, path)) });
  // Readers leave unset keys undefined, and what is checked must be what is stored.
  const content = JSON.parse(JSON.stringify(written)) as WorkloadDocument;
  const own = remarks();
  const faulty = new Set(own.filter(isError).map(({ line }) => line));
  const found = allFindings(content, types).flatMap(({ path, severity, message }) => {
    // What a reader has had to leave out would be reported a second time, as missing.
    const isEcho = faulty.size > 0 && (faulty.has(placeOf(path).line) || /nothing to do|defines nothing/.test(message));
    return isEcho ? [] : { ...placeOf(path), severity, message };
  });
  const diagnostics = [...own, ...found].sort(byPosition);
  return {
    documents: diagnostics.some(isError) ? [] : [{ content, placeOf, importedFrom: reader.format }],
    diagnostics,
  };
}

/** A value of the wrong form keeps the deeper checks from running. So those are taken out, and the rest is checked again. */
function allFindings(content: WorkloadDocument, types: readonly JobTypeSchema[]): Finding[] {
  const malformed = schemaFindings(WorkloadDocument, content);
  if (malformed.length === 0) return checkWorkload(content, types);
  const rest = structuredClone(content);
  for (const { path } of malformed) {
    const depth = path[2] === 'jobs' && path.length > 4 ? 4 : 2;
    const owner = path.slice(0, depth).reduce<unknown>((value, step) => (value as Record<string, unknown>)[step], rest);
    if (path.length > depth && !['name', 'jobs'].includes(String(path[depth])))
      Reflect.deleteProperty(owner as object, path[depth] ?? '');
  }
  const isNew = ({ message }: Finding): boolean =>
    !/nothing to do|needs "|needs one of/.test(message) && !malformed.some((one) => one.message === message);
  return [...malformed, ...checkWorkload(rest, types).filter(isNew)];
}
