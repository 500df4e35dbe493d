import { workerType } from '../worker/worker-type.ts';
import { methodOf, type HttpSettings } from './http-schema.ts';

/** One HTTP request. */
export const httpJob = workerType<HttpSettings>({
  script: 'jobtypes/http/http-worker.js',
  describe: (settings) => `${methodOf(settings)} ${settings.url}`,
  secrets: ({ passwordSecret, bearerSecret, headerSecrets = {} }) => [
    passwordSecret,
    bearerSecret,
    ...Object.values(headerSecrets),
  ],
  reads: ({ bodyFile, ca, cert, key }) => [bodyFile, ca, cert, key],
});
