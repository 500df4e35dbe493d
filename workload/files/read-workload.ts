import { checkTogether, type Elsewhere } from '../definitions/check-together.ts';
import { isError, limited, MAX_FINDINGS } from '../definitions/finding.ts';
import type { TableDefinition } from '../definitions/library-schemas.ts';
import {
  DEFINITION_KINDS,
  type DefinitionKind,
  type JobTypeSchema,
  type Workload,
} from '../definitions/workload-schema.ts';
import type { Reader, Source } from '../import/migration.ts';
import { withRenamedLogons } from '../import/renames.ts';
import { withSiteOptions, withIbmiJobs, type SiteOptions } from '../import/site-options.ts';
import { joinTables } from '../library/combine.ts';
import { withSettledNames } from '../library/stream-names.ts';
import { nameKey, quote } from '../names.ts';
import { decodeText } from './decode-text.ts';
import { formatDiagnostic, type Diagnostic, type Place } from './diagnostics.ts';
import { readImported, readNative, type FileReading, type PlacedDocument } from './read-document.ts';

export interface WorkloadFile {
  readonly name: string;
  readonly bytes: Buffer;
  readonly encoding?: string;
  readonly sibling?: Source['sibling'];
}

export interface ReadOptions extends SiteOptions {
  /** For the formats other than YAML and JSON. The first that recognises a file reads it. */
  readonly readers?: readonly Reader[];
}

/** `workload` is there unless one of the diagnostics is an error. */
export interface Reading {
  readonly workload?: Workload;
  readonly diagnostics: readonly Diagnostic[];
  readonly filesWithStreams?: readonly string[];
}

/** Reads files as one workload. */
export function readWorkload(
  files: readonly WorkloadFile[],
  types: readonly JobTypeSchema[],
  elsewhere: Elsewhere = 'maybe',
  options: ReadOptions = {},
): Reading {
  const readings = files.map((file) => readFile(file, types, options));
  const documents = withIbmiJobs(
    readings.flatMap((reading) => reading.documents).map((one) => withSiteOptions(one, options)),
  );
  const diagnostics = [
    ...readings.flatMap((reading) => reading.diagnostics),
    ...DEFINITION_KINDS.flatMap((kind) => definedTwice(documents, kind)),
  ];
  // A document with an error is left out, and what it defines would then seem to be missing.
  if (diagnostics.some(isError)) return { diagnostics };
  const workload = options.renames ? withRenamedLogons(combined(documents), options.renames) : combined(documents);
  const filesWithStreams = documents.flatMap(({ content, placeOf }) =>
    content.streams?.length ? placeOf([]).file : [],
  );
  const known = new Set(diagnostics.map(formatDiagnostic));
  for (const found of faultsBetween(documents, workload, elsewhere))
    if (known.size < known.add(formatDiagnostic(found)).size) diagnostics.push(found);
  return diagnostics.some(isError) ? { diagnostics } : { workload, diagnostics, filesWithStreams };
}

function readFile(
  source: WorkloadFile,
  types: readonly JobTypeSchema[],
  { readers = [], dateOrder, startOfDay }: ReadOptions,
): FileReading {
  const { name: file, sibling = () => undefined } = source;
  const decoded = decodeText(source.bytes, source.encoding);
  if (decoded.kind === 'unreadable')
    return {
      documents: [],
      diagnostics: [{ file, line: decoded.line, column: 1, severity: 'error', message: decoded.message }],
    };
  const { text, warning } = decoded;
  const reader = readers.find((one) => one.recognises(text));
  const { documents, diagnostics } = reader
    ? readImported(file, { name: file.replace(/^.*[/\\]/, ''), text, sibling, dateOrder, startOfDay }, reader, types)
    : readNative(file, text, types);
  return {
    documents,
    diagnostics: warning ? [{ file, column: 1, severity: 'warning', ...warning }, ...diagnostics] : diagnostics,
  };
}

function combined(documents: readonly PlacedDocument[]): Workload {
  const all = (kind: DefinitionKind): never[] =>
    documents.flatMap(({ content }) => (content[`${kind}s`] ?? []) as never[]);
  const tables = new Map<string, TableDefinition>();
  for (const table of all('table') as TableDefinition[])
    tables.set(nameKey(table.name), joinTables(tables.get(nameKey(table.name)), table));
  // Two members that fetch a third each bring it along.
  const members = new Map((all('member') as { name: string }[]).map((member) => [nameKey(member.name), member]));
  const lists = DEFINITION_KINDS.map(
    (kind) =>
      [
        `${kind}s`,
        kind === 'table' ? [...tables.values()] : kind === 'member' ? [...members.values()] : all(kind),
      ] as const,
  );
  return {
    ...Object.fromEntries(lists.filter(([, list]) => list.length > 0)),
    streams: withSettledNames(all('stream'), []),
  };
}

function faultsBetween(documents: readonly PlacedDocument[], workload: Workload, elsewhere: Elsewhere): Diagnostic[] {
  const origins = documents.flatMap((document) =>
    (document.content.streams ?? []).map((_, index) => ({ index, ...document })),
  );
  // IBM's exports come one kind of object to a file, so a file by itself lacks much that it names.
  function* findings(): ReturnType<typeof checkTogether> {
    for (const finding of checkTogether(workload, elsewhere)) {
      const isExcused =
        finding.undefinedHere && elsewhere === 'maybe' && origins[Number(finding.path[1])]?.importedFrom;
      yield isExcused ? { ...finding, severity: 'warning' } : finding;
    }
  }
  return limited(findings()).flatMap(({ path: [, stream, ...rest], severity, message }) => {
    const origin = origins[Number(stream)];
    return origin ? { ...origin.placeOf(['streams', origin.index, ...rest]), severity, message } : [];
  });
}

function definedTwice(documents: readonly PlacedDocument[], kind: DefinitionKind): Diagnostic[] {
  const seen = new Map<string, { place: () => Place; text?: string }>();
  const diagnostics: Diagnostic[] = [];
  for (const { content, placeOf } of documents) {
    const list: readonly { name: string; alias?: string; partial?: boolean; text?: string }[] =
      content[`${kind}s`] ?? [];
    for (const [index, { alias, partial, text, ...definition }] of list.entries()) {
      const name = kind === 'stream' ? (alias ?? definition.name) : definition.name;
      const place = (): Place => placeOf([`${kind}s`, index, 'name']);
      const earlier = seen.get(nameKey(name));
      if (partial ?? (kind === 'member' && earlier?.text === text)) continue;
      if (earlier === undefined) seen.set(nameKey(name), { place, text });
      else if (diagnostics.length < MAX_FINDINGS) {
        const { file, line } = earlier.place();
        const message = `${kind} ${quote(name)} is also defined at ${file}:${line}; rename one of them`;
        diagnostics.push({ ...place(), severity: 'error', message });
      }
    }
  }
  return diagnostics;
}
