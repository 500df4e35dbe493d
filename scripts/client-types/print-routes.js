import { comment, union } from './print-type.js';

const PREFIX = '/api/v1';
const TABLES = { get: 'GetRoutes', post: 'PostRoutes', delete: 'DeleteRoutes', download: 'DownloadRoutes' };

/** One interface for each method of the client, from a path to what the route takes and answers. */
export function printRoutes({ paths }, printer, refine) {
  const rows = Object.fromEntries(Object.keys(TABLES).map((table) => [table, []]));
  for (const [fullPath, operations] of Object.entries(paths).filter(([path]) => path.startsWith(`${PREFIX}/`))) {
    const path = fullPath.slice(PREFIX.length);
    for (const [method, operation] of Object.entries(operations)) {
      const answers = Object.entries(operation.responses).flatMap(
        ([code, answer]) => (code < 300 && jsonOf(answer)) || [],
      );
      const table = answers.length > 0 ? method : method === 'get' && 'download';
      if (!(table in rows))
        throw new Error(`The client cannot call ${method} ${fullPath}. Use GET, or POST or DELETE with a JSON answer.`);
      const members = inputsOf(operation, printer);
      if (answers.length > 0)
        members.push(`answer: ${refine(path, union(answers.map((answer) => printer.print(answer))))}`);
      rows[table].push(
        `${comment(operation.summary)}'${path}': ${members.length > 0 ? `{${members.join(';')}}` : 'object'};`,
      );
    }
  }
  return Object.entries(TABLES).map(([table, name]) => `export interface ${name} {${rows[table].join('')}}`);
}

function inputsOf({ parameters = [], requestBody }, printer) {
  const members = Object.entries({ params: 'path', query: 'query' }).flatMap(([member, place]) => {
    const here = parameters.filter((parameter) => parameter.in === place);
    const properties = Object.fromEntries(
      here.map(({ name, description, schema }) => [name, { description, ...schema }]),
    );
    const required = here.filter(({ required, schema }) => required && !('default' in schema)).map(({ name }) => name);
    const type = printer.spellOut({ type: 'object', properties, required });
    return here.length > 0 ? `${member}${required.length > 0 ? '' : '?'}: ${type}` : [];
  });
  return requestBody ? [...members, `body: ${printer.print(jsonOf(requestBody))}`] : members;
}

function jsonOf({ content }) {
  return content?.['application/json']?.schema;
}
