import type { Static, TObject } from '@sinclair/typebox';
import type { Finding } from '../definitions/finding.ts';
import { schemaFindings } from '../definitions/schema-findings.ts';
import { decodeText } from './decode-text.ts';
import type { Diagnostic } from './diagnostics.ts';
import type { WorkloadFile } from './read-workload.ts';
import { YamlError, YamlFile } from './yaml-document.ts';
import { workloadValue } from './yaml-value.ts';

/** Reads a YAML or JSON file of settings as workloads are read. `value` is there only if nothing is wrong. */
export function readSettings<Schema extends TObject>(
  { name: file, bytes }: WorkloadFile,
  schema: Schema,
  check: (value: Static<Schema>) => Iterable<Finding>,
): { value?: Static<Schema>; diagnostics: Diagnostic[] } {
  const decoded = decodeText(bytes, undefined);
  if (decoded.kind === 'unreadable')
    return { diagnostics: [{ file, line: decoded.line, column: 1, severity: 'error', message: decoded.message }] };
  const yaml = new YamlFile(decoded.text);
  try {
    const [document, second] = yaml.parse();
    if (document === undefined) throw new YamlError('the file is empty; write {} if that is meant', 0);
    if (second) throw new YamlError('the file has a second document; merge the two', second.range[0]);
    const value = workloadValue(document, [], schema) as Static<Schema>;
    const shape = schemaFindings(schema, value, [], 'the file');
    const findings = shape.length > 0 ? shape : [...check(value)];
    const diagnostics = findings.map(({ path, ...finding }) => ({
      file,
      ...yaml.positionOf(document, path),
      ...finding,
    }));
    return { value: diagnostics.length > 0 ? undefined : value, diagnostics };
  } catch (error) {
    if (!(error instanceof YamlError)) throw error;
    return { diagnostics: [{ file, ...yaml.positionAt(error.offset), severity: 'error', message: error.message }] };
  }
}
