// Interval arithmetic encloses what the interpreter computes.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { scalarEvaluator } from '../../kernels/expr/evaluate.js';
import { Intervals } from '../../kernels/expr/interval.js';
import { nodesOf } from '../../kernels/expr/node.js';
import * as real from '../../kernels/expr/real.js';
import { wholeBox } from '../../kernels/space.js';

const [TIME, NODE] = [real.scalar('t'), real.index(0)];
const UNARY = ['neg', 'abs', 'floor', 'sqrt', 'exp', 'expm1', 'log', 'sin', 'cos', 'atan', 'erfc'];
const BINARY = ['add', 'sub', 'mul', 'div', 'min', 'max', 'less', 'lessEqual', 'equal', 'pow'];

const number = fc.integer({ min: -40, max: 40 }).map((eighths) => eighths / 8);
const { expression } = fc.letrec((tie) => {
  const inner = tie('expression');
  return {
    expression: fc.oneof(
      { maxDepth: 4 },
      fc.oneof(fc.constantFrom(TIME, TIME, NODE), number.map(real.constant)),
      fc.tuple(fc.constantFrom(...UNARY), inner).map(([op, a]) => real.apply(op, a)),
      {
        weight: 3,
        arbitrary: fc.tuple(fc.constantFrom(...BINARY), inner, inner).map(([op, a, b]) => real.apply(op, a, b)),
      },
      fc.tuple(inner, fc.integer({ min: -3, max: 4 })).map(([a, power]) => real.apply('pow', a, power)),
      inner.map((a) => real.mul(real.square(a), a)),
      fc.tuple(inner, inner, inner).map(([c, a, b]) => real.select(real.less(0, c), a, b)),
    ),
  };
});

test('the bounds hold every value in a span and a box, and at one point they are the value', () => {
  let checked = 0;
  const law = (expr, first, second, share, node) => {
    const [from, to] = [Math.min(first, second), Math.max(first, second)];
    const t = from + (share / 16) * (to - from);
    const here = real.substitution(new Map([[NODE, real.constant(node)]]));
    const evaluate = (each) => scalarEvaluator({ t })(here(each));
    // A run stops at a value that is not finite.
    if (!nodesOf([expr]).every((each) => Number.isFinite(evaluate(each)))) return;
    const [value, intervals] = [evaluate(expr), new Intervals(TIME)];
    const rounding = 1e-12 * Math.max(1, Math.abs(value));
    const { lo, hi } = intervals.over(from, to, wholeBox([4, 1, 1])).bound(intervals.termOf(expr));
    expect(lo).toBeLessThanOrEqual(value + rounding);
    expect(hi).toBeGreaterThanOrEqual(value - rounding);
    const point = intervals.over(t, t, { from: [node, 0, 0], to: [node + 1, 1, 1] }).bound(intervals.termOf(expr));
    expect(Math.max(Math.abs(point.lo - value), Math.abs(point.hi - value))).toBeLessThanOrEqual(rounding);
    checked++;
  };
  fc.assert(fc.property(expression, number, number, fc.nat(16), fc.nat(3), law), {
    seed: 1,
    numRuns: 2000 * Number(process.env.MORE ?? 1),
  });
  expect(checked).toBeGreaterThan(500);
});
