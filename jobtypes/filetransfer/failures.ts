import { WorkFailure } from '../worker/work.ts';

// All above 8, so that the customary RC <= 4 and RC <= 8 let none of them pass.
const RETURN_CODES = {
  unreachable: 10,
  untrusted: 11,
  refused: 12,
  broken: 13,
  remoteFile: 20,
  localFile: 21,
  noMatch: 22,
  conversion: 23,
  changed: 24,
  notDeleted: 25,
  other: 30,
  killed: 143,
} as const;

export type FailureKind = keyof typeof RETURN_CODES;

export class TransferFailure extends WorkFailure {
  constructor(
    readonly kind: FailureKind,
    message: string,
  ) {
    super(RETURN_CODES[kind], message);
  }
}

/** `action` is such as "read /in/day.csv". */
export function fileFailure(kind: 'remoteFile' | 'localFile', action: string, cause: string): TransferFailure {
  const where = kind === 'remoteFile' ? 'server' : 'agent';
  const remedy = "Check the path, the user's rights and the free space.";
  return new TransferFailure(kind, `Cannot ${action} on the ${where}: ${cause.replace(/\.$/, '')}. ${remedy}`);
}

export function brokenConnection(action: string, cause: string): TransferFailure {
  return new TransferFailure('broken', `The connection broke while trying to ${action}: ${cause.replace(/\.$/, '')}.`);
}

export function isBroken(error: unknown): error is TransferFailure {
  return error instanceof TransferFailure && error.kind === 'broken';
}

/** Returns a way to act that fails only with what `explain` makes of the error. */
export function attemptsWith(explain: (action: string, error: unknown) => TransferFailure) {
  return async <Result>(action: string, act: () => Promise<Result>): Promise<Result> => {
    try {
      return await act();
    } catch (error) {
      throw explain(action, error);
    }
  };
}
