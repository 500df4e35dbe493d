// Writes docs/workload.schema.json from the built schemas.
import { writeFileSync } from 'node:fs';
import { JOB_TYPES } from '../dist/jobtypes/catalog.js';
import { publishedSchema } from '../dist/workload/definitions/published-schema.js';

const path = new URL('../docs/workload.schema.json', import.meta.url);
writeFileSync(path, `${JSON.stringify(publishedSchema(JOB_TYPES), undefined, 2)}\n`);
