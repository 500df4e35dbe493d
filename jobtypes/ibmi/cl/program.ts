import type { Expression } from './expression.ts';
import type { Parameter, Statement } from './parse.ts';
import type { Place } from './source-lines.ts';

/** A place in a program's steps. It is set once the compiler gets there. */
export interface Label {
  at?: number;
}

export interface Monitor {
  readonly ids: readonly string[];
  readonly data?: Parameter;
  /** Undefined goes on with the next command. */
  readonly to?: Label;
}

export type Step = { readonly place: Place } & (
  | { readonly kind: 'command'; readonly statement: Statement; readonly monitors: Monitor[] }
  | { readonly kind: 'jump'; readonly to: Label }
  | { readonly kind: 'unless'; readonly condition: Expression; readonly to: Label }
  | { readonly kind: 'assign'; readonly target: Expression; readonly value: Expression }
  | { readonly kind: 'enter'; readonly to: Label; readonly result?: Expression }
  | { readonly kind: 'leave'; readonly value?: Expression }
  | { readonly kind: 'return' }
);

/** CL with its structure turned into jumps, since GOTO may lead anywhere. */
export interface Program {
  readonly parameters: readonly string[];
  readonly declarations: readonly Statement[];
  readonly monitors: readonly Monitor[];
  readonly steps: readonly Step[];
}
