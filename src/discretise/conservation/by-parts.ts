// Finds the flux of which an expression is the divergence, by integrating by parts from its highest derivatives down.
import * as z from '../../../kernels/expr/complex.js';
import type { Expr } from '../../../kernels/expr/node.js';
import * as real from '../../../kernels/expr/real.js';
import { axesOfJet, type Calculus, type Jet, orderAlong } from '../../model/calculus.js';
import type { Axis } from '../../model/grid.js';
import { variesAlong } from '../mesh.js';
import { holds, integral } from './antiderivative.js';
import type { Identities } from './identities.js';

/** The expression is the divergence of the fluxes, plus the rest, which holds no derivative in space. */
export interface Parts {
  readonly fluxes: ReadonlyMap<Axis, Expr>;
  readonly rest: Expr;
}

/** One axis's term of a divergence, away from r = 0. */
function divergenceOf(flux: z.Complex, axis: Axis, calculus: Calculus): z.Complex {
  return z.add(calculus.chainRule(flux, axis), z.div(z.mul(axis.curvature, flux), axis.coordinate));
}

const orderInSpace = (jet: Jet): number => jet.directions.length - orderAlong(jet, 'time');

/** `expr` holds no Divergence. A mixed derivative is shared among its axes, which makes a tensor symmetric. */
export function byParts(expr: Expr, calculus: Calculus, identities: Identities): Parts | 'no closed form' | undefined {
  const fluxes = new Map<Axis, Expr>();
  const done = new Set<Expr>();
  const next = (rest: Expr): { leaf: Expr; jet: Jet; part: 're' | 'im' } | undefined =>
    calculus
      .jetsIn(z.complex(rest))
      .filter((jet) => orderInSpace(jet) > 0)
      .sort((a, b) => orderInSpace(b) - orderInSpace(a) || axesOfJet(a).length - axesOfJet(b).length)
      .flatMap((jet) => (['re', 'im'] as const).map((part) => ({ leaf: jet.symbol[part], jet, part })))
      .find(({ leaf }) => leaf !== real.ZERO && !done.has(leaf) && holds(rest, leaf));
  let rest = identities.simplified(expr, expr);
  for (let highest = next(rest); highest; highest = next(rest)) {
    const { leaf, jet, part } = highest;
    done.add(leaf);
    // As it was written if that will do, since a power that is multiplied out loses digits.
    const [written, left] = [expr, rest].map((each) => calculus.partial(z.complex(each), z.complex(leaf)).re);
    const coefficient = identities.vanishes(real.sub(written, left)) ? written : left;
    // A divergence is linear in its highest derivatives.
    if (calculus.jetsIn(z.complex(coefficient)).some((each) => orderInSpace(each) >= orderInSpace(jet)))
      return undefined;
    for (const axis of axesOfJet(jet)) {
      const lower = calculus.jet(jet.field, jet.directions.toSpliced(jet.directions.indexOf(axis), 1))[part];
      const share = real.mul(orderAlong(jet, axis) / orderInSpace(jet), coefficient);
      const flux = integral(share, lower, calculus, identities);
      const isOfLowerAlone = calculus.unknownsIn(z.complex(share)).length === 1 && !variesAlong(axis, z.complex(share));
      if (!flux) return isOfLowerAlone ? 'no closed form' : undefined;
      fluxes.set(axis, real.add(fluxes.get(axis) ?? 0, flux));
      rest = real.sub(rest, divergenceOf(z.complex(flux), axis, calculus).re);
    }
    rest = identities.simplified(rest, expr);
  }
  return identities.isDifferential(rest) ? undefined : { fluxes, rest };
}
