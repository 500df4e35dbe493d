/** A pid is reused; a pid with its start time is not, within one boot. */
export interface ProcessIdentity {
  readonly pid: number;
  /** In a unit of the platform's choosing; later processes have larger values. */
  readonly start: number;
}

export interface ProcessEntry extends ProcessIdentity {
  readonly parent: number;
  /** The session, or the process group where the platform does not show sessions. */
  readonly session: number;
  /** It has ended, and waits only for its parent to notice. */
  readonly zombie: boolean;
  /** It catches or ignores SIGTERM, or the platform does not say. */
  readonly handlesTerm: boolean;
}

/** How one platform shows its processes. */
export interface ProcessSource {
  /** Changes when pids start afresh: at a reboot, and in a new container. */
  bootId(): string;
  read(pid: number): ProcessEntry | undefined;
  list(): ProcessEntry[];
  /** Whether the process was started with this `NAME=value`. */
  hasVariable(pid: number, assignment: string): boolean;
  /** Names what a descriptor is open on; undefined if that cannot be seen. */
  openOn(pid: number, descriptor: number): string | undefined;
  /** False also if that cannot be seen. */
  isBlocking(pid: number, descriptor: number): boolean;
  /** Its pid in a process namespace below ours; undefined if it is in none. */
  innerPid(pid: number): number | undefined;
  /** The pid that was given out last; undefined if that cannot be known. */
  lastPid(): number | undefined;
}
