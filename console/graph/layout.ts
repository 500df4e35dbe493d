export const NODE = { width: 176, height: 46 };

export interface Point {
  readonly x: number;
  readonly y: number;
}

/** Nodes go by their index. */
export interface Shape {
  readonly nodes: number;
  readonly edges: readonly (readonly [from: number, to: number])[];
}

export interface Layout {
  readonly width: number;
  readonly height: number;
  /** The top left corner of each. */
  readonly nodes: readonly Point[];
  /** The points that each passes on its way. */
  readonly edges: readonly (readonly Point[])[];
}
