export const RETURN_CODE = { failed: 1, notConnected: 2, unknown: 3, notSaved: 6, killed: 143 } as const;

export const UNKNOWN = 'The outcome is unknown: look in the database before you run the job again.';
