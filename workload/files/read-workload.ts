import { checkTogether, type Elsewhere } from '../definitions/check-together.ts';
import { checkWorkload } from '../definitions/check-workload.ts';
import { isError, limited, MAX_FINDINGS, type Finding, type Path } from '../definitions/finding.ts';
import {
  DEFINITION_KINDS,
  type DefinitionKind,
  type JobTypeSchema,
  type Workload,
  type WorkloadDocument,
} from '../definitions/workload-schema.ts';
import { nameKey, quote } from '../names.ts';
import { decodeText } from './decode-text.ts';
import { scriptSlips } from './script-slips.ts';
import { YamlError, YamlFile, type Position } from './yaml-document.ts';
import { workloadValue } from './yaml-value.ts';

export interface WorkloadFile {
  readonly name: string;
  readonly bytes: Buffer;
  readonly encoding?: string;
}

export interface Diagnostic extends Position, Pick<Finding, 'severity' | 'message'> {
  readonly file: string;
}

/** `workload` is there unless one of the diagnostics is an error. */
export interface Reading {
  readonly workload?: Workload;
  readonly diagnostics: readonly Diagnostic[];
}

type Place = Position & { file: string };

/** A document that has passed its checks, with the way back to where each definition is written. */
interface PlacedDocument {
  readonly content: WorkloadDocument;
  readonly placeOf: (path: Path) => Place;
}

/** Reads files as one workload. */
export function readWorkload(
  files: readonly WorkloadFile[],
  types: readonly JobTypeSchema[],
  elsewhere: Elsewhere = 'maybe',
): Reading {
  const diagnostics: Diagnostic[] = [];
  const documents = files.flatMap((file) => readFile(file, types, diagnostics));
  diagnostics.push(...DEFINITION_KINDS.flatMap((kind) => definedTwice(documents, kind)));
  // A document with an error is left out, and what it defines would then seem to be missing.
  if (diagnostics.some(isError)) return { diagnostics };
  const lists = DEFINITION_KINDS.map(
    (kind) => [`${kind}s`, documents.flatMap(({ content }) => listIn(content, kind))] as const,
  );
  const workload = Object.fromEntries(lists.filter(([, list]) => list.length > 0)) as Partial<Workload>;
  const whole = { ...workload, streams: workload.streams ?? [] };
  const known = new Set(diagnostics.map(formatDiagnostic));
  diagnostics.push(
    ...faultsBetween(documents, whole, elsewhere).filter((found) => !known.has(formatDiagnostic(found))),
  );
  return diagnostics.some(isError) ? { diagnostics } : { workload: whole, diagnostics };
}

function faultsBetween(documents: readonly PlacedDocument[], workload: Workload, elsewhere: Elsewhere): Diagnostic[] {
  const origins = documents.flatMap(({ content, placeOf }) =>
    (content.streams ?? []).map((_, index) => ({ index, placeOf })),
  );
  return limited(checkTogether(workload, elsewhere)).flatMap(({ path: [, stream, ...rest], ...finding }) => {
    const origin = origins[Number(stream)];
    return origin ? { ...origin.placeOf(['streams', origin.index, ...rest]), ...finding } : [];
  });
}

function listIn(content: WorkloadDocument, kind: DefinitionKind): readonly { name: string }[] {
  return content[`${kind}s`] ?? [];
}

function definedTwice(documents: readonly PlacedDocument[], kind: DefinitionKind): Diagnostic[] {
  const places = new Map<string, () => Place>();
  const diagnostics: Diagnostic[] = [];
  for (const { content, placeOf } of documents) {
    for (const [index, { name }] of listIn(content, kind).entries()) {
      const place = (): Place => placeOf([`${kind}s`, index, 'name']);
      const earlier = places.get(nameKey(name))?.();
      if (earlier === undefined) places.set(nameKey(name), place);
      else if (diagnostics.length < MAX_FINDINGS) {
        const message = `${kind} ${quote(name)} is also defined at ${earlier.file}:${earlier.line}; rename one of them`;
        diagnostics.push({ ...place(), severity: 'error', message });
      }
    }
  }
  return diagnostics;
}

export function formatDiagnostic({ file, line, column, severity, message }: Diagnostic): string {
  return `${file}:${line}:${column}: ${severity === 'warning' ? 'warning: ' : ''}${message}`;
}

function readFile(source: WorkloadFile, types: readonly JobTypeSchema[], diagnostics: Diagnostic[]): PlacedDocument[] {
  const file = source.name;
  const decoded = decodeText(source.bytes, source.encoding);
  if (decoded.kind === 'unreadable') {
    diagnostics.push({ file, line: decoded.line, column: 1, severity: 'error', message: decoded.message });
    return [];
  }
  if (decoded.warning) diagnostics.push({ file, column: 1, severity: 'warning', ...decoded.warning });
  const yaml = new YamlFile(decoded.text);
  try {
    const documents = yaml.parse();
    if (documents.length === 0) throw new YamlError('the file is empty; a workload starts with "streams:"', 0);
    return documents.flatMap((document) => {
      const value = workloadValue(document, types);
      const found = checkWorkload(value, types)
        .map(({ path, ...finding }) => ({ file, ...yaml.positionOf(document, path), ...finding }))
        .sort((a, b) => a.line - b.line || a.column - b.column);
      const slips = scriptSlips(document, decoded.text).slice(0, MAX_FINDINGS);
      diagnostics.push(...found);
      for (const { offset, message } of slips)
        diagnostics.push({ file, ...yaml.positionAt(offset), severity: 'warning', message });
      if (found.some(isError)) return [];
      return {
        content: value as WorkloadDocument,
        placeOf: (path: Path) => ({ file, ...yaml.positionOf(document, path) }),
      };
    });
  } catch (error) {
    if (!(error instanceof YamlError)) throw error;
    diagnostics.push({ file, ...yaml.positionAt(error.offset), severity: 'error', message: error.message });
    return [];
  }
}
