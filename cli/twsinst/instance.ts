import { join } from 'node:path';
import { readIfPresent, writeDurably } from '../../host/durable-file.ts';
import { messageOf } from '../../workload/problem.ts';
import { Failure, RC } from './failure.ts';

export interface Version {
  /** The name of its folder. */
  readonly id: string;
  /** The Node program that runs it. */
  readonly node: string;
}

/** What an installation says of itself. */
export interface InstanceRecord {
  readonly format: 1;
  readonly user: string;
  /** Until it is `installed`, -new may be run again. */
  readonly state: 'installing' | 'installed';
  readonly current?: Version;
  readonly previous?: Version;
  readonly service?: 'systemd' | 'launchd' | 'task';
}

/** The places of one installation, which are IBM's where IBM has one. */
export class Instance {
  readonly home: string;
  readonly versions: string;
  readonly data: string;
  readonly agentLog: string;
  readonly logs: string;
  readonly recordFile: string;

  constructor(readonly folder: string) {
    this.home = join(folder, 'TWS');
    this.versions = join(this.home, 'versions');
    this.data = join(folder, 'TWSDATA', 'agent');
    this.agentLog = join(folder, 'TWSDATA', 'agent.log');
    this.logs = process.platform === 'win32' ? join(folder, 'logs') : join(folder, 'TWSDATA', 'installation', 'logs');
    this.recordFile = join(this.home, 'instance.json');
  }

  read(): InstanceRecord | undefined {
    try {
      const text = readIfPresent(this.recordFile);
      const record = text === undefined ? undefined : (JSON.parse(text) as Partial<InstanceRecord>);
      if (record && (record.format !== 1 || typeof record.user !== 'string'))
        throw new Error('it is not in a known format');
      return record as InstanceRecord | undefined;
    } catch (error) {
      throw new Failure(
        RC.configuration,
        `Cannot read ${this.recordFile}: ${messageOf(error)}.`,
        'Restore it, or run this as its owner.',
      );
    }
  }

  require(): InstanceRecord & { current: Version } {
    const record = this.read();
    if (record?.current) return { ...record, current: record.current };
    throw new Failure(
      RC.configuration,
      `There is no complete installation in ${this.folder}.`,
      'Install with: twsinst -new',
    );
  }

  write(record: InstanceRecord): void {
    writeDurably(this.recordFile, `${JSON.stringify(record, undefined, 2)}\n`);
  }

  /** The command line of one of a version's programs. */
  command({ id, node }: Version, program: 'outrider' | 'filewatch' | 'twsinst' | 'lwa'): string[] {
    return [node, join(this.versions, id, 'dist', 'cli', `${program}.js`)];
  }
}
