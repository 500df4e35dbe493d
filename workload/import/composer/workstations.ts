import type { TextDefinition } from '../../definitions/library-schemas.ts';
import type { WorkstationDefinition } from '../../definitions/workload-schema.ts';
import { quote } from '../../names.ts';
import { qualified, readName } from './names.ts';
import { attempt, readClause, unknownKeyword, type Clauses, type Reading } from './reading.ts';
import { readZoneName } from './times.ts';

type Clause = Clauses<WorkstationDefinition>[string];

const SYSTEMS: Record<string, WorkstationDefinition['os']> = {
  UNIX: 'unix',
  WNT: 'windows',
  IBM_I: 'ibmi',
  AS400: 'ibmi',
  OS400: 'ibmi',
};
const UNUSABLE: Record<string, string> = {
  'X-AGENT': 'it is an extended agent, and access methods are not supported',
  'REM-ENG': 'it is a remote engine, and shadow jobs are not supported',
};
const REMEDIES: Record<string, string> = {
  FTA: 'start its agent with --fault-tolerant',
  POOL: 'start its members with --pool',
  'D-POOL': 'start its members with --pool',
};
const OF_THE_NETWORK = `NODE TCPADDR SECUREADDR DOMAIN HOST ACCESS AUTOLINK BEHINDFIREWALL SECURITYLEVEL FULLSTATUS
  RESOLVEDEP SERVER PROTOCOL LICENSETYPE AGENTID`.split(/\s+/);

const zone: Clause = (reading, workstation, at) =>
  (reading.migration.place(workstation, at, 'timezone').timezone = readZoneName(reading));

const CLAUSES: Clauses<WorkstationDefinition> = {
  ...Object.fromEntries(
    OF_THE_NETWORK.map((keyword): [string, Clause] => [
      keyword,
      ({ scanner, migration }, workstation, at) =>
        migration.keep(
          workstation,
          at,
          keyword,
          scanner.match(/"[^"\n]*"|\S+/y)?.[0] ?? '',
          'agents dial the controller',
        ),
    ]),
  ),
  DESCRIPTION: ({ scanner }, workstation) => (workstation.description = scanner.string('the description', true)),
  OS: ({ scanner }, workstation) => (workstation.os = SYSTEMS[scanner.word('a system').toUpperCase()] ?? 'other'),
  TIMEZONE: zone,
  TZ: zone,
  VARTABLE: ({ scanner }, workstation) => (workstation.table = qualified(readName(scanner, 'a table'))),
  FOR: ({ scanner }) => scanner.oneOf('MAESTRO'),
  IGNORE: (_reading, workstation) => (workstation.ignore = true),
  TYPE({ scanner, migration }, workstation, at) {
    const type = scanner.word('a type').toUpperCase();
    if (UNUSABLE[type]) workstation.unusable = UNUSABLE[type];
    migration.keep(workstation, at, 'TYPE', type, UNUSABLE[type] ? 'no job may name this workstation' : REMEDIES[type]);
  },
  MEMBERS({ scanner, migration }, workstation, at) {
    const members = [];
    while (!['END', 'REQUIREMENTS', ''].includes(scanner.next)) members.push(scanner.word('a workstation'));
    migration.keep(workstation, at, 'MEMBERS', members.join(' '), 'an agent joins a pool with --pool');
  },
  REQUIREMENTS({ scanner, migration }, workstation, at) {
    const xml = scanner.through(/<\/(?:\w{1,100}:)?resourceRequirements\s*>/gi, 'the end tag of resourceRequirements');
    migration.keep(workstation, at, 'REQUIREMENTS', xml, 'an agent joins a pool with --pool');
  },
};

export const CLASS_IS_UNUSABLE = 'it is a class, and a copy on each member is not supported; write one for each';

/** From the name after CPUNAME or CPUCLASS to END. */
export function readWorkstation(reading: Reading, at: number, isClass: boolean): WorkstationDefinition {
  const { scanner, migration } = reading;
  const workstation = {
    name: scanner.word('the name of a workstation').replace(/^\//, ''),
    ...(isClass && { unusable: CLASS_IS_UNUSABLE }),
  };
  if (isClass) migration.noEffect(at, 'CPUCLASS', 'no job may name it');
  while (!scanner.isAtEnd && !['END', 'CPUNAME', 'CPUCLASS', 'SCHEDULE'].includes(scanner.next)) {
    if (!readClause(reading, CLAUSES, workstation))
      attempt(reading, () => unknownKeyword(scanner, Object.keys(CLAUSES), 'a keyword of a workstation, or END'));
  }
  if (!scanner.keyword('END')) migration.error(at, `the workstation ${quote(workstation.name)} has no END`);
  return workstation;
}

/** An object that is only kept, such as a DOMAIN: all its words up to END. */
export function readOther({ scanner, migration }: Reading, at: number, keyword: string): TextDefinition {
  const words: string[] = [];
  while (!scanner.keyword('END')) {
    const word = scanner.match(/"(?:\\"|[^"\n]){0,4096}"|\S+/y)?.[0] ?? scanner.fail(`this ${keyword} has no END`, at);
    words.push(words.at(-1)?.toUpperCase() === 'PASSWORD' ? '"**********"' : word);
  }
  const why =
    keyword === 'USERNAME' ? 'its password is left out; set the secret password.USER on its agents' : undefined;
  migration.noEffect(at, keyword, why);
  return { name: `${keyword} ${words[0] ?? ''}`.trim(), text: [keyword, ...words, 'END'].join(' ') };
}
