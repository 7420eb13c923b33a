// The unknowns that equations are written in, and differentiation of expressions that hold them.
import * as z from '../../kernels/expr/complex.js';
import { derivative } from '../../kernels/expr/derivative.js';
import { type Expr, nodesOf } from '../../kernels/expr/node.js';
import { equal, mul, ONE, scalar, substitution, variable, ZERO } from '../../kernels/expr/real.js';
import { differenced } from './arrays.js';
import type { Axis } from './grid.js';
import { Growth } from './growth.js';

export const TIME = scalar('t');

export type Direction = Axis | 'time';

/** A field or one of its derivatives. */
export interface Jet {
  readonly kind: 'jet';
  readonly field: string;
  readonly directions: readonly Direction[];
}

/** The derivative of a whole expression in the fields, kept unexpanded so that it can be differenced conservatively. */
export interface Divergence {
  readonly kind: 'divergence';
  readonly axis: Axis;
  /** Weighted by the area of a cylindrical or spherical axis, as in `div`. */
  readonly curved: boolean;
  /** As it was written, and with the divergences inside it expanded. */
  readonly operand: z.Complex;
  readonly flux: z.Complex;
}

export type Unknown = (Jet | Divergence) & { readonly symbol: z.Complex };

export const orderAlong = ({ directions }: Jet, direction: Direction): number =>
  directions.filter((each) => each === direction).length;

/** The axes along which a jet is differentiated, each once. */
export const axesOfJet = ({ directions }: Jet): Axis[] => [...new Set(directions.filter((each) => each !== 'time'))];

const slotOf = (direction: Direction): number => (direction === 'time' ? -1 : direction.slot);

export class Calculus {
  readonly growth = new Growth();
  private readonly unknowns = new Map<Expr, Unknown>();
  private readonly arraySlopes = new Map<string, Expr>();

  constructor(private readonly planesOf: (field: string) => number) {}

  jet(field: string, directions: readonly Direction[] = []): z.Complex {
    const sorted = directions.toSorted((a, b) => slotOf(a) - slotOf(b));
    return this.declare(`${field} ${sorted.map(slotOf)}`, this.planesOf(field), {
      kind: 'jet',
      field,
      directions: sorted,
    });
  }

  unknownAt(leaf: Expr): Unknown | undefined {
    return this.unknowns.get(leaf);
  }

  unknownsIn(...values: z.Complex[]): Unknown[] {
    return [...new Set(nodesOf(z.parts(...values)).flatMap((expr) => this.unknowns.get(expr) ?? []))];
  }

  /** The fields and derivatives that are left when every divergence is expanded. */
  jetsIn(...values: z.Complex[]): (Jet & Unknown)[] {
    return this.unknownsIn(...values.map((value) => this.expand(value))).filter((each) => each.kind === 'jet');
  }

  /** A derivative as a user means it: along an axis, an expression in the fields stays in flux form. */
  differentiate(value: z.Complex, direction: Direction, curved = false): z.Complex {
    this.growth.beforeDerivative(value);
    const flux = this.expand(value);
    this.growth.beforeDerivative(flux);
    if (direction === 'time') return this.chainRule(flux, direction);
    const unknowns = this.unknownsIn(flux);
    const isPlain = curved ? unknowns.length === 0 : unknowns.every(({ symbol }) => z.same(symbol, flux));
    if (isPlain) return this.spread(flux, direction, curved);
    return this.divergence(value, direction, curved);
  }

  /** One axis's term of a divergence, in flux form. */
  divergence(operand: z.Complex, axis: Axis, curved = false): z.Complex {
    const flux = this.expand(operand);
    const key = `d${axis.slot} ${curved} ${operand.re.id} ${operand.im.id}`;
    return this.declare(key, z.isReal(flux) ? 1 : 2, { kind: 'divergence', axis, curved, operand, flux });
  }

  /** One axis's term of a divergence, by the chain rule. */
  spread(flux: z.Complex, axis: Axis, curved: boolean): z.Complex {
    const slope = this.chainRule(flux, axis);
    if (!curved) return slope;
    const r = axis.coordinate;
    // About r = 0, an odd F/r has the value and the curvature of F′(r/√3).
    const nearCentre = z.mapParts(slope, substitution(new Map([[r, mul(1 / Math.sqrt(3), r)]])));
    const quotient = axis.from === 0 ? z.select(equal(r, 0), nearCentre, z.div(flux, r)) : z.div(flux, r);
    return z.add(slope, z.mul(axis.curvature, quotient));
  }

  /** `value` with each unknown for which `replacement` gives something replaced by that. */
  replace(value: z.Complex, replacement: (unknown: Unknown) => z.Complex | undefined): z.Complex {
    const replacements = new Map<Expr, Expr>();
    for (const unknown of this.unknownsIn(value)) {
      const other = replacement(unknown);
      if (!other) continue;
      replacements.set(unknown.symbol.re, other.re);
      if (!z.isReal(unknown.symbol)) replacements.set(unknown.symbol.im, other.im);
    }
    return z.mapParts(value, substitution(replacements));
  }

  /** Carries out every divergence by the chain rule. */
  expand(value: z.Complex): z.Complex {
    return this.replace(value, (each) =>
      each.kind === 'jet' ? undefined : this.spread(each.flux, each.axis, each.curved),
    );
  }

  chainRule(value: z.Complex, direction: Direction): z.Complex {
    const ofLeaf = (leaf: Expr): Expr => {
      if (leaf === (direction === 'time' ? TIME : direction.coordinate)) return ONE;
      if (leaf.op === 'array' && direction !== 'time') {
        const key = `${leaf.id} ${direction.slot}`;
        if (!this.arraySlopes.has(key)) this.arraySlopes.set(key, differenced(leaf.array, direction));
        return this.arraySlopes.get(key) as Expr;
      }
      const unknown = this.unknowns.get(leaf);
      if (unknown?.kind !== 'jet') return ZERO;
      return this.jet(unknown.field, [...unknown.directions, direction])[leaf === unknown.symbol.re ? 're' : 'im'];
    };
    return z.mapParts(value, derivative(ofLeaf));
  }

  /** The partial derivative by an unknown, of an expression that is analytic in it. */
  partial(value: z.Complex, symbol: z.Complex): z.Complex {
    return z.mapParts(
      value,
      derivative((leaf) => (leaf === symbol.re ? ONE : ZERO)),
    );
  }

  withoutUnknowns(value: z.Complex): z.Complex {
    return this.replace(value, () => z.ZERO);
  }

  private declare(key: string, planes: number, what: Jet | Divergence): z.Complex {
    const symbol = z.fromPlanes(planes, (plane) => variable(`${key} part ${plane}`));
    const unknown = this.unknowns.get(symbol.re) ?? { ...what, symbol };
    for (const part of z.toPlanes(symbol, planes)) this.unknowns.set(part, unknown);
    return symbol;
  }
}
