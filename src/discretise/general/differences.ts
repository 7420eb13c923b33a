// Differences of order 2 for any expression in the fields. Conditions enter through ghost nodes, which are expressions
// in the nodes inside; a flux is balanced over the cell around a node, which is half a cell at a boundary.
import * as z from '../../../kernels/expr/complex.js';
import { type Expr, memoised } from '../../../kernels/expr/node.js';
import * as real from '../../../kernels/expr/real.js';
import { axesOfJet, type Divergence, type Jet, orderAlong, type Unknown } from '../../model/calculus.js';
import { type Axis, type Face, facesOf, isCentre } from '../../model/grid.js';
import type { Analysis } from '../analysis.js';
import { endsAt } from '../ends.js';
import { meanArea } from '../mesh.js';
import type { Component, Components } from './components.js';
import { branch, depthAt, keyOf, moved, type Position, sampleAt } from './position.js';

/** The buffer of the state, and the name given to those of its loads by which a derivative is wanted. */
export const STATE = 'u';
export const PROBE = 'probe';

/** Which unknowns read PROBE: the fields themselves, the terms along one axis, or all that is inside such a term. */
export type Probed = { kind: 'nothing' | 'pointwise' } | { kind: 'terms' | 'inside'; axis: Axis };

export const NOTHING: Probed = { kind: 'nothing' };

/** By the order of the derivative: the first offset, then the weights. */
const AT_NODE = [
  [0, 1],
  [-1, -0.5, 0, 0.5],
  [-1, 1, -2, 1],
  [-2, -0.5, 1, 0, -1, 0.5],
  [-2, 1, -4, 6, -4, 1],
];
const HALFWAY = [
  [0, 0.5, 0.5],
  [0, -1, 1],
  [-1, 0.5, -0.5, -0.5, 0.5],
  [-1, -1, 3, -3, 1],
];

function probedWithin(unknown: Unknown, probed: Probed): Probed {
  const axes = unknown.kind === 'jet' ? axesOfJet(unknown) : [unknown.axis];
  if (!('axis' in probed)) return axes.length === 0 ? probed : NOTHING;
  const isAlong = axes.every((axis) => axis === probed.axis) && (axes.length > 0 || probed.kind === 'inside');
  return isAlong ? { kind: 'inside', axis: probed.axis } : NOTHING;
}

export class Differences {
  private readonly faces: readonly Face[];
  private readonly evaluators = new Map<string, (expr: Expr) => Expr>();
  private readonly isKnown = memoised<boolean>(
    (expr, recurse) => !this.analysis.calculus.unknownAt(expr) && expr.args.every((arg) => recurse(arg)),
  );

  /** `stored` gives the derivatives that are computed some other way. */
  constructor(
    private readonly analysis: Analysis,
    private readonly components: Components,
    private readonly stored: ReadonlyMap<Expr, Expr> = new Map(),
  ) {
    this.faces = analysis.mesh.axes.flatMap(facesOf);
  }

  evaluate(root: Expr, at: Position, probed: Probed): Expr {
    const key = `${keyOf(at)} ${probed.kind} ${'axis' in probed && probed.axis.slot}`;
    const evaluator =
      this.evaluators.get(key) ??
      memoised<Expr>((expr, recurse) => {
        if (this.isKnown(expr)) return sampleAt(expr, at, this.analysis.mesh);
        const unknown = this.analysis.calculus.unknownAt(expr);
        if (!unknown) return real.rebuild(expr, recurse);
        const stored = this.stored.get(expr);
        if (stored) return stored;
        const within = probedWithin(unknown, probed);
        if (unknown.kind === 'jet') return this.jet(unknown, this.components.ofLeaf(expr), at, within);
        return this.divergence(unknown, expr === unknown.symbol.re ? 're' : 'im', at, within);
      });
    this.evaluators.set(key, evaluator);
    return evaluator(root);
  }

  private jet(jet: Jet, own: Component, at: Position, probed: Probed): Expr {
    const axes = axesOfJet(jet);
    for (const face of axes.filter((axis) => axis !== at.half).flatMap(facesOf)) {
      const end = this.components.endsOf(own, face).find(({ order }) => order === orderAlong(jet, face.axis));
      if (!end || depthAt(at, face) < 0) continue;
      const alongFace = jet.directions.filter((each) => each !== face.axis && each !== 'time');
      const data = alongFace.reduce((value, axis) => this.analysis.calculus.chainRule(value, axis), end.data);
      const given = (on: Position): Expr => this.evaluate(data[own.part], on, probed);
      return branch(at, face, given, (inside) => this.jet(jet, own, inside, probed));
    }
    let terms: [number, Position][] = [[1, { ...at, half: undefined }]];
    let unit = 1;
    for (const axis of this.analysis.mesh.axes) {
      const order = orderAlong(jet, axis);
      const [first, ...weights] = (axis === at.half ? HALFWAY : AT_NODE)[order];
      unit *= axis.spacing ** order;
      terms = terms.flatMap(([weight, node]) =>
        weights.flatMap((each, k): [number, Position][] =>
          each ? [[weight * each, moved(node, axis, first + k)]] : [],
        ),
      );
    }
    const term = (node: Position): Expr => (axes.length ? this.rise(own, node, probed) : this.value(own, node, probed));
    return real.mul(1 / unit, real.sum(terms.map(([weight, node]) => real.mul(weight, term(node)))));
  }

