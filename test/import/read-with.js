import { Migration } from '../../workload/import/migration.ts';

/** Runs a reader. Each remark is given as "line: message". */
export function readWith(reader, text, { name = 'payday.txt', siblings = {} } = {}) {
  const migration = new Migration();
  const sibling = (wanted) => {
    const file = Object.keys(siblings).find((key) => key.toUpperCase() === wanted.toUpperCase());
    return file && { name: file, text: siblings[file] };
  };
  const document = reader.read({ name, text, sibling }, migration);
  const remarks = (wanted) =>
    migration.remarks
      .filter(({ severity }) => severity === wanted)
      .sort((a, b) => a.offset - b.offset)
      .map(({ offset, message }) => `${text.slice(0, offset).split('\n').length}: ${message}`);
  return {
    document,
    job: document.streams[0]?.jobs[0],
    errors: remarks('error'),
    warnings: remarks('warning'),
    kept: remarks('kept'),
  };
}

export function numbered(text) {
  return text
    .split('\n')
    .map((line, index) => line.padEnd(72) + String((index + 1) * 100).padStart(8, '0'))
    .join('\n');
}
