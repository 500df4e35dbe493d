import { JOB_TYPES } from '../../jobtypes/catalog.ts';
import { formatDiagnostic } from '../../workload/files/diagnostics.ts';
import { readWorkload } from '../../workload/files/read-workload.ts';
import { READERS } from '../../workload/import/readers.ts';
import { Library } from '../../workload/library/library.ts';
import { link } from '../../workload/library/link.ts';

/** Reads texts or bytes as the files of one command: f1, f2 and so on, or by the names of a mapping. */
export function read(contents, { elsewhere = 'maybe', encoding, siblings = {}, ...options } = {}) {
  const isNamed = contents.constructor === Object;
  const named = isNamed ? Object.entries(contents) : [contents].flat().map((one, index) => [`f${index + 1}`, one]);
  const sibling = (name) => (name in siblings ? { name, text: siblings[name] } : undefined);
  const files = named.map(([name, content]) => ({ name, bytes: Buffer.from(content), encoding, sibling }));
  const { workload, diagnostics } = readWorkload(files, JOB_TYPES, elsewhere, { readers: READERS, ...options });
  const lines = (severity) => diagnostics.filter((one) => one.severity === severity).map(formatDiagnostic);
  return { workload, errors: lines('error'), warnings: lines('warning'), kept: lines('kept') };
}

/** The workload of files that must have no error. */
export function modelOf(contents, options) {
  const { workload, errors } = read(contents, options);
  if (errors.length > 0) throw new Error(errors.join('\n'));
  return workload;
}

export function linked(contents, options) {
  const workload = modelOf(contents, options);
  return workload.streams.map((stream) => link(stream, new Library(workload)).stream);
}

export function jsdl(type, body, attributes = '') {
  const namespaces = 'xmlns:jsdl="http://www.ibm.com/xmlns/prod/scheduling/1.0/jsdl" xmlns:x="urn:x"';
  return `<?xml version="1.0" encoding="UTF-8"?>
<jsdl:jobDefinition ${namespaces} ${attributes}>
  <jsdl:application name="${type}">
    ${body}
  </jsdl:application>
</jsdl:jobDefinition>`;
}
