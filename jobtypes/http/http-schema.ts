import { Type, type Static } from '@sinclair/typebox';
import { closed, duration, filledText, oneOf, text, textMap } from '../../workload/definitions/field-schemas.ts';
import { MAX_WORKLOAD_BYTES, type JobTypeSchema } from '../../workload/definitions/workload-schema.ts';
import { filePath, secretName, TLS_FILES } from '../worker/service-schemas.ts';

const headerName = Type.String({ pattern: "^[-!#$%&'*+.^_`|~0-9A-Za-z]{1,200}$", title: 'the name of a header' });
const headerValue = Type.String({
  maxLength: 16_384,
  pattern: '^[\\t\\u0020-\\u007e\\u00a0-\\u00ff]*$',
  title: 'one line of Latin-1 text',
});
const jsonPath = Type.String({
  maxLength: 1000,
  pattern: '^(?:(?:/[^/]*)+|(?:[^./\\[\\]]+|\\[[0-9]+\\])(?:\\.[^.\\[\\]]+|\\[[0-9]+\\])*)$',
  title: 'a path such as batch.items[0].id, or a JSON Pointer',
});
const propertyName = Type.String({ pattern: '^[A-Za-z_][A-Za-z0-9_]{0,63}$', title: 'letters, digits and "_"' });
const STATUS = { pattern: '^[2-5](?:[0-9]{2}|xx)$', minimum: 200, maximum: 599, title: 'a status such as 200 or 2xx' };

const HttpSettings = Type.Object(
  {
    url: filledText(16_384, 'An http:// or https:// URL'),
    method: Type.Optional(
      oneOf(['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS'], 'Default: POST with a body, else GET'),
    ),
    headers: Type.Optional(textMap(headerName, headerValue, 'Headers to send')),
    query: Type.Optional(textMap(text(1000), text(16_384), "Added to the URL's query, escaped")),
    body: Type.Optional(
      Type.Unsafe<string | object>({
        type: ['string', 'object', 'array'],
        maxLength: MAX_WORKLOAD_BYTES,
        title: 'text, a mapping or a list',
        description: 'Text is sent as it is, and a mapping or list as JSON',
      }),
    ),
    bodyFile: Type.Optional(filePath('A file on the agent to send')),
    outputFile: Type.Optional(filePath('Where the body of the answer goes. Default: the log')),
    user: Type.Optional(filledText(256, 'For basic authentication')),
    passwordSecret: Type.Optional(secretName("That user's password")),
    bearerSecret: Type.Optional(secretName('A bearer token')),
    headerSecrets: Type.Optional(textMap(headerName, secretName('Its value'), 'Headers whose values are secrets')),
    ...TLS_FILES,
    status: Type.Optional(
      Type.Unsafe<string | number | (string | number)[]>({
        ...STATUS,
        type: ['string', 'integer', 'array'],
        items: { ...STATUS, type: ['string', 'integer'] },
        minItems: 1,
        maxItems: 100,
        description: 'The statuses that mean success. Default: 2xx',
      }),
    ),
    expect: Type.Optional(
      Type.Unsafe<Record<string, string | number | boolean | null>>({
        type: 'object',
        propertyNames: jsonPath,
        additionalProperties: { type: ['string', 'number', 'boolean', 'null'], title: 'a single value' },
        maxProperties: 1000,
        description: 'Values that the JSON answer must have, by path',
      }),
    ),
    publish: Type.Optional(textMap(propertyName, jsonPath, 'Job properties to set from the JSON answer')),
    retries: Type.Optional(Type.Integer({ minimum: 0, maximum: 100, description: 'Further tries. Default: 0' })),
    retryDelay: Type.Optional(duration('Between tries. Default: 5s')),
  },
  closed,
);
export type HttpSettings = Static<typeof HttpSettings>;

export const httpSchema: JobTypeSchema = {
  name: 'http',
  settings: HttpSettings,
  check: (settings) => faultIn(settings as HttpSettings),
  advise: ({ headers = {} }: Partial<HttpSettings>) =>
    Object.keys(headers).some((name) => /^authorization$/i.test(name))
      ? 'all who see this definition see its Authorization header; use "bearerSecret", "passwordSecret" or "headerSecrets"'
      : undefined,
};

export function methodOf({ method, body, bodyFile }: HttpSettings): string {
  return method ?? ((body ?? bodyFile) === undefined ? 'GET' : 'POST');
}

function faultIn(settings: HttpSettings): string | undefined {
  const { url, body, bodyFile, user, passwordSecret, bearerSecret, cert, key, publish = {} } = settings;
  const names = [settings.headers, settings.headerSecrets].flatMap((given) => Object.keys(given ?? {}));
  const all = [...names, ...[user, bearerSecret].flatMap((given) => (given === undefined ? [] : 'Authorization'))];
  const twice = all.find((name, index) => all.findIndex((one) => one.toLowerCase() === name.toLowerCase()) < index);
  const framing = names.find((name) => /^(content-length|transfer-encoding|upgrade)$/i.test(name));
  // A variable may stand for any part of it.
  if (!url.includes('${') && !(/^https?:\/\//i.test(url) && URL.canParse(url)))
    return '"url" must be a URL that starts with http:// or https://';
  if (/^[^/]*\/\/[^/?#]*@/.test(url)) return '"url" must not hold credentials; use "user" and "passwordSecret"';
  if (body !== undefined && bodyFile !== undefined) return 'give "body" or "bodyFile", not both';
  if (hasInexactNumber(body)) return '"body" has a number that is too large to keep exactly; write the body as text';
  if (passwordSecret !== undefined && user === undefined) return '"passwordSecret" needs "user"';
  if (user?.includes(':')) return 'basic authentication allows no ":" in "user"';
  if (twice !== undefined) return `two settings give the header ${twice}; remove one`;
  if (framing !== undefined) return `the header ${framing} cannot be set; remove it`;
  if ((cert === undefined) !== (key === undefined)) return '"cert" and "key" go together';
  return Object.hasOwn(publish, 'status') ? 'the property "status" is the HTTP status; choose another name' : undefined;
}

function hasInexactNumber(value: unknown): boolean {
  if (typeof value === 'number') return !(Math.abs(value) <= Number.MAX_SAFE_INTEGER);
  return typeof value === 'object' && value !== null && Object.values(value).some(hasInexactNumber);
}
