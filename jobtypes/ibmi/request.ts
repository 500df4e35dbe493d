import { itemsOf } from './cl/items.ts';
import { parametersOf, parseCommand, type Statement } from './cl/parse.ts';
import { oneLine } from './cl/source-lines.ts';
import { readWatchRequest } from './watch-request.ts';

/** A job's command text, taken apart as IBM's agent does. */
export interface Request {
  readonly mode: 'normal' | 'extended' | 'filewatch';
  /** With blanks in place of the mode's word, so that every character keeps its column. */
  readonly text: string;
  /** The spooled files that NOSTDLIST names. */
  readonly leftOut: readonly string[];
  /** What :CHILDS or :NOCHILDS has said. */
  readonly followsChildren?: boolean;
}

const REFUSED: Record<string, string | undefined> = {
  HOLD: 'the agent holds and releases the job itself',
  SCDDATE: 'the scheduler decides when the job runs',
  SCDTIME: 'the scheduler decides when the job runs',
  MSGQ: 'the agent needs the completion message itself',
};
const CHILDREN = /:(NO)?CHILDS\s*$/i;
const LEFT_OUT = /(?<=[\s)'])NOSTDLIST:([\w$#@.,\s]*)$/i;

export function readRequest(command: string): Request {
  const [start = '', word = ''] = /^\s*(SUBMIT|FILEWATCH):/i.exec(command) ?? [];
  let text = start.replace(/\S/g, ' ') + command.slice(start.length);
  const take = (suffix: RegExp): RegExpExecArray | null => {
    const found = suffix.exec(text);
    if (found) text = text.slice(0, found.index);
    return found;
  };
  // The two suffixes may come in either order.
  const [late, leftOut, early] = [take(CHILDREN), take(LEFT_OUT), take(CHILDREN)];
  const children = late ?? early;
  return {
    mode: word === '' ? 'normal' : word.toUpperCase() === 'SUBMIT' ? 'extended' : 'filewatch',
    text: text.trimEnd(),
    leftOut: leftOut?.[1]?.toUpperCase().match(/[^,\s]+/g) ?? [],
    followsChildren: children ? children[1] === undefined : undefined,
  };
}

/** The command that a request comes to. Throws if it is malformed, or has what extended mode refuses. */
export function statementIn({ mode, text }: Request): Statement | undefined {
  if (mode === 'normal') return parseCommand(text);
  if (mode === 'filewatch') return void readWatchRequest(text);
  const statement = {
    name: 'SBMJOB',
    place: { line: 1, column: 1 },
    labels: [],
    ...parametersOf(itemsOf(oneLine(text))),
  };
  for (const keyword of statement.keywords.keys())
    if (REFUSED[keyword])
      throw new Error(`The SBMJOB parameter ${keyword} is not allowed after SUBMIT:, because ${REFUSED[keyword]}`);
  return statement;
}

/** Adds what the agent gives SBMJOB where the definition is silent. */
export function withAgentDefaults(statement: Statement, defaults: string): Statement {
  const given = ['JOB', 'JOBD', 'USER', 'JOBQ'].filter((_, index) => statement.positional[index] !== undefined);
  const added = [...parseCommand(`SBMJOB ${defaults}`).keywords].filter(([keyword]) => !given.includes(keyword));
  return { ...statement, keywords: new Map([...added, ...statement.keywords]) };
}

export const AGENT_LOG = 'LOG(4 10 *SECLVL)';

/** Whether a spooled file goes into the report. It must pass both NOSTDLIST and the system's variable LFTALOGS. */
export function reportFilter({ leftOut }: Request, lftalogs = ''): (name: string) => boolean {
  const setting = lftalogs.trim().toUpperCase();
  const kept =
    setting === 'NONE' ? [] : /^SPOOLS:((?:\s*[A-Z$#@][\w$#@.]*(?=\s|$))+)$/.exec(setting)?.[1]?.match(/\S+/g);
  return (name) => !leftOut.includes(name) && (kept?.some((one) => one === name) ?? true);
}
