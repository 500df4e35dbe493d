import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { Ajv } from 'ajv';
import { parse } from 'yaml';
import { JOB_TYPES } from '../../jobtypes/catalog.ts';
import { publishedSchema } from '../../workload/definitions/published-schema.ts';
import { ROOT } from '../support/command.js';

const published = JSON.parse(readFileSync(`${ROOT}docs/workload.schema.json`, 'utf8'));
const validate = new Ajv({ allowUnionTypes: true, strictTypes: false }).compile(published);

test('docs/workload.schema.json is what `npm run schema` writes', () => {
  expect(published).toEqual(JSON.parse(JSON.stringify(publishedSchema(JOB_TYPES))));
});

test.each(readdirSync(`${ROOT}examples`).filter((name) => name.endsWith('.yaml')))('it accepts examples/%s', (name) => {
  validate(parse(readFileSync(`${ROOT}examples/${name}`, 'utf8')));
  expect(validate.errors).toBeNull();
});

test("it checks a job's settings against its type", () => {
  expect(validate({ streams: [{ name: 'S', jobs: [{ name: 'J', with: { scrpt: 'x' } }] }] })).toBe(false);
});
