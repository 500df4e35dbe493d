// Writes docs/workload.schema.json and the client's types, from what the built controller serves.
import { writeFileSync } from 'node:fs';
import { clientTypes, TYPES_FILE } from './client-types/client-types.js';
import { servedSchemas } from './client-types/served-schemas.js';

const { openApi, workload } = await servedSchemas();
writeFileSync(new URL('../docs/workload.schema.json', import.meta.url), `${JSON.stringify(workload, undefined, 2)}\n`);
writeFileSync(TYPES_FILE, await clientTypes(openApi, workload));
