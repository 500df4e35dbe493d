/** 1 is for any fault that comes before the request. */
export const RETURN_CODE = { notSent: 2, unknown: 3, status: 4, json: 5, notSaved: 6, killed: 143 } as const;
