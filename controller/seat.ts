import type { FrontDoor } from './front-door.ts';
import type { ServiceSettings } from './start-services.ts';

/** What a controller has on its own host, whichever store it uses. */
export interface Seat extends ServiceSettings {
  readonly folder: string;
  readonly door: FrontDoor;
  /** The authority that clients should trust, in PEM form. */
  readonly ca: string | null;
}
