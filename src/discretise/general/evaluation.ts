// Kernels that evaluate F, or its derivative in some direction.
import { solution } from '../../../kernels/backend.js';
import * as block from '../../../kernels/expr/block.js';
import * as z from '../../../kernels/expr/complex.js';
import { derivative } from '../../../kernels/expr/derivative.js';
import { type Expr, loadsOf } from '../../../kernels/expr/node.js';
import * as real from '../../../kernels/expr/real.js';
import { type Box, type Triple, triple, volume } from '../../../kernels/space.js';
import type { Moment, Target, Vector } from '../../methods/system.js';
import { TIME } from '../../model/calculus.js';
import { type Axis, type Face, facesOf } from '../../model/grid.js';
import type { KernelBuilder, Launch } from '../kernel-builder.js';
import { withoutFace } from '../mesh.js';
import { finiteOrZero } from '../switches.js';
import type { CompactAxis } from './compact.js';
import { lagOf } from './components.js';
import { STATE } from './differences.js';
import { rowOf } from './line-system.js';
import type { SemiDiscrete } from './semi-discrete.js';

export const KEEP = real.scalar('keep');
const WEIGHT = real.scalar('weight');
const TIME_WEIGHT = real.scalar('timeWeight');

/** From this size, the interior has a kernel of its own that is free of boundary terms. */
const NODES_WORTH_TWO_KERNELS = 2048;
/** No stencil reaches further. */
const MARGIN = 2;

export type Evaluate = (target: Target, u: Vector, at: Moment, v?: Vector, timeWeight?: number) => void;

/** `keep` times a plane of `out`, which may hold anything if `keep` is 0. */
export const kept = (plane: number): Expr => real.select(KEEP, real.mul(KEEP, real.load('out', plane)), 0);

export class Evaluation {
  private readonly regions: { range: Box; boxes: Box[] }[];
  private readonly sweeps = new Map<string, Launch>();

  constructor(
    private readonly system: SemiDiscrete,
    private readonly builder: KernelBuilder,
  ) {
    const { whole, axes, shape } = system.analysis.mesh;
    const faces = axes.filter(({ points }) => points > 2 * MARGIN).flatMap(facesOf);
    this.regions = [{ range: whole, boxes: [whole] }];
    if (faces.length === 0 || volume(shape) < NODES_WORTH_TWO_KERNELS) return;
    let interior = whole;
    const edges = faces.map((face) => {
      const outer = interior;
      interior = Array<Face>(MARGIN).fill(face).reduce(withoutFace, interior);
      const mixed = (own: Triple, rest: Triple): Triple =>
        triple((slot) => (slot === face.axis.slot ? own : rest)[slot]);
      return face.side < 0
        ? { ...outer, to: mixed(interior.from, outer.to) }
        : { ...outer, from: mixed(interior.to, outer.from) };
    });
    this.regions = [
      { range: interior, boxes: [interior] },
      { range: whole, boxes: edges },
    ];
  }

  rate(): Promise<Evaluate> {
    return this.compile('right-hand side', (value) => value, []);
  }

  /** Along `v` and time; or along time alone, or the time in one axis's conditions, and then undefined if it is 0. */
  async derivative(by: 'state and time' | 'time' | Axis): Promise<Evaluate | undefined> {
    const changed = (buffer: string): string => (buffer === STATE ? 'v' : `${buffer}Change`);
    const moving = new Set<string>(by === 'state and time' ? [STATE] : []);
    const ofLeaf = (leaf: Expr): Expr => {
      if (leaf.op === 'load')
        return moving.has(leaf.buffer) ? real.load(changed(leaf.buffer), leaf.plane, leaf.offset) : real.ZERO;
      return leaf === (typeof by === 'string' ? TIME : lagOf(by)) ? TIME_WEIGHT : real.ZERO;
    };
    const differentiate = (value: Expr): Expr => finiteOrZero(derivative(ofLeaf)(value));
    const changes: CompactAxis[] = [];
    for (const each of this.system.compact?.axes ?? []) {
      const rows = each.rows.map((row) => ({ ...row, rhs: differentiate(row.rhs) }));
      if (rows.every(({ rhs }) => rhs === real.ZERO)) continue;
      changes.push({ ...each, buffer: changed(each.buffer), rows });
      moving.add(each.buffer);
    }
    const isZero = this.system
      .rates(this.system.analysis.mesh.whole)
      .every((value) => differentiate(value) === real.ZERO);
    const label = `derivative by ${typeof by === 'string' ? by : `the data of axis ${by.slot}`}`;
    return isZero && by !== 'state and time' ? undefined : this.compile(label, differentiate, changes);
  }

  async table(values: readonly Expr[]): Promise<(u: Vector, at: Moment) => Vector> {
    const table = this.builder.allocate(this.builder.declare('table', { planes: values.length }));
    const launches = [...(await this.sweepsFor(values, [], '')), await this.builder.map('table', 'table', values)];
    return (u, at) => {
      for (const launch of launches) launch({ u, table }, { ...at });
      return table;
    };
  }

  /** Those that find the compact derivatives which `values` read. */
  private async sweepsFor(values: readonly Expr[], more: readonly CompactAxis[], label: string): Promise<Launch[]> {
    const read = new Set(loadsOf(values).map(({ buffer }) => buffer));
    const all = [...(this.system.compact?.axes ?? []), ...more];
    for (const { buffer, rows } of all.toReversed())
      for (const load of read.has(buffer) ? loadsOf(rows.map(({ rhs }) => rhs)) : []) read.add(load.buffer);
    const launches: Launch[] = [];
    for (const each of all) {
      if (read.has(each.buffer)) launches.push(await this.sweep(each, more.includes(each) ? label : ''));
    }
    return launches;
  }

  private async compile(
    label: string,
    transform: (value: Expr) => Expr,
    more: readonly CompactAxis[],
  ): Promise<Evaluate> {
    const { system, builder } = this;
    const values = this.regions.map(({ range }) =>
      system
        .rates(range)
        .map((value, plane) => real.add(kept(plane), real.mul(WEIGHT, system.finished(transform(value))))),
    );
    const launches = await this.sweepsFor(values.flat(), more, label);
    for (const [at, { boxes }] of this.regions.entries())
      launches.push(await builder.map(label, 'out', values[at], boxes));
    return ({ out, weight = 1, keep = 0 }, u, at, v = u, timeWeight = 1) => {
      const [vectors, scalars] = [
        { out, u, v },
        { t: at.t, during: at.during, weight, keep, timeWeight },
      ];
      for (const launch of launches) launch(vectors, scalars);
    };
  }

  private async sweep({ axis, buffer, rows }: CompactAxis, purpose: string): Promise<Launch> {
    const key = `${buffer} ${purpose}`;
    const known = this.sweeps.get(key);
    if (known) return known;
    this.builder.hold(buffer, { planes: rows.length });
    const values = rows.map(({ rhs }) => this.system.finished(rhs));
    const launch = rows.every(({ lower, upper }) => lower === real.ZERO && upper === real.ZERO)
      ? await this.builder.map('means of fluxes', buffer, values)
      : await this.builder.sweep(axis, buffer, {
          ...rowOf<block.Block>((key) => block.diagonal(rows.map((row) => row[key]))),
          planes: 1,
          rhs: values.map((value) => z.complex(value)),
          result: rows.map((_, at) => solution(1, at).re),
        });
    this.sweeps.set(key, launch);
    return launch;
  }
}
