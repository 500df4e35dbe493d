/** IBM's conditions, with their long names. */
export const CONDITIONS = {
  wcr: 'waitCreated',
  wmr: 'waitModificationRunning',
  wmc: 'waitModificationCompleted',
  wmrc: 'waitModificationRunningCompleted',
  wdl: 'waitDelete',
} as const;
export type Condition = keyof typeof CONDITIONS;

export const CONDITION_NAMES = Object.entries(CONDITIONS).flat();

/** By either of its names, in any letter case. */
export function conditionNamed(name: string): Condition | undefined {
  const found = Object.entries(CONDITIONS).find((names) =>
    names.some((one) => one.toLowerCase() === name.toLowerCase()),
  );
  return found?.[0] as Condition | undefined;
}
