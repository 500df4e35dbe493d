import { denoSchema } from './deno/deno-schema.ts';
import { filewatchSchema } from './filewatch/filewatch-schema.ts';
import type { CatalogEntry } from './job-type.ts';
import { nativeSchema } from './native/native-schema.ts';

export const JOB_TYPES: readonly CatalogEntry[] = [
  { ...nativeSchema, load: async () => (await import('./native/native-job.ts')).nativeJob },
  { ...filewatchSchema, load: async () => (await import('./filewatch/filewatch-job.ts')).filewatchJob },
  {
    ...denoSchema,
    load: async () => (await import('./deno/deno-job.ts')).denoJob,
    isUsable: async () => (await (await import('./deno/find-deno.ts')).findDeno()) !== undefined,
  },
];
