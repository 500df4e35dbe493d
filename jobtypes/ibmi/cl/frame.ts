import type { Message } from '../messages/message.ts';
import type { Job } from '../system/job.ts';
import { Unsupported } from './signature.ts';
import { ClError, type Place } from './source-lines.ts';
import type { Variable } from './variable.ts';

export interface Override {
  readonly library?: string;
  readonly name?: string;
  readonly member?: string;
}

/** One entry of a job's call stack. The first is the command processor, which has no variables. */
export class Frame {
  readonly variables = new Map<string, Variable>();
  /** Its message queue, oldest first. */
  readonly messages: Message[] = [];
  /** By the name of the file. They end with the program that made them. */
  readonly overrides = new Map<string, Override>();
  /** The records of its declared file that have not been read yet. */
  unread?: Iterator<string>;
  declaredFile?: { readonly library: string; readonly name: string };
  parameterCount = 0;
  /** Whether the command that is running has a MONMSG for a message. */
  monitors: (message: Message) => boolean = () => false;
  readonly depth: number;

  constructor(
    readonly job: Job,
    readonly program: string,
    readonly caller?: Frame,
    /** It runs one command for its caller, as QCMDEXC does, and is no CL program. */
    readonly isProcessor = caller === undefined,
  ) {
    this.depth = (caller?.depth ?? 0) + 1;
  }

  variable(name: string, place: Place): Variable {
    const variable = this.variables.get(name);
    if (variable === undefined && this.declaredFile) throw fieldOfFile(name, place);
    if (variable === undefined) throw new ClError(`the variable ${name} is not declared`, place);
    return variable;
  }

  receive(message: Message): void {
    if (this.messages.push(message) > MAX_QUEUED) this.messages.shift();
    this.job.log(message);
  }

  /** The outermost override wins. */
  overrideOf(name: string): Override | undefined {
    const [own, outer] = [this.overrides.get(name), this.caller?.overrideOf(name)];
    return own && outer ? { ...own, ...outer } : (own ?? outer);
  }

  overriddenNames(): string[] {
    return [...this.overrides.keys(), ...(this.caller?.overriddenNames() ?? [])];
  }
}

// A loop that sends messages and never receives them must not use up memory.
const MAX_QUEUED = 1000;

export function fieldOfFile(name: string, place: Place): Unsupported {
  return new Unsupported(`${name}, a field of a file,`, place);
}
