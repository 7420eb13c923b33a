// Looks over coefficients and data on the host, before any step is taken.

import * as z from '../../kernels/expr/complex.js';
import { assume } from '../../kernels/expr/dial.js';
import { forEachRow } from '../../kernels/expr/evaluate.js';
import { type Expr, nodesOf } from '../../kernels/expr/node.js';
import * as real from '../../kernels/expr/real.js';
import {
  type Box,
  extent,
  hasAxis,
  restrict,
  stridesOf,
  type Triple,
  triple,
  volume,
  wholeBox,
} from '../../kernels/space.js';
import { formatNumber } from '../errors.js';
import type { Axis } from '../model/grid.js';
import type { Timing } from '../model/time.js';
import { dependsOnTime, type Mesh } from './mesh.js';

/** What moves is sampled at as many times as this many node evaluations allow. */
const EVALUATIONS = 1 << 21;
const SAMPLE_NODES = 1 << 16;
const MOST_TIMES = 64;
const CAN_BE_ROUGH = new Set(['array', 'less', 'lessEqual', 'equal', 'floor', 'abs', 'min', 'max']);

type When = 'throughout' | 'at first';

export interface Peak {
  readonly value: number;
  /** Such as "x = 0.5, t = 1", naming only what the value depends on; empty for a constant. */
  readonly where: string;
}

/** Evenly spread runs of nodes, the corners among them. */
function sampleOf(box: Box): Box[] {
  const size = extent(box);
  if (volume(size) <= SAMPLE_NODES) return [box];
  const run = size[2] > 4096 ? 256 : size[2];
  const perAxis = Math.ceil(
    (SAMPLE_NODES / run) ** (1 / [size[0], size[1], size[2] / run].filter((count) => count > 1).length),
  );
  const [slabs, rows, starts] = [1, 1, run].map((width, slot) => {
    const count = Math.min(perAxis, Math.ceil(size[slot] / width));
    return Array.from(
      { length: count },
      (_, at) => box.from[slot] + Math.round(((size[slot] - width) * at) / Math.max(1, count - 1)),
    );
  });
  return slabs.flatMap((i) =>
    rows.flatMap((j) => starts.map((k): Box => ({ from: [i, j, k], to: [i + 1, j + 1, k + run] }))),
  );
}

/** Its methods take expressions already sampled on the mesh. */
export class Survey {
  private readonly peaks: { expr: Expr; box: Box; when: When; peak: Peak }[] = [];

  constructor(
    readonly mesh: Mesh,
    private readonly time: Timing,
    private readonly nodes: 'all' | 'a sample' = 'all',
  ) {}

  /** The largest value in the box during the run, or only at its start. NaN is passed over. */
  peak(expr: Expr, box: Box, when: When = 'throughout'): Peak {
    const known = this.peaks.find((each) => each.expr === expr && each.box === box && each.when === when);
    if (known) return known.peak;
    const peak = this.scan(expr, box, when);
    if (!expr.hasDial) this.peaks.push({ expr, box, when, peak });
    return peak;
  }

  private timesFor(expr: Expr, nodes: number, when: When): number[] {
    const { from, to } = this.time;
    const isSampled = when === 'throughout' && dependsOnTime(z.complex(expr));
    const count = isSampled ? Math.max(3, Math.min(MOST_TIMES, Math.floor(EVALUATIONS / nodes))) : 1;
    // Just inside the span: coefficients are needed only in mid-step, and may be singular at its ends.
    return Array.from(
      { length: count },
      (_, at) => from + (to - from) * (1e-6 + ((1 - 2e-6) * at) / Math.max(1, count - 1)),
    );
  }

  private scan(expr: Expr, box: Box, when: When): Peak {
    const needed = {
      from: box.from,
      to: triple((slot) => (hasAxis(expr.axes, slot) ? box.to[slot] : box.from[slot] + 1)),
    };
    const boxes = this.nodes === 'all' ? [needed] : sampleOf(needed);
    const times = this.timesFor(expr, boxes.length * volume(extent(boxes[0])), when);
    let best = { value: Number.NEGATIVE_INFINITY, node: box.from, t: times[0] };
    for (const [t, part] of times.flatMap((time) => boxes.map((each) => [time, each] as const))) {
      forEachRow([expr], { shape: this.mesh.shape, box: part, scalars: { t } }, ([row], i, j) => {
        let [largest, at] = [best.value, -1];
        for (let k = 0; k < row.length; k++) {
          if (!(row[k] > largest)) continue;
          largest = row[k];
          at = k;
        }
        if (at >= 0) best = { value: largest, node: [i, j, part.from[2] + at], t };
      });
    }
    const places = this.mesh.describe(best.node, expr.axes);
    const moment = times.length > 1 ? [`${this.time.name} = ${formatNumber(best.t, 3)}`] : [];
    return { value: best.value, where: [places, ...moment].filter(Boolean).join(', ') };
  }

