// A first-order bound on the rounding error of an expression, in units of ε.
import { partial } from '../../kernels/expr/derivative.js';
import { type Expr, memoised } from '../../kernels/expr/node.js';
import type { Operation } from '../../kernels/expr/operations.js';
import { isStepped } from '../../kernels/expr/operations.js';
import * as real from '../../kernels/expr/real.js';
import { finiteOrZero } from '../discretise/switches.js';

const PLACES = [0, 1].map((at) => real.variable(`argument ${at}`));

/** The unknowns count as rounded, and time and the constants as exact. */
export const roundingBound = (): ((expr: Expr) => Expr) =>
  memoised<Expr>((expr, recurse) => {
    const { op, args } = expr;
    if (args.length === 0 || isStepped(expr)) return op === 'variable' ? real.abs(expr) : real.ZERO;
    if (op === 'select') return real.select(args[0], recurse(args[1]), recurse(args[2]));
    const general = real.apply(op as Operation, ...PLACES.slice(0, args.length));
    const here = real.substitution(new Map(args.map((arg, at) => [PLACES[at], arg])));
    const passed = args.map((arg, at) => real.mul(real.abs(here(partial(PLACES[at])(general))), recurse(arg)));
    return real.sum([real.abs(expr), ...passed.map((each) => (each === real.ZERO ? each : finiteOrZero(each)))]);
  });
