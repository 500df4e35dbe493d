// Run as `node pase-stand-in.js STATE_FILE system|qsh ARG...`. Stands in for PASE's utilities as public sources describe them.
// It knows one submitted job, which moves on when the test changes the state file. Each call is added to STATE_FILE.calls.
import { appendFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';

const [file, tool, ...args] = process.argv.slice(2);
const state = JSON.parse(readFileSync(file, 'utf8'));
const JOB = '004711/PAYOPS/CLOSE';
const has = (verb) => existsSync(`${file}.${verb}`);
const call = tool === 'system' ? args.join(' ') : readFileSync(0, 'utf8');
appendFileSync(`${file}.calls`, `${call.trim()}\n`);
if (tool === 'system') system(args.at(-1));
else db2(call);

function system(command) {
  const verb = /^(?:QSYS\/)?(\w+)/.exec(command)[1].toUpperCase();
  writeFileSync(`${file}.${verb}`, '');
  if (verb === 'DLTF' || (verb === 'CHKOBJ' && !state.hasExit) || (verb === 'SBMJOB' && state.refuses)) {
    console.error(`CPD0043:  Eine Diagnose.\n${verb === 'SBMJOB' ? 'CPF1338' : 'CPF2105'}:  Fehler.`);
    process.exitCode = 255;
  } else if (verb === 'SBMJOB') console.log(`CPC1221:  Job ${JOB} an Jobwarteschlange QBATCH in QGPL übergeben.`);
  else if (verb === 'DSPLIBL' && !args.includes('-s')) console.log('QGPL USR');
}

function db2(query) {
  const status = has('ENDJOB') ? '*OUTQ' : has('RLSJOB') ? (state.status ?? '*JOBQ') : '*JOBQ';
  const tables = {
    ENVIRONMENT_VARIABLE_INFO: [],
    MESSAGE_FILE_DATA: [{ SEVERITY: 45 }],
    GET_JOB_INFO: [
      {
        V_JOB_STATUS: state.vanished ? null : status,
        V_ACTIVE_JOB_STATUS: state.asks && !has('SNDRPY') ? 'MSGW' : null,
      },
    ],
    SUBMITTER_JOB_NAME: [],
    JOB_INFO: state.vanished
      ? []
      : [{ COMPLETION_STATUS: has('ENDJOB') ? 'ABNORMAL' : state.completion, JOB_END_SEVERITY: state.severity }],
    HISTORY_LOG_INFO: state.history ? [{ MESSAGE_TEXT: state.history }] : [],
    MESSAGE_QUEUE_INFO: [{ MESSAGE_ID: 'CPA0701', 'HEX(MESSAGE_KEY)': '0000ABCD', MESSAGE_TEXT: 'Frage (C D I R)' }],
    OUTPUT_QUEUE_ENTRIES_BASIC: ['QPRINT', 'QPJOBLOG'].map((name, index) => ({
      SPOOLED_FILE_NAME: name,
      FILE_NUMBER: index + 1,
    })),
    SPOOLED_FILE_DATA: [{ 'RTRIM(SPOOLED_DATA)': `line of ${/FILE_NAME => '(\w+)/.exec(query)?.[1]}` }],
  };
  // A failure leaves the exit status at 0.
  if (state.sqlFails) return console.log('**** CLI ERROR *****\n SQLSTATE: 42704');
  const rows = Object.entries(tables).find(([name]) => query.includes(name))[1];
  const columns = [...query.matchAll(/'(\w+)' VALUE ([\w()]+)/g)];
  const lines = rows.map((row) =>
    JSON.stringify(Object.fromEntries(columns.map(([, name, column]) => [name, row[column] ?? null]))),
  );
  console.log(
    [
      '',
      'R',
      '-----',
      ...[...lines, 'null'].map((line) => `@@${line}`),
      '',
      `  ${lines.length + 1} RECORD(S) SELECTED.`,
    ].join('\n'),
  );
}
