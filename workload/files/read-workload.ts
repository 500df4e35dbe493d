import { checkWorkload } from '../definitions/check-workload.ts';
import type { Finding } from '../definitions/finding.ts';
import type { JobTypeSchema, StreamDefinition, Workload } from '../definitions/workload-schema.ts';
import { nameKey, quote } from '../names.ts';
import { decodeText } from './decode-text.ts';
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

interface PlacedStream {
  readonly stream: StreamDefinition;
  readonly place: () => Position & { file: string };
}

/** Reads files as one workload. */
export function readWorkload(files: readonly WorkloadFile[], types: readonly JobTypeSchema[]): Reading {
  const diagnostics: Diagnostic[] = [];
  const streams = new Map<string, PlacedStream>();
  for (const placed of files.flatMap((file) => readFile(file, types, diagnostics))) {
    const { name } = placed.stream;
    const earlier = streams.get(nameKey(name))?.place();
    if (earlier === undefined) streams.set(nameKey(name), placed);
    else {
      const message = `stream ${quote(name)} is also defined at ${earlier.file}:${earlier.line}; rename one of them`;
      diagnostics.push({ ...placed.place(), severity: 'error', message });
    }
  }
  if (diagnostics.some(({ severity }) => severity === 'error')) return { diagnostics };
  return { workload: { streams: [...streams.values()].map(({ stream }) => stream) }, diagnostics };
}

export function formatDiagnostic({ file, line, column, severity, message }: Diagnostic): string {
  return `${file}:${line}:${column}: ${severity === 'warning' ? 'warning: ' : ''}${message}`;
}

function readFile(source: WorkloadFile, types: readonly JobTypeSchema[], diagnostics: Diagnostic[]): PlacedStream[] {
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
      diagnostics.push(...found);
      if (found.some(({ severity }) => severity === 'error')) return [];
      return (value as Workload).streams.map((stream, index) => ({
        stream,
        place: () => ({ file, ...yaml.positionOf(document, ['streams', index, 'name']) }),
      }));
    });
  } catch (error) {
    if (!(error instanceof YamlError)) throw error;
    diagnostics.push({ file, ...yaml.positionAt(error.offset), severity: 'error', message: error.message });
    return [];
  }
}
