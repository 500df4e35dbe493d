import { typeAndSettings, type JobDefinition } from '../definitions/workload-schema.ts';
import { commandKeys, scriptKeys } from '../import/command-keys.ts';
import { anyOf, JOB_CLAUSES } from '../import/composer/job-clauses.ts';
import { ENTRY_CLAUSES } from '../import/composer/start-clauses.ts';
import { recoveryOf } from '../plan/controls.ts';
import { textsOf } from '../variables/job-texts.ts';
import { hasReferences } from '../variables/references.ts';
import { keptLines, type Keys } from './keys.ts';

type JobKeys = Keys<JobDefinition>;

const JSDL = 'http://www.ibm.com/xmlns/prod/scheduling/1.0/jsdl';

/** The keywords that define a job. */
export function definitionLines(job: JobKeys): string[] {
  const literal = job.take('substitute')
    ? undefined
    : textsOf(job.definition).find((text) => hasReferences(text.replace(/\$\{\w+\}/g, '')));
  if (literal !== undefined) job.refuse('text that looks like a variable and is none');
  return [
    ...workLines(job),
    ...job.line('user', (user) => `STREAMLOGON ${/^[\w.\\@-]+$/.test(user) ? user : job.text(user)}`),
    ...job.line('description', (text) => `DESCRIPTION ${job.text(text, true)}`),
    ...conditionLines(job),
    ...job.line('recovery', () => recoveryLines(job)),
    ...job.line('kept', (kept) => keptLines(kept, (word) => word in JOB_CLAUSES || word in ENTRY_CLAUSES)),
  ];
}

function workLines(job: JobKeys): string[] {
  const { type, settings } = typeAndSettings(job.definition);
  const {
    script,
    program,
    args = [],
    command,
  } = settings as Partial<Record<'script' | 'program' | 'command', string>> & { args?: string[] };
  for (const key of ['run', 'type', 'with'] as const) job.take(key);
  const { cwd, env, stdin } = job.definition;
  const isBare = (cwd ?? env ?? stdin) === undefined && Object.keys(settings).length === 1;
  if (Object.keys(settings).length === 0) return [];
  if (isBare && program !== undefined && scriptKeys(program).with?.program) return [`SCRIPTNAME ${job.text(program)}`];
  const line = script ?? command ?? '\n';
  if (isBare && !line.includes('\n') && (commandKeys(line).type ?? 'native') === type)
    return [`DOCOMMAND ${job.text(line)}`];
  if (type === 'ibmi' && command !== undefined && Object.keys(settings).length === 1)
    return [
      task(
        'ibmi',
        `<jsdlibmi:ibmi><jsdlibmi:IBMIParameters><jsdlibmi:Task>${element('jsdlibmi:command', command)}</jsdlibmi:Task></jsdlibmi:IBMIParameters></jsdlibmi:ibmi>`,
      ),
    ];
  if (type !== 'native') return [job.refuse(`the settings of this ${type} job`)];
  if (typeof job.take('stdin') === 'string') job.refuse('"stdin" as text');
  const attributes = {
    path: program,
    workingDirectory: job.take('cwd'),
    input: typeof stdin === 'object' ? stdin.file : undefined,
  };
  const variables = Object.entries(job.take('env') ?? {}).map(([name, value]) =>
    element('jsdle:variable', value, { name }),
  );
  const parts = [
    args.length > 0
      ? `<jsdle:arguments>${args.map((value) => element('jsdle:value', value)).join('')}</jsdle:arguments>`
      : '',
    variables.length > 0 ? `<jsdle:environment>${variables.join('')}</jsdle:environment>` : '',
    script === undefined ? '' : element('jsdle:script', script),
  ];
  return [task('executable', `<jsdle:executable${attributesOf(attributes)}>${parts.join('')}</jsdle:executable>`)];
}

function task(type: 'executable' | 'ibmi', body: string): string {
  const suffix = type === 'ibmi' ? 'ibmi' : 'e';
  const root = `<jsdl:jobDefinition xmlns:jsdl="${JSDL}" xmlns:jsdl${suffix}="${JSDL}${suffix}">`;
  return [
    'TASK',
    `  ${root}`,
    `   <jsdl:application name="${type}">`,
    `    ${body}`,
    '   </jsdl:application>',
    '  </jsdl:jobDefinition>',
  ].join('\n');
}

function element(name: string, text: string, attributes = {}): string {
  return `<${name}${attributesOf(attributes)}>${escaped(text, /[&<>\r]/g)}</${name}>`;
}

function attributesOf(attributes: Record<string, string | undefined>): string {
  const given = Object.entries(attributes).flatMap(([name, value]) =>
    value === undefined ? [] : ` ${name}="${escaped(value, /[&<>"\t\r\n]/g)}"`,
  );
  return given.join('');
}

function escaped(text: string, signs: RegExp): string {
  return text.replace(
    signs,
    (sign) => ({ '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' })[sign] ?? `&#${sign.charCodeAt(0)};`,
  );
}

/** The reader lists the conditions of success first, and joins them. */
function conditionLines(job: JobKeys): string[] {
  const [success, named] = [job.take('success'), Object.entries(job.take('conditions') ?? {})];
  const count = named.findIndex((_, last) => anyOf(named.slice(0, last + 1).map(([, text]) => text)) === success) + 1;
  return [
    ...(success !== undefined && count === 0 ? [`RCCONDSUCC ${job.text(success)}`] : []),
    ...named.map(
      ([name, text], index) =>
        `${index < count ? 'SUCC' : ''}OUTPUTCOND ${/^[\w-]+$/.test(name) ? name : job.text(name)} ${job.text(text)}`,
    ),
  ];
}

function recoveryLines(job: JobKeys): string[] {
  const { action, attempts, delay, uses: after, prompt } = recoveryOf(job.definition);
  const words = [
    action && `RECOVERY ${action.toUpperCase()}`,
    delay && `REPEATEVERY ${job.hhmm(delay)}`,
    attempts && `FOR ${attempts} ATTEMPTS`,
    after && `AFTER ${job.name(after)}`,
    prompt && `ABENDPROMPT ${job.prompt(prompt)}`,
  ];
  return [words.filter(Boolean).join(' ')];
}
