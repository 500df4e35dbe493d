export type LoginStage = 'unreachable' | 'untrusted' | 'refused';

/** No session came about, so nothing was done on the server. */
export class LoginFailure extends Error {
  constructor(
    readonly stage: LoginStage,
    message: string,
  ) {
    super(message);
  }
}
