import { quote } from '../../names.ts';
import { isTimeZone } from '../../wall-clock.ts';
import type { Migration } from '../migration.ts';

/** What the variable lines so far mean for an entry. */
export interface CronVariables {
  readonly env?: Readonly<Record<string, string>>;
  readonly timezone?: string;
  readonly kept?: Readonly<Record<string, string>>;
}

const MAIL = ['MAILTO', 'MAILFROM', 'CONTENT_TYPE', 'CONTENT_TRANSFER_ENCODING'];
const MAX_VARIABLES = 1000;

export function withVariable(
  variables: CronVariables,
  { name, value, offset }: { name: string; value: string; offset: number },
  migration: Migration,
): CronVariables {
  if (MAIL.includes(name)) {
    const owner: Pick<CronVariables, 'kept'> = {};
    migration.keep(owner, offset, name, value, "no mail is sent, and a job's output is in its log");
    return { ...variables, kept: { ...variables.kept, ...owner.kept } };
  }
  if (name === 'CRON_TZ') {
    if (value === '' || isTimeZone(value)) return { ...variables, timezone: value === '' ? undefined : value };
    migration.error(offset, `CRON_TZ ${quote(value)} is not a time zone; use a name such as Europe/Berlin`);
  } else if (name === 'RANDOM_DELAY' && !/^0*$/.test(value)) {
    migration.error(offset, 'RANDOM_DELAY is unsupported; remove it, and give the entries different minutes');
  } else if (!/^(?!__o_)[A-Za-z_]\w{0,255}$/.test(name)) {
    migration.error(offset, `${quote(name)} is not a variable's name; use letters, digits and "_"`);
  } else if (Object.keys(variables.env ?? {}).length >= MAX_VARIABLES) {
    migration.error(offset, `a job takes at most ${MAX_VARIABLES} variables; remove some`);
  } else {
    if (name === 'TZ' && variables.timezone === undefined)
      migration.warn(offset, 'TZ is passed to the commands, and does not move their times; for that, set CRON_TZ');
    return { ...variables, env: { ...variables.env, [name]: value } };
  }
  return variables;
}
