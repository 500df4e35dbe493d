export { Problem, type ProblemCode } from '../workload/problem.ts';
export type * from './api.generated.ts';
export type * from './calls.ts';
export { Client } from './client.ts';
export type { PackagedJobTypes } from './packaged-jobs.ts';
