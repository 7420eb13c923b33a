// The unknowns that equations are written in, and differentiation of expressions that hold them.
import * as z from '../../kernels/expr/complex.js';
import { derivative } from '../../kernels/expr/derivative.js';
import { type Expr, nodesOf } from '../../kernels/expr/node.js';
import { ONE, scalar, substitution, variable, ZERO } from '../../kernels/expr/real.js';
import { differenced } from './arrays.js';
import type { Axis } from './grid.js';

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
  readonly flux: z.Complex;
}

export type Unknown = (Jet | Divergence) & { readonly symbol: z.Complex };

const slotOf = (direction: Direction): number => (direction === 'time' ? -1 : direction.slot);

export class Calculus {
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

  isUnknown(leaf: Expr): boolean {
    return this.unknowns.has(leaf);
  }

  unknownsIn(value: z.Complex): Unknown[] {
    return [...new Set(nodesOf(z.parts(value)).flatMap((expr) => this.unknowns.get(expr) ?? []))];
  }

  /** A derivative as a user means it: along an axis, an expression in the fields stays in flux form. */
  differentiate(value: z.Complex, direction: Direction): z.Complex {
    const flux = this.expand(value);
    const unknowns = this.unknownsIn(flux);
    if (direction === 'time' || unknowns.every(({ symbol }) => z.same(symbol, flux)))
      return this.chainRule(flux, direction);
    const key = `d${direction.slot} ${flux.re.id} ${flux.im.id}`;
    return this.declare(key, z.isReal(flux) ? 1 : 2, { kind: 'divergence', axis: direction, flux });
  }

  /** Carries out every divergence by the chain rule. */
  expand(value: z.Complex): z.Complex {
    const replacements = new Map<Expr, Expr>();
    for (const unknown of this.unknownsIn(value)) {
      if (unknown.kind === 'jet') continue;
      const expanded = this.chainRule(unknown.flux, unknown.axis);
      replacements.set(unknown.symbol.re, expanded.re);
      if (!z.isReal(unknown.symbol)) replacements.set(unknown.symbol.im, expanded.im);
    }
    return z.mapParts(value, substitution(replacements));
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
    return z.mapParts(value, substitution(new Map([...this.unknowns.keys()].map((leaf) => [leaf, ZERO]))));
  }

  private declare(key: string, planes: number, what: Jet | Divergence): z.Complex {
    const symbol = z.fromPlanes(planes, (plane) => variable(`${key} part ${plane}`));
    const unknown = this.unknowns.get(symbol.re) ?? { ...what, symbol };
    for (const part of z.toPlanes(symbol, planes)) this.unknowns.set(part, unknown);
    return symbol;
  }
}
