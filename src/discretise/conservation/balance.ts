// Recognises an equation as a balance law, however it is spelled: its rate is weight·div(flux) + source.

import * as z from '../../../kernels/expr/complex.js';
import { type Expr, nodesOf } from '../../../kernels/expr/node.js';
import { isStepped } from '../../../kernels/expr/operations.js';
import * as real from '../../../kernels/expr/real.js';
import type { Axis } from '../../model/grid.js';
import type { Analysis } from '../analysis.js';
import { faceBox, variesAlong } from '../mesh.js';
import { byParts } from './by-parts.js';
import type { Identities } from './identities.js';
import {
  factorsOf,
  isConstant,
  likeTerms,
  type Monomial,
  monomialsOf,
  type Powers,
  productOf,
  sumOf,
  timesFactors,
  timesPowers,
} from './monomials.js';

export interface Balance {
  /** One over the capacity, which is the derivative of the mass by the field. */
  readonly weight: Expr;
  /** Along each axis, with the divergences inside it expanded. */
  readonly fluxes: ReadonlyMap<Axis, z.Complex>;
  readonly source: z.Complex;
  /** The rate, with every derivative inside a Divergence. */
  readonly inFluxForm: z.Complex;
}

/** Every subset of so many terms is tried. */
const MOST_LIKE_TERMS = 6;

const isOver = ({ op, args }: Expr, divisor: Expr): boolean => op === 'div' && args[1] === divisor;

export class Balances {
  /** The rates with a term that is a divergence, but whose flux was not found. */
  readonly unintegrated = new Set<z.Complex>();

  constructor(
    private readonly analysis: Analysis,
    private readonly identities: Identities,
  ) {}

  /** With a capacity of 1 first. */
  *of(rate: z.Complex): Generator<Balance> {
    for (const weight of this.weightsFor(this.withCurvedFluxes(rate))) {
      const balance = this.balance(rate, weight);
      if (balance) yield balance;
    }
  }

  withoutCapacity(rate: z.Complex): Balance | undefined {
    return this.balance(rate, new Map());
  }

  /** It has different values at the two ends of a periodic axis. */
  jumpsAtSeam(value: z.Complex, axis: Axis): boolean {
    if (!axis.periodic || !variesAlong(axis, value)) return false;
    const { coordinate, from, to } = axis;
    const further = z.mapParts(value, real.substitution(new Map([[coordinate, real.add(coordinate, to - from)]])));
    const seam = faceBox(this.identities.offCentre, { axis, side: -1 });
    return !z.parts(z.sub(further, value)).every((part) => this.identities.vanishes(part, seam));
  }

  /** The chain rule does not see a jump, so it cannot tell whether an equation holds the derivative of one. */
  private jumps(value: z.Complex, axis: Axis): boolean {
    const { problem, survey, mesh } = this.analysis;
    const { isKnown } = this.identities;
    const nodes = nodesOf(z.parts(value));
    const switches = nodes.filter((each) => isStepped(each) && (!isKnown(each) || variesAlong(axis, z.complex(each))));
    if (switches.some((each) => !isKnown(each) || problem.findings.jumps.has(each))) return true;
    // The rest come from differentiating abs, min and max, which smooth functions such as tanh hold too.
    const coefficients = nodes.flatMap((each) => (isKnown(each) ? [] : each.args.filter(isKnown)));
    const isRough = (each: Expr): boolean =>
      nodesOf([each]).some((inner) => switches.includes(inner)) && survey.isRough(mesh.sample(z.complex(each)));
    return coefficients.some(isRough);
  }

  private scaled(value: z.Complex, by: Powers, exponent: number): z.Complex {
    if (by.size === 0) return value;
    const [known, unknown] = [true, false].map(
      (isKnown) => new Map([...by].filter(([factor]) => this.identities.isKnown(factor) === isKnown)),
    );
    const term = ({ coefficient, powers }: Monomial): Expr =>
      productOf({
        coefficient: timesFactors(coefficient, known, exponent),
        powers: timesPowers(powers, unknown, exponent),
      });
    return z.mapParts(value, (part) => real.sum(this.identities.termsOf(part).map(term)));
  }

