// A sweep whose lines all have one matrix: the device reduces only right-hand sides, with weights from the host.
import type { Kernel, Layout, SweepDescription } from '../backend.js';
import * as block from '../expr/block.js';
import { type Scalars, scalarEvaluator } from '../expr/evaluate.js';
import { type Expr, nodesOf, Uses } from '../expr/node.js';
import { restrict, type Triple, volume } from '../space.js';
import { GpuJsBuffer } from './buffer.js';
import { planesOf, type View, viewName } from './cyclic-reduction.js';
import type { Stores } from './device.js';
import { type LinePasses, ROWS } from './line-passes.js';
import { type Placement, placed } from './position.js';
import { CLOSING_VIEWS, LEVEL_VIEWS, type Planes, SharedLevels } from './shared-levels.js';

const WEIGHTS = 'weights of the rows';

const matrixParts = ({ lower, upper, rowSum }: SweepDescription): Expr[] => block.parts(lower, upper, rowSum);

export function isSharedByLines(sweep: SweepDescription, grid: Triple): boolean {
  const dependsOnRowAlone = (part: Expr): boolean => (part.axes & ~(1 << sweep.axis)) === 0 && !(part.uses & Uses.load);
  return volume(grid) > grid[sweep.axis] && matrixParts(sweep).every(dependsOnRowAlone);
}

interface Tables {
  readonly start: Stores;
  readonly levels: readonly Stores[];
  readonly closing: Stores;
}

/** Gives the weights on the device, and rewrites them when the scalars have changed the matrix. */
function weightTables({ device, sweep }: LinePasses, shape: Triple): (scalars: Scalars) => Tables {
  const levels = new SharedLevels(sweep, device.grid);
  const used = nodesOf(matrixParts(sweep)).filter(({ op }) => op === 'scalar' || op === 'dial');
  const buffers: Record<string, GpuJsBuffer> = {};
  const upload = (name: string | number, planes: Planes): Stores => {
    if (planes.length === 0) return {};
    buffers[name] ??= new GpuJsBuffer(device, { shape, planes: planes.length });
    buffers[name].write((accept) => accept(planes, 0, 0));
    return { [WEIGHTS]: buffers[name].store };
  };
  let current: { key: string; tables: Tables } | undefined;
  return (scalars) => {
    const key = used.map(scalarEvaluator(scalars)).join();
    if (key !== current?.key) {
      const weights = levels.weights(scalars);
      const [start, closing] = [upload('start', weights.start), upload('closing', weights.closing)];
      current = { key, tables: { start, closing, levels: weights.levels.map((planes, at) => upload(at, planes)) } };
    }
    return current.tables;
  };
}

/** The matrix of the sweep must not have been lowered. */
export async function sharedSweep(passes: LinePasses): Promise<Kernel> {
  const { device, sweep, operands, packing } = passes;
  const shape = restrict(device.grid, 1 << sweep.axis);
  const seen = (view: View): block.Block => packing.vector(planesOf(viewName(view)));
  const views = passes.views(packing.ofVectors(seen('own')).length);
  const weighted = (vectors: block.Block[]): block.Block[] => {
    const next = planesOf(WEIGHTS);
    return vectors.map((vector) => block.mul(packing.matrix(next), vector));
  };
  const withWeights = (count: number): Record<string, Placement> => {
    const layout: Layout = { shape, planes: count * packing.ofMatrices(sweep.rowSum).length };
    return { ...operands.placements, ...views, [WEIGHTS]: placed(WEIGHTS, layout) };
  };
  const start = await passes.compile(packing.ofVectors(...weighted([block.column(sweep.rhs)])), withWeights(1));
  const combined = weighted(LEVEL_VIEWS.map(seen)).reduce(block.add);
  const level = await passes.compile(packing.ofVectors(combined), withWeights(LEVEL_VIEWS.length));
  const unknowns = weighted(sweep.cyclic ? CLOSING_VIEWS.map(seen) : []).reduce(block.add, seen('own'));
  const finish = await passes.result(unknowns, withWeights(CLOSING_VIEWS.length));
  const tablesFor = weightTables(passes, shape);

  return (bound, scalars = {}) => {
    const [stores, numbers, tables] = [operands.stores(bound), operands.numbers(scalars), tablesFor(scalars)];
    let rows = start({ ...stores, ...tables.start }, numbers);
    for (const [at, weights] of tables.levels.entries()) rows = passes.advance(level, rows, 2 ** at, weights);
    (bound[sweep.output] as GpuJsBuffer).replace(finish({ ...stores, ...tables.closing, [ROWS]: rows }, numbers));
    device.recycle(rows);
  };
}
