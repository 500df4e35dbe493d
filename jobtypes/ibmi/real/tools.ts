import { type } from 'node:os';

/** The folder with PASE's `system` and `qsh`; undefined on any other host. The variable is for stand-ins. */
export function paseTools(): string | undefined {
  return process.env.OUTRIDER_PASE_TOOLS ?? (type() === 'OS400' ? '/QOpenSys/usr/bin' : undefined);
}