  /** On a radius, diff(r*F, r) is r times the divergence of F. */
  private withCurvedFluxes(rate: z.Complex): z.Complex {
    const { calculus } = this.analysis;
    return calculus.replace(rate, (each) => {
      if (each.kind !== 'divergence' || each.curved || each.axis.curvature === 0) return undefined;
      const powers = new Map([[each.axis.coordinate, each.axis.curvature]]);
      const flux = this.scaled(each.operand, powers, -1);
      const area = productOf({ coefficient: real.ONE, powers });
      return this.isFinite(flux) ? z.mul(area, calculus.divergence(flux, each.axis, true)) : undefined;
    });
  }

  /** 1, and the likely capacities among the factors of what multiplies the highest derivative. */
  private weightsFor(rate: z.Complex): Powers[] {
    const { calculus } = this.analysis;
    const height = (symbol: z.Complex): number =>
      Math.max(0, ...calculus.jetsIn(symbol).map(({ directions }) => directions.length));
    const unknowns = calculus.unknownsIn(rate).filter(({ symbol }) => this.identities.isDifferential(symbol.re));
    const top = Math.max(...unknowns.map(({ symbol }) => height(symbol)));
    const candidates = unknowns
      .filter(({ symbol }) => height(symbol) === top)
      .flatMap(({ symbol }) => z.parts(calculus.partial(rate, symbol)))
      .flatMap((coefficient) => {
        const factors = [...factorsOf(coefficient).powers].filter(([factor]) =>
          this.identities.isKnown(factor)
            ? this.analysis.mesh.axes.some((axis) => variesAlong(axis, z.complex(factor)))
            : !this.identities.isDifferential(factor),
        );
        const known = factors.filter(([factor]) => this.identities.isKnown(factor));
        return [known, factors].flatMap((own) => [
          own.filter(([, power]) => power < 0),
          own,
          ...own.map((each) => [each]),
        ]);
      });
    // u_rr + u_r/r makes a radius of any axis.
    const radii = this.analysis.mesh.axes
      .filter(
        ({ coordinate, curvature }) => !curvature && nodesOf(z.parts(rate)).some((each) => isOver(each, coordinate)),
      )
      .flatMap(({ coordinate }) => [-1, -2].map((power): [Expr, number][] => [[coordinate, power]]));
    const terms = [[], ...candidates, ...radii].map((factors) => ({ coefficient: real.ONE, powers: new Map(factors) }));
    return likeTerms(terms).map(([{ powers }]) => powers);
  }

