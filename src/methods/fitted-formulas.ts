// What the exponentially fitted method computes component by component, from each one's own Z = λ²h².
import type { Expr } from '../../kernels/expr/node.js';
import { abs, add, apply, div, less, mul, neg, type Operand, scalar, select, sub } from '../../kernels/expr/real.js';
import type { Componentwise, System } from './system.js';

/** At Z = 0 the estimate would be 0/0 for ever. The guarded floor is one whose effect f32 can still see. */
const SMALLEST_Z = { printed: 1e-8, guarded: 1e-4 };
/** Relative to the increment, a difference below this is rounding. */
const ROUNDING = 1e-14;
/** The fit aims at the solution of order 3, and has failed if it misses by this share of the gap to that of order 2. */
const LARGEST_MISS = 1 / 4;
/** Enough for f64 where |Z| ≤ 1. */
const SERIES_TERMS = 7;

export interface FittedFormulas {
  /** Z from (the Z of the last step), which is multiplied by `rescale`; or `fresh`, if `rescale` is 0. */
  readonly carry: Componentwise;
  /** d2∘u + k1/2, from (Z, u, k1). */
  readonly point: Componentwise;
  /** γ21∘x, from (Z, x). */
  readonly coupling: Componentwise;
  /** A better Z, from (Z, the fitted stage, k2, the gap between the solutions of orders 3 and 2). */
  readonly estimate: Componentwise;
  /** The change of u, from the same. */
  readonly increment: Componentwise;
}

/** Σ (Z/4)ⁿ·offset!/(2n + offset)!: cosh(√Z/2) for an offset of 0, and sinh(√Z/2)/(√Z/2) for 1. */
function series(Z: Expr, offset: 0 | 1): Operand {
  let sum: Operand = 1;
  for (let n = SERIES_TERMS; n > 0; n--)
    sum = add(1, mul(mul(1 / (4 * (2 * n + offset) * (2 * n + offset - 1)), Z), sum));
  return sum;
}

function coefficients(Z: Expr, isBounded: boolean): { b2: Operand; d2: Expr; gamma21: Expr } {
  let [c, b2] = [series(Z, 0), series(Z, 1)];
  if (!isBounded) {
    const root = mul(1 / 2, apply('sqrt', abs(Z)));
    const [up, down] = [apply('exp', root), apply('exp', neg(root))];
    const [isSmall, oscillates] = [less(abs(Z), 1), less(Z, 0)];
    c = select(isSmall, c, select(oscillates, apply('cos', root), mul(1 / 2, add(up, down))));
    b2 = select(isSmall, b2, div(select(oscillates, apply('sin', root), mul(1 / 2, sub(up, down))), root));
  }
  return { b2, d2: sub(c, mul(mul(1 / 8, Z), b2)), gamma21: sub(sub(mul(1 / 2, b2), mul(1 / 4, c)), 1 / 2) };
}

/** Guarded, |Z| never passes 1, and a component whose fit fails takes the solution of order 3. */
export async function fittedFormulas(system: System, isGuarded: boolean): Promise<FittedFormulas> {
  const of = (Z: Expr): ReturnType<typeof coefficients> => coefficients(Z, isGuarded);
  const floor = SMALLEST_Z[isGuarded ? 'guarded' : 'printed'];
  return {
    carry: await system.componentwise(1, ([last]) => {
      const Z = select(scalar('rescale'), mul(scalar('rescale'), last), scalar('fresh'));
      return select(less(abs(Z), floor), floor, isGuarded ? apply('max', -1, apply('min', 1, Z)) : Z);
    }),
    point: await system.componentwise(3, ([Z, u, k1]) => add(mul(of(Z).d2, u), mul(1 / 2, k1))),
    coupling: await system.componentwise(2, ([Z, x]) => mul(of(Z).gamma21, x)),
    estimate: await system.componentwise(4, ([Z, stage, k2, gap]) => {
      const [wanted, effect] = [mul(Z, gap), sub(mul(of(Z).b2, stage), k2)];
      const noise = mul(ROUNDING, abs(k2));
      const isUsable = less(isGuarded ? apply('max', noise, abs(wanted)) : noise, abs(effect));
      return select(isUsable, div(wanted, effect), Z);
    }),
    increment: await system.componentwise(4, ([Z, stage, k2, gap]) => {
      const [fitted, third] = [mul(of(Z).b2, stage), add(k2, gap)];
      return isGuarded ? select(less(abs(sub(fitted, third)), mul(LARGEST_MISS, abs(gap))), fitted, third) : fitted;
    }),
  };
}