  /** Where a condition first holds, as " at x = 0.5"; undefined if it never does. */
  find(condition: Expr, box: Box, when?: When): string | undefined {
    let where = '';
    const holds = assume([condition], () => {
      const peak = this.peak(condition, box, when);
      where = peak.where;
      return peak.value > 0;
    });
    return holds ? where && ` at ${where}` : undefined;
  }

  /** On a large grid, looks only at the faces and a sample: what it misses stops the first step, and is named then. */
  findNonFinite(values: readonly z.Complex[], box: Box, isThorough = false): string | undefined {
    const size = values.map(z.magnitude).reduce((total, each) => real.add(total, each));
    const isBad = real.sub(1, real.less(size, Number.POSITIVE_INFINITY));
    if (isThorough || this.nodes !== 'all' || volume(restrict(extent(box), isBad.axes)) <= EVALUATIONS)
      return this.find(isBad, box, 'at first');
    const faces = this.mesh.axes.flatMap(({ slot }) =>
      [box.from[slot], box.to[slot] - 1].map((at): Box => {
        const moved = (corner: Triple, to: number): Triple => triple((each) => (each === slot ? to : corner[each]));
        return { from: moved(box.from, at), to: moved(box.to, at + 1) };
      }),
    );
    const glance = new Survey(this.mesh, this.time, 'a sample');
    return [box, ...faces].map((part) => glance.find(isBad, part, 'at first')).find((where) => where !== undefined);
  }

  /** Has a jump or a kink somewhere on the grid. */
  isRough(value: z.Complex): boolean {
    return assume(z.parts(value), () => this.isRoughNow(value));
  }

  /** Also midway between the nodes of `axes`, where a layer of one cell lies. `value` is not yet sampled. */
  isRoughAnywhere(value: z.Complex, axes: readonly Axis[]): boolean {
    const samples = [undefined, ...axes].map((halfway) => this.mesh.sample(value, halfway));
    return samples.some((each, at) => (at === 0 || !z.same(each, samples[0])) && this.isRough(each));
  }

  private isRoughNow(value: z.Complex): boolean {
    return z.parts(value).some((part) => {
      const suspects = nodesOf([part]).filter(({ op }) => CAN_BE_ROUGH.has(op));
      const axes = this.mesh.axes.filter(({ slot }) => suspects.some((suspect) => hasAxis(suspect.axes, slot)));
      if (axes.length === 0) return false;
      const shape = restrict(this.mesh.shape, part.axes);
      const values = new Float64Array(volume(shape));
      return this.timesFor(part, values.length, 'throughout').some((t) => {
        const where = { shape: this.mesh.shape, box: wholeBox(shape), scalars: { t } };
        forEachRow([part], where, ([row], i, j) => values.set(row, (i * shape[1] + j) * shape[2]));
        return axes.some(({ slot, points }) => hasKink(values, stridesOf(shape)[slot], points));
      });
    });
  }
}

/** Only at the scale of the grid do fourth differences outgrow second ones. The floor passes over f32's rounding. */
function hasKink(values: Float64Array, stride: number, points: number): boolean {
  let [size, second, fourth] = [0, 0, 0];
  for (let block = 0; block < values.length; block += stride * points) {
    for (let at = block + 2 * stride; at < block + (points - 2) * stride; at++) {
      const near = values[at - stride] + values[at + stride];
      const far = values[at - 2 * stride] + values[at + 2 * stride];
      size = Math.max(size, Math.abs(values[at]));
      second = Math.max(second, Math.abs(near - 2 * values[at]));
      fourth = Math.max(fourth, Math.abs(far - 4 * near + 6 * values[at]));
    }
  }
  return fourth > 0.9 * second && fourth > 1e-5 * size;
}
