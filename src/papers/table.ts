// A paper's figures beside ours. The tests and `linesweep papers` both read these.

export interface Row {
  readonly name: string;
  /** As printed in the paper, where it prints one. */
  readonly published?: number;
  /** What we are held to, where that is not the published value: an independent recomputation. */
  readonly expected?: number;
  /** Passes within relative·|expected| + absolute, or if the magnitude is `below` a bound. */
  readonly tolerance: { readonly relative?: number; readonly absolute?: number } | { readonly below: number };
  readonly computed: number;
  /** Why `expected` is not the published value, in a few words. */
  readonly remark?: string;
}

export interface Table {
  readonly title: string;
  compute(): Promise<Row[]>;
}

export interface Paper {
  /** That of its method, or of the family. */
  readonly name: string;
  readonly citation: string;
  readonly tables: readonly Table[];
}

export function passes({ published, expected = published, tolerance, computed }: Row): boolean {
  if ('below' in tolerance) return Math.abs(computed) < tolerance.below;
  const { relative = 0, absolute = 0 } = tolerance;
  return expected !== undefined && Math.abs(computed - expected) <= relative * Math.abs(expected) + absolute;
}
