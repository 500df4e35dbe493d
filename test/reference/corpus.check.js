import { existsSync, readFileSync } from 'node:fs';
import { expect } from '@jest/globals';
import { stringify } from 'yaml';
import { writeComposer } from '../../workload/export/write-composer.ts';
import { needs, REFERENCE } from '../support/needs.js';
import { modelOf, read } from '../support/reading.js';

const textOf = (path) => readFileSync(`${REFERENCE}corpus/${path}`, 'utf8');
const ROW = /^\| `([^`]+)` \|.*\| (\d+) \| (\d+) \| (\d+) \| (.*) \|$/gm;
const rows = existsSync(REFERENCE) ? [...textOf('SOURCES.md').matchAll(ROW)] : [];

needs('reference files')(
  'every file of the corpus reads with its counts, or is refused where that is acceptable',
  () => {
    const mapping = rows.map(([, path]) => path).find((path) => path.endsWith('.properties'));
    const siblings = { [mapping.split('/')[1]]: textOf(mapping) };
    const found = rows.map(([, path]) => {
      const { workload, errors } = read({ [path]: textOf(path) }, { siblings });
      if (errors.length > 0) return [path, 'refused'];
      const entries = workload.streams.flatMap(({ jobs }) => jobs);
      const defined = (workload.templates?.length ?? 0) + entries.filter(({ uses }) => !uses).length;
      return [path, `${defined} ${workload.streams.length} ${entries.length}`];
    });
    expect(found).toHaveLength(29);
    expect(found).toEqual(
      rows.map(([, path, ...rest]) => [path, rest[3].includes('(!)') ? 'refused' : rest.slice(0, 3).join(' ')]),
    );
  },
);

needs('reference files')(
  'every composer file of the corpus survives export and import, as YAML and as composer',
  () => {
    const paths = rows
      .filter(([row, path]) => path.startsWith('composer/') && !row.includes('(!)'))
      .map(([, path]) => path);
    expect(paths).toContain('composer/jobstreams-ex1.txt');
    for (const model of paths.map((path) => modelOf(textOf(path)))) {
      expect(modelOf(writeComposer(model).text)).toEqual(model);
      // One follows a job that its stream lacks, which in YAML is an error.
      const { workload = model, errors } = read(stringify(model), { elsewhere: 'stored' });
      expect([workload, errors.filter((line) => !line.includes('JTEST'))]).toEqual([model, []]);
    }
  },
);
