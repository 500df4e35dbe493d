export interface WatchRequest {
  readonly condition: string;
  readonly path: string;
  /** In seconds. */
  readonly deadline: number;
  readonly interval: number;
  readonly returnCode: number;
}

const CONDITIONS = ['wcr', 'wmr', 'wmc', 'wmrc', 'wdl'];
const KEYWORDS = ['COND', 'FILE', 'DEADLINE', 'INTERVAL', 'RETCODE'];
// A value is never quoted, so it runs to the parenthesis before the next keyword.
const PARAMETER = /\s*(\w+)\((.*?)\)(?=\s*$|\s+\w+\()/gsy;

/** Reads what follows `FILEWATCH:`. */
export function readWatchRequest(text: string): WatchRequest {
  const values = new Map<string, string>();
  let end = 0;
  for (const { 0: whole, 1: word = '', 2: value = '' } of text.matchAll(PARAMETER)) {
    const keyword = word.toUpperCase();
    if (!KEYWORDS.includes(keyword)) throw fault(`has no parameter ${keyword}; it takes ${KEYWORDS.join(', ')}`);
    if (values.has(keyword)) throw fault(`has ${keyword} twice`);
    values.set(keyword, value.trim());
    end += whole.length;
  }
  if (text.slice(end).trim() !== '')
    throw fault(
      `takes only KEYWORD(value), with no blank before the "(": see column ${end + text.slice(end).search(/\S/) + 1}`,
    );
  const required = (keyword: string): string => values.get(keyword) ?? raise(`needs ${keyword}`);
  const number = (keyword: string, least: number, most: number, otherwise?: number): number => {
    const value = otherwise === undefined || values.has(keyword) ? required(keyword) : String(otherwise);
    const fits = /^\d+$/.test(value) && Number(value) >= least && Number(value) <= most;
    return fits ? Number(value) : raise(`needs ${keyword} to be from ${least} to ${most}, not ${value}`);
  };
  const [condition, path, deadline] = [
    required('COND').toLowerCase(),
    required('FILE'),
    number('DEADLINE', 30, 31_536_000),
  ];
  if (!CONDITIONS.includes(condition))
    throw fault(`needs COND to be one of ${CONDITIONS.join(', ')}, not ${condition}`);
  if (!/^(\/|QSYS\.LIB\/)/i.test(path))
    throw fault('needs FILE to be a full path or to start with QSYS.LIB/, with no quotes');
  return {
    condition,
    path,
    deadline,
    interval: number('INTERVAL', 5, Math.min(3600, deadline), 30),
    returnCode: number('RETCODE', 11, 256, 20),
  };
}

function fault(what: string): Error {
  return new Error(`FILEWATCH: ${what}`);
}

function raise(what: string): never {
  throw fault(what);
}