  private value({ plane }: Component, { offset }: Pick<Position, 'offset'>, probed: Probed): Expr {
    return real.load(probed.kind === 'nothing' ? STATE : PROBE, plane, offset);
  }

  /** The value there less that at the equation's own node: differences of differences keep f32 accurate. */
  private rise(own: Component, at: Position, probed: Probed): Expr {
    const face = this.faces.find((each) => depthAt(at, each) > 0);
    if (!face) return real.sub(this.value(own, at, probed), this.value(own, { offset: [0, 0, 0] }, probed));
    return branch(
      at,
      face,
      (outside) => this.ghost(own, face, outside, probed),
      (inside) => this.rise(own, inside, probed),
    );
  }

  private ghost(own: Component, face: Face, at: Position, probed: Probed): Expr {
    const { calculus } = this.analysis;
    const { axis, side } = face;
    const [depth, h] = [depthAt(at, face), axis.spacing];
    const inward = (nodes: number): Position => moved(at, axis, -side * (depth + nodes));
    const rise = (nodes: number): Expr => this.rise(own, inward(nodes), probed);
    const known = (value: Expr): Expr => this.extended(value, inward(0), probed);
    const [slope, curvature, third] = [1, 2, 3].map(
      (order) => this.components.endsOf(own, face).find((end) => end.order === order)?.data,
    );
    if (slope && isCentre(face) && z.isZero(slope)) return rise(depth);
    if (depth === 1 && slope) return real.add(rise(1), real.mul(2 * side * h, known(slope[own.part])));
    if (depth === 1 && curvature) {
      // The condition may hold the slope, which holds this very ghost.
      const ownSlope = calculus.jet(own.evolution.field.name, own.isVelocity ? ['time', axis] : [axis]);
      const lean = real.mul((side * h) / 2, known(calculus.partial(curvature, ownSlope).re));
      const rest = calculus.replace(curvature, ({ symbol }) => (z.same(symbol, ownSlope) ? z.ZERO : undefined));
      const bend = real.sub(
        real.mul(h * h, known(rest[own.part])),
        real.mul(real.add(1, lean), real.sub(rise(1), rise(0))),
      );
      return real.add(rise(0), real.div(bend, real.sub(1, lean)));
    }
    if (depth === 2 && third)
      return real.sum([
        rise(2),
        real.mul(2, real.sub(rise(-1), rise(1))),
        real.mul(2 * side * h ** 3, known(third[own.part])),
      ]);
    // A straight line is what keeps an outflow stable.
    const weights = this.analysis.orderOf(own.evolution.field.name, axis) > 1 ? [3, -3, 1] : [2, -1];
    return real.sum(weights.map((weight, k) => real.mul(weight, rise(k + 1 - depth))));
  }

  /** Boundary data, continued in a straight line round a corner. */
  private extended(data: Expr, at: Position, probed: Probed): Expr {
    const face = data.op === 'constant' ? undefined : this.faces.find((each) => depthAt(at, each) > 0);
    if (!face) return this.evaluate(data, at, probed);
    const back = (from: Position, nodes: number): Expr =>
      this.extended(data, moved(from, face.axis, -face.side * nodes), probed);
    return branch(
      at,
      face,
      (outside) => real.sub(real.mul(2, back(outside, 1)), back(outside, 2)),
      (inside) => back(inside, 0),
    );
  }

  private divergence(divergence: Divergence, part: 're' | 'im', at: Position, probed: Probed): Expr {
    const { calculus, mesh, ends, walls } = this.analysis;
    const { axis, curved, operand, flux } = divergence;
    const again = (where: Position): Expr => this.divergence(divergence, part, where, probed);
    if (at.half) {
      const [below, above] = [0, 1].map((nodes) => moved({ ...at, half: undefined }, at.half as Axis, nodes));
      if (at.half !== axis || curved) return real.mul(0.5, real.add(again(below), again(above)));
      const [from, to] = [below, above].map((node) => this.evaluate(operand[part], node, probed));
      return real.mul(1 / axis.spacing, real.sub(to, from));
    }
    const area = curved ? real.apply('pow', axis.coordinate, axis.curvature) : real.ONE;
    const through = (value: z.Complex, where: Position): Expr =>
      real.mul(sampleAt(area, where, mesh), this.evaluate(value[part], where, probed));
    const midway = (node: Position, side: number): Expr =>
      through(operand, { ...moved(node, axis, Math.min(side, 0)), half: axis });
    const perCell = (node: Position, width: number, outflow: Expr): Expr =>
      real.mul(sampleAt(real.div(1 / width, curved ? meanArea(axis) : 1), node, mesh), outflow);
    const face = facesOf(axis).find((each) => depthAt(at, each) === 0);
    if (!face) return perCell(at, axis.spacing, real.sub(midway(at, 1), midway(at, -1)));
    // A half cell would give a curvature to order 1, where the condition gives it exactly.
    const isSupported = calculus.jetsIn(flux).some(
      ({ field }) =>
        endsAt(ends, face, field)
          .map(({ order }) => order)
          .sort()
          .join() === '0,2',
    );
    const onBoundary = (node: Position): Expr => {
      if (isSupported) return this.evaluate(calculus.spread(flux, axis, curved)[part], node, probed);
      const outer = (curved && isCentre(face)) || walls.stops(flux, face) ? real.ZERO : through(flux, node);
      return perCell(node, (face.side * axis.spacing) / 2, real.sub(outer, midway(node, -face.side)));
    };
    return branch(at, face, onBoundary, again);
  }
}
