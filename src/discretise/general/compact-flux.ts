// The divergence of any flux F(x, u, u′) at order 4, as the difference of one value for each interval, so that what
// leaves one cell enters the next:
//   (q₋ + 10q + q₊)/12 = (G₊ − G₋)/h,   where G is the mean of F over the interval, F + h²F″/24.
// That is Numerov's formula for the second derivative of ∫F dx, and takes the same closures at a wall.
import * as z from '../../../kernels/expr/complex.js';
import type { Expr } from '../../../kernels/expr/node.js';
import * as real from '../../../kernels/expr/real.js';
import { along } from '../../../kernels/space.js';
import { type Axis, type Face, facesOf } from '../../model/grid.js';
import type { Analysis } from '../analysis.js';
import type { Balance } from '../conservation/balance.js';
import { isPlain } from '../conservation/walls.js';
import { isSameFace } from '../ends.js';
import { isOn } from '../mesh.js';
import type { Components } from './components.js';
import { STATE } from './differences.js';

/** The rate, with a Divergence only for those terms of each flux that are more than a derivative. */
export function compactRate(
  { weight, fluxes, source }: Balance,
  analysis: Analysis,
  mirrors: readonly Face[],
): z.Complex {
  const { calculus, walls } = analysis;
  const terms = [...fluxes].flatMap(([axis, flux]) => {
    const [re, im] = z.parts(flux).map((part) => walls.identities.split(part));
    // At a wall, it is only together that the terms cancel.
    const pieces = hasWalls(axis, mirrors)
      ? [flux]
      : [z.complex(re.pointwise, im.pointwise), z.complex(re.differential, im.differential)];
    return pieces.map((each) =>
      isPlain(each, axis, analysis) ? calculus.chainRule(each, axis) : calculus.divergence(each, axis),
    );
  });
  return z.add(z.mul(weight, z.add(...terms)), source);
}

/** It has an end that is no mirror. */
export function hasWalls(axis: Axis, mirrors: readonly Face[]): boolean {
  return facesOf(axis).some((face) => !mirrors.some((each) => isSameFace(each, face)));
}

/** One part of a flux along an axis. */
export class CompactFlux {
  constructor(
    private readonly flux: Expr,
    private readonly axis: Axis,
    private readonly analysis: Analysis,
    private readonly components: Components,
    private readonly mirrors: readonly Face[],
  ) {}

  /** (F₊ − F₋)/2h, for a flux with no slope in it, which is known at the nodes. */
  get centralDifference(): Expr {
    const atNodes = this.at((u) => u);
    const [below, above] = [-1, 1].map((side) => this.moved(atNodes, side));
    const change = facesOf(this.axis).reduce(
      (rest, face) =>
        real.select(isOn(face), real.mul(2 * face.side, real.sub(atNodes, face.side < 0 ? above : below)), rest),
      real.sub(above, below),
    );
    return real.mul(0.5 / this.axis.spacing, change);
  }

  /** G, over the interval that starts at each node. Beyond a wall, what it needs is extrapolated by a parabola. */
  get mean(): Expr {
    const { axis } = this;
    const faces = facesOf(axis);
    const beyond = (odd: Expr, face: Face): Expr =>
      hasWalls(axis, this.mirrors)
        ? real.add(real.mul(3, real.sub(odd, this.moved(odd, -face.side))), this.moved(odd, -2 * face.side))
        : real.neg(odd);
    const around = (odd: Expr): Expr[] =>
      [-1, 1].map((side) => {
        const face = faces.find((each) => each.side === side);
        const next = this.moved(odd, side);
        return face ? real.select(isOn(face, side < 0 ? 0 : 1), beyond(odd, face), next) : next;
      });
    const bend = (odd: Expr): Expr => real.sum(around(odd).map((each) => real.sub(each, odd)));
    const midway = (isCorrected: boolean): Expr =>
      this.at((u, isSlope) => {
        const rise = real.sub(this.moved(u, 1), u);
        if (isSlope) return real.mul(1 / axis.spacing, real.sub(rise, isCorrected ? real.mul(1 / 24, bend(rise)) : 0));
        const [below, above] = around(rise);
        return real.add(u, real.sub(real.mul(0.5, rise), isCorrected ? real.mul(1 / 16, real.sub(above, below)) : 0));
      }, axis);
    const mean = real.add(midway(true), real.mul(1 / 24, bend(midway(false))));
    return axis.periodic ? mean : real.select(isOn({ axis, side: 1 }), 0, mean);
  }

  /** The flux, given what to take for each field or its slope. */
  private at(value: (u: Expr, isSlope: boolean) => Expr, halfway?: Axis): Expr {
    const { calculus, mesh, walls } = this.analysis;
    const loaded = calculus.replace(z.complex(this.flux), ({ symbol }) =>
      z.mapParts(symbol, (leaf) =>
        leaf === real.ZERO
          ? leaf
          : value(real.load(STATE, this.components.ofLeaf(leaf).plane), walls.identities.isDifferential(leaf)),
      ),
    );
    return mesh.sample(loaded, halfway).re;
  }

  private moved(value: Expr, nodes: number): Expr {
    return real.shift(value, along(this.axis.slot, nodes));
  }
}
