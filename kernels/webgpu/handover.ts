// Workgroup memory, through which threads hand each other values. They go in vectors, which take one access each.
import type { Expr } from '../expr/node.js';
import type { Printer } from './printer.js';

/** The cell that a thread uses, out of `cells` for each vector of values. */
export interface Slot {
  readonly cell: string;
  readonly cells: number;
}

export class Handover {
  private length = 1;

  constructor(
    private readonly printer: Printer,
    private readonly width: number,
  ) {}

  /** Call it once everything else has been printed. */
  declaration(): string {
    return `var<workgroup> handover: array<${this.type}, ${this.length}>;`;
  }

  write(slot: Slot, values: readonly Expr[]): string {
    return this.printer.block(values, (results) =>
      this.inVectors(slot, results, (place, parts) => {
        const all = Array.from({ length: this.width }, (_, at) => parts[at] ?? '0f');
        return `${place} = ${this.type}(${all.join(', ')});`;
      }),
    );
  }

  read(slot: Slot, variables: readonly Expr[]): string {
    return this.inVectors(slot, variables, (place, parts) => {
      const copies = parts.map((each, at) => `${this.printer.code(each)} = got${this.width > 1 ? `[${at}]` : ''};`);
      return `{ let got = ${place}; ${copies.join(' ')} }`;
    }).join('\n');
  }

  private get type(): string {
    return this.width > 1 ? `vec${this.width}f` : 'f32';
  }

  private inVectors<T>(
    { cell, cells }: Slot,
    all: readonly T[],
    print: (place: string, parts: T[]) => string,
  ): string[] {
    const vectors = Math.ceil(all.length / this.width);
    this.length = Math.max(this.length, vectors * cells);
    return Array.from({ length: vectors }, (_, at) =>
      print(`handover[${at * cells}u + ${cell}]`, all.slice(at * this.width, (at + 1) * this.width)),
    );
  }
}
