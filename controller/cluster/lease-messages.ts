// What the lease's thread and the main thread say to each other.

/** PostgreSQL ends a session that has been silent for this long, and so frees its lock. */
export const LEASE_MS = 5000;

export interface Member {
  readonly url: string;
  readonly host: string;
  readonly version: string;
  readonly joinedAt: number;
}

export interface Leader {
  readonly url: string;
  /** A secret that is drawn for each tenure. */
  readonly key: string;
}

export interface LeaseStart {
  readonly db: string;
  readonly self: Member;
  /** Readings of `steadyTime`, at the indexes in `TIMES`. Both threads can read them while the other is busy. */
  readonly times: BigInt64Array;
}

export const TIMES = { leaseRenewed: 0, mainThreadSeen: 1 } as const;

export interface Sighting {
  /** Set while this controller has the lease, and different each time that it gets it. */
  readonly tenure?: number;
  /** The last one to announce itself, which may be gone. */
  readonly leader?: Leader;
  readonly members: readonly Member[];
  readonly lastEvent?: number;
  /** Why the database cannot be used. */
  readonly trouble?: string;
}

export interface Resignation {
  readonly tenure: number;
}

/** In milliseconds. Unlike performance.now, it is the same in every thread. */
export function steadyTime(): bigint {
  return process.hrtime.bigint() / 1_000_000n;
}
