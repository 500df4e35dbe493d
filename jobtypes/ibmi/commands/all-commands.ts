import type { Command, Family } from './command.ts';
import { COPY_COMMANDS } from './copy-commands.ts';
import { DATA_AREA_COMMANDS } from './data-area-commands.ts';
import { DESCRIPTION_COMMANDS } from './description-commands.ts';
import { FILE_COMMANDS } from './file-commands.ts';
import { JOB_COMMANDS } from './job-commands.ts';
import { LIBRARY_COMMANDS } from './library-commands.ts';
import { MESSAGE_COMMANDS } from './message-commands.ts';
import { OBJECT_COMMANDS } from './object-commands.ts';
import { OPERATOR_COMMANDS } from './operator-commands.ts';
import { PROGRAM_COMMANDS } from './program-commands.ts';
import { QUEUE_COMMANDS } from './queue-commands.ts';
import { SPOOL_COMMANDS } from './spool-commands.ts';
import { SYSTEM_COMMANDS } from './system-commands.ts';

let all: Family | undefined;

/** Gathered on first use, because commands such as CALL run other commands. */
export function allCommands(): Record<string, Command | undefined> {
  return (all ??= {
    ...{ ...PROGRAM_COMMANDS, ...MESSAGE_COMMANDS, ...OPERATOR_COMMANDS, ...LIBRARY_COMMANDS, ...OBJECT_COMMANDS },
    ...{ ...FILE_COMMANDS, ...COPY_COMMANDS, ...DATA_AREA_COMMANDS, ...JOB_COMMANDS, ...QUEUE_COMMANDS },
    ...{ ...DESCRIPTION_COMMANDS, ...SPOOL_COMMANDS, ...SYSTEM_COMMANDS },
  });
}
