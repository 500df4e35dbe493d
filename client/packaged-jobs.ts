/** The settings of job types that packages add, by name. Declare yours with `declare module 'outrider'`. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- users merge their own members into it
export interface PackagedJobTypes {}

export type PackagedJob = {
  [Name in keyof PackagedJobTypes]: { type: Name; with?: PackagedJobTypes[Name] };
}[keyof PackagedJobTypes];