  private balance(rate: z.Complex, factors: Powers): Balance | undefined {
    const { calculus, mesh } = this.analysis;
    const { identities } = this;
    const weight = productOf({ coefficient: real.ONE, powers: factors });
    if (!this.isFinite(z.complex(weight))) return undefined;
    const whole = this.withCurvedFluxes(rate);
    const [differential, pointwise] = (['differential', 'pointwise'] as const).map((which) =>
      z.mapParts(whole, (part) => identities.split(part)[which]),
    );
    const core = this.scaled(differential, factors, -1);
    const fluxes = new Map<Axis, z.Complex>();
    const addFlux = (axis: Axis, flux: z.Complex): unknown => fluxes.set(axis, z.add(fluxes.get(axis) ?? 0, flux));

    // A flux that is written as one stays as it is, if nothing that varies along its axis multiplies it.
    const terms: { axis: Axis; factor: z.Complex; operand: z.Complex }[] = [];
    let hidesJump = false;
    const expanded = calculus.replace(core, (each) => {
      if (each.kind !== 'divergence') return undefined;
      const { axis, curved, flux, operand, symbol } = each;
      const factorOf = (leaf: Expr): z.Complex =>
        z.mapParts(calculus.partial(core, z.complex(leaf)), (part) => productOf(factorsOf(part)));
      const factor = factorOf(symbol.re);
      const isWhole =
        curved === axis.curvature > 0 &&
        z.parts(factor).every(identities.isKnown) &&
        !variesAlong(axis, factor) &&
        (z.isReal(symbol) ||
          z.parts(z.sub(z.mul(z.I, factor), factorOf(symbol.im))).every((part) => identities.vanishes(part)));
      hidesJump ||= !isWhole && this.jumps(flux, axis);
      if (!isWhole) return calculus.expand(symbol);
      addFlux(axis, z.mul(factor, flux));
      terms.push({ axis, factor, operand });
      return z.ZERO;
    });
    if (hidesJump) return undefined;

    const centres = mesh.axes
      .filter(({ curvature }) => curvature > 0)
      .map(({ coordinate }) => real.equal(coordinate, 0));
    const written = z.mapParts(expanded, real.substitution(new Map(centres.map((each) => [each, real.ZERO]))));
    const [re, im] = z.parts(written).map((part) => byParts(part, calculus, identities));
    if (re === 'no closed form') this.unintegrated.add(rate);
    if (typeof re !== 'object' || typeof im !== 'object') return undefined;
    const rest = z.complex(
      identities.simplified(re.rest, written.re, true),
      identities.simplified(im.rest, written.im, true),
    );
    const left = this.scaled(rest, factors, 1);
    const given = z.add(pointwise, this.scaled(written, factors, 1));
    const total = z.add(pointwise, left);
    const source = z.isZero(left)
      ? pointwise
      : z.complex(identities.simplified(total.re, given.re), identities.simplified(total.im, given.im));
    if (!z.isZero(left) && !(this.isAsWritten(source.re, given.re) && this.isAsWritten(source.im, given.im)))
      return undefined;
    for (const axis of mesh.axes) {
      const flux = z.complex(re.fluxes.get(axis) ?? 0, im.fluxes.get(axis) ?? 0);
      if (z.isZero(flux)) continue;
      if (this.jumps(flux, axis) || this.jumpsAtSeam(flux, axis) || !this.isFinite(flux)) return undefined;
      addFlux(axis, flux);
      terms.push({ axis, factor: z.ONE, operand: flux });
    }
    // One for each axis, so that the terms of a flux cancel at a wall before they are rounded.
    const divergences = mesh.axes.map((axis) => {
      const own = terms.filter((term) => term.axis === axis);
      const of = (operand: z.Complex): z.Complex => calculus.divergence(operand, axis, axis.curvature > 0);
      if (own.length > 1) return of(z.add(...own.map(({ factor, operand }) => z.mul(factor, operand))));
      return own[0] ? z.mul(own[0].factor, of(own[0].operand)) : z.ZERO;
    });
    return { weight, fluxes, source, inFluxForm: z.add(z.mul(weight, z.add(...divergences)), source) };
  }

  /**
   * Any V·u_x is (V·u)_x − V_x·u, but is no divergence for that. What integration leaves behind must be taken up by terms
   * of the equation, or else be the same everywhere, as a rate of decay is.
   */
  private isAsWritten(rest: Expr, written: Expr): boolean {
    const { identities, analysis } = this;
    const pointwise = identities
      .termsOf(written)
      .filter(({ powers }) => ![...powers.keys()].some(identities.isDifferential));
    const left = identities.termsOf(rest).filter(({ powers }) => powers.size > 0);
    return likeTerms([...left, ...pointwise]).every((like) => {
      const [own, given] = [left, pointwise].map((terms) =>
        real.sum(like.filter((term) => terms.includes(term)).map(({ coefficient }) => coefficient)),
      );
      if (own === real.ZERO || identities.vanishes(real.sub(own, given))) return true;
      const slopes = analysis.mesh.axes.map((axis) => analysis.calculus.chainRule(z.complex(own), axis).re);
      if (slopes.every((slope) => identities.vanishes(slope))) return true;
      const pieces = monomialsOf(given, isConstant).slice(-MOST_LIKE_TERMS);
      return Array.from({ length: 2 ** pieces.length }).some((_, subset) =>
        identities.vanishes(real.sub(own, sumOf(pieces.filter((_, at) => (subset >> at) & 1)))),
      );
    });
  }

  /** Its coefficients are, r = 0 included. */
  private isFinite(flux: z.Complex): boolean {
    const { glance, mesh } = this.analysis;
    const coefficients = z.parts(flux).flatMap((part) => this.identities.termsOf(part));
    const values = coefficients.map(({ coefficient }) => mesh.sample(z.complex(coefficient)));
    return values.length === 0 || glance.findNonFinite(values, mesh.whole) === undefined;
  }
}
