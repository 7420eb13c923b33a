// What the two kinds of sweep have in common: passes over rows that look along their line.
import { type Layout, type SweepDescription, solution } from '../backend.js';
import type { Block } from '../expr/block.js';
import type { Expr } from '../expr/node.js';
import { index, substitution } from '../expr/real.js';
import type { Triple } from '../space.js';
import { type Line, Packing, rowsSeenFrom, viewName } from './cyclic-reduction.js';
import type { Device, Launch, Stores } from './device.js';
import type { Store } from './driver.js';
import { allPlanes } from './map.js';
import type { Operands } from './operands.js';
import { type Placement, Position, placed } from './position.js';

/** The name of the store that one pass of a sweep hands to the next. */
export const ROWS = 'rows of the sweep';

export class LinePasses {
  readonly packing: Packing;
  readonly line: Line;

  /** The right-hand side and result of `sweep` must have been lowered. */
  constructor(
    readonly device: Device,
    readonly sweep: SweepDescription,
    readonly operands: Operands,
  ) {
    this.packing = new Packing(sweep);
    this.line = { row: index(sweep.axis), length: device.grid[sweep.axis], cyclic: sweep.cyclic };
  }

  /** The rows handed over, with this many planes, under the name of each view. */
  views(planes: number): Record<string, Placement> {
    const layout: Layout = { shape: this.device.grid, planes };
    const rows = Object.entries(rowsSeenFrom(this.line.row, this.line.length));
    const others = rows.map(([view, to]) => [viewName(view), placed(ROWS, layout, { axis: this.sweep.axis, to })]);
    return { [viewName('own')]: placed(ROWS, layout), ...Object.fromEntries(others) };
  }

  compile(values: Expr[], placements: Record<string, Placement>, shape: Triple = this.device.grid): Promise<Launch> {
    const position = new Position(this.device.grid, shape);
    const output = { shape, planes: values.length };
    return this.device.compile({ label: this.sweep.label, output, position, placements, values });
  }

  /** Launches a pass from rows to rows, and gives up the old ones. */
  advance(launch: Launch, rows: Store, reach: number, others?: Stores): Store {
    const next = launch({ ...others, [ROWS]: rows }, { reach });
    this.device.recycle(rows);
    return next;
  }

  /** The last pass, which gives the new contents of the output. */
  result(unknowns: Block, placements: Record<string, Placement>): Promise<Launch> {
    const { packing, sweep } = this;
    const names = packing.ofVectors(unknowns.map((_, unknown) => [solution(sweep.planes, unknown)]));
    const solved = substitution(new Map(packing.ofVectors(unknowns).map((value, at) => [names[at], value])));
    const values = allPlanes(sweep.output, sweep.buffers[sweep.output], sweep.result.map(solved));
    return this.compile(values, { ...this.operands.placements, ...placements });
  }
}
