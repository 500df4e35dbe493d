import { databaseSchema } from './database/database-schema.ts';
import { denoSchema } from './deno/deno-schema.ts';
import { fileTransferSchema } from './filetransfer/file-transfer-schema.ts';
import { filewatchSchema } from './filewatch/filewatch-schema.ts';
import { httpSchema } from './http/http-schema.ts';
import { ibmiSchema } from './ibmi/ibmi-schema.ts';
import { javaSchema } from './java/java-schema.ts';
import type { CatalogEntry } from './job-type.ts';
import { nativeSchema } from './native/native-schema.ts';
import { withPackagedTypes } from './packages/packaged-types.ts';
import { remoteCommandSchema } from './remotecommand/remote-command-schema.ts';

export const JOB_TYPES: readonly CatalogEntry[] = withPackagedTypes([
  { ...nativeSchema, load: async () => (await import('./native/native-job.ts')).nativeJob },
  { ...filewatchSchema, load: async () => (await import('./filewatch/filewatch-job.ts')).filewatchJob },
  { ...ibmiSchema, load: async () => (await import('./ibmi/ibmi-job.ts')).ibmiJob },
  {
    ...denoSchema,
    load: async () => (await import('./deno/deno-job.ts')).denoJob,
    isUsable: async () => (await (await import('./deno/find-deno.ts')).findDeno()) !== undefined,
  },
  { ...fileTransferSchema, load: async () => (await import('./filetransfer/file-transfer-job.ts')).fileTransferJob },
  {
    ...remoteCommandSchema,
    load: async () => (await import('./remotecommand/remote-command-job.ts')).remoteCommandJob,
  },
  { ...httpSchema, load: async () => (await import('./http/http-job.ts')).httpJob },
  { ...databaseSchema, load: async () => (await import('./database/database-job.ts')).databaseJob },
  {
    ...javaSchema,
    load: async () => (await import('./java/java-job.ts')).javaJob,
    isUsable: async () => (await (await import('./java/find-java.ts')).findJava(process.env)) !== undefined,
  },
]);
