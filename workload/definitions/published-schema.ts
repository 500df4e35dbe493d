import { JobDefinition, StreamDefinition, WorkloadDocument, type JobTypeSchema } from './workload-schema.ts';

/** The JSON Schema of a workload file, with the settings of every job type, for editors and other tools. */
export function publishedSchema(types: readonly JobTypeSchema[]): object {
  const job = {
    ...JobDefinition,
    properties: {
      ...JobDefinition.properties,
      type: { ...JobDefinition.properties.type, enum: types.map(({ name }) => name) },
    },
    allOf: types.map(({ name, settings }) => ({
      if: { properties: { type: { const: name } }, required: name === 'native' ? [] : ['type'] },
      then: { properties: { with: settings } },
    })),
  };
  const jobs = { ...StreamDefinition.properties.jobs, items: job };
  const stream = { ...StreamDefinition, properties: { ...StreamDefinition.properties, jobs } };
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'Outrider workload file',
    ...WorkloadDocument,
    properties: {
      ...WorkloadDocument.properties,
      templates: { ...WorkloadDocument.properties.templates, items: job },
      streams: { ...WorkloadDocument.properties.streams, items: stream },
    },
  };
}
