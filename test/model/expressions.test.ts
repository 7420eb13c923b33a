// The expression language: parsing, functions and derivatives.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { scalarEvaluator } from '../../kernels/expr/evaluate.js';
import { ModelError } from '../../src/errors.js';
import { FUNCTIONS } from '../../src/model/functions.js';
import { Scope } from '../../src/model/scope.js';
import { Source } from '../../src/model/source.js';

const MODEL = { grid: { x: { from: 0, to: 1, points: 5 } }, initial: { u: 0 }, time: { to: 1 }, parameters: { s: 3 } };

function evaluate(text, t = 0) {
  const { re, im } = new Scope(MODEL, new Source(), new Map(), new Set()).known(text, ['test']);
  return [re, im].map(scalarEvaluator({ t }));
}

function expectClose([re, im], expected, tolerance = 1e-14) {
  const [a, b = 0] = [expected].flat();
  expect(Math.hypot(re - a, im - b)).toBeLessThanOrEqual(tolerance * Math.hypot(a, b));
}

test.each([
  ['-2^2', -4],
  ['2^3^2', 512],
  ['2**-1', 0.5],
  ['(-2)^3', -8],
  ['2*-3 + +1', -5],
  ['8/4/2 - 1 - 1', -1],
  ['2^-1*4', 2],
  ['.5e1 + 1.', 6],
  ['1 + 1 == 2', 1],
  ['3 > 2 > 1', 1],
  ['1 < 3 < 2', 0],
  ['not 1 > 2 and (0 || 2 != 3)', 1],
  ['if(1 <= 0, 1/0, 7)', 7],
  ['dx', 0.25],
  ['2 mrad + 180 deg', 0.002 + Math.PI],
  ['5 um^2', 5e-12],
  ['3 cm^2/ms', 0.3],
  ['1/2 mm', 500],
  ['6 mm/s', 0.002],
  ['i^2 + e^(i*pi/2)', [-1, 1]],
  ['sqrt(-4)', [0, 2]],
  ['sqrt(-3 - 4*i)', [1, -2]],
  ['(3 + 4*i)^-1.5', [0.016, -0.088]],
  ['log(-1)', [0, Math.PI]],
  ['abs(3 + 4*i) + conj(i) + re(2 + i)*im(3*i)', [11, -1]],
  ['arg(-1 - i)', -0.75 * Math.PI],
  ['sin(1 + i)', [1.2984575814159773, 0.6349639147847361]],
  ['cosh(1 + i)', [0.8337300251311491, 0.9888977057628651]],
  ['tanh(1 + i)', [1.0839233273386946, 0.2717525853195117]],
  ['erf(0.5)', 0.5204998778130465],
  ['erfc(2)', 0.004677734981047266],
  ['erfc(-1) + erfc(5)', 1.842700792951252],
  ['mod(-1, 3) + min(3, 1, 2) + max(-1, -2) + heaviside(0)', 2.5],
])('%s', (text, expected) => expectClose(evaluate(text), expected));

test('a unit moves the decimal point exactly', () => {
  for (const unit of ['um', 'µm', 'μm']) expect(evaluate(`1.55 ${unit}`)[0]).toBe(1.55e-6);
});

const SHARED_WITH_MATH = [...FUNCTIONS.keys()].filter((name) => Math[name]?.length === 1);

test.each(SHARED_WITH_MATH)('%s agrees with Math', (name) => {
  for (const t of [-30.2, -0.9, -0.3, 0.2, 0.8, 1.7, 25.4].filter((each) => Number.isFinite(Math[name](each)))) {
    expectClose(evaluate(`${name}(t)`, t), Math[name](t));
  }
});

describe('properties', () => {
  // Each tree carries its text, with no more brackets than precedence needs, and its value as a function.
  const bracketed = (tree, precedence) => (tree.precedence < precedence ? `(${tree.text})` : tree.text);
  const binary = (symbol, precedence, apply) => (a, b) => ({
    text: `${bracketed(a, precedence)} ${symbol} ${bracketed(b, precedence + 1)}`,
    precedence,
    at: (t) => apply(a.at(t), b.at(t)),
  });
  const unary = (print, precedence, apply) => (a) => ({ text: print(a), precedence, at: (t) => apply(a.at(t)) });
  const builders = [
    binary('+', 1, (a, b) => a + b),
    binary('-', 1, (a, b) => a - b),
    binary('*', 2, (a, b) => a * b),
    (a, b) =>
      binary(
        '/',
        2,
        (p, q) => p / q,
      )(a, { text: `2 + sin(${b.text})`, precedence: 1, at: (t) => 2 + Math.sin(b.at(t)) }),
    unary(
      (a) => `-${bracketed(a, 3)}`,
      3,
      (a) => -a,
    ),
    unary(
      (a) => `${bracketed(a, 5)}^2`,
      4,
      (a) => a * a,
    ),
    unary(
      (a) => `(1 + (${a.text})^2)^0.3`,
      4,
      (a) => (1 + a * a) ** 0.3,
    ),
    unary(
      (a) => `log(3 + cos(${a.text}))`,
      5,
      (a) => Math.log(3 + Math.cos(a)),
    ),
    ...['sin', 'atan', 'tanh', 'asinh'].map((name) => unary((a) => `${name}(${a.text})`, 5, Math[name])),
  ];
  const leaf = fc.oneof(
    fc.constant({ text: 't', precedence: 5, at: (t) => t }),
    fc.constantFrom(0, 1, 0.5, 2).map((value) => ({ text: `${value}`, precedence: 5, at: () => value })),
  );
  const { tree } = fc.letrec((tie) => ({
    tree: fc.oneof({ maxDepth: 4 }, leaf, {
      weight: 4,
      arbitrary: fc.tuple(fc.constantFrom(...builders), tie('tree'), tie('tree')).map(([build, a, b]) => build(a, b)),
    }),
  }));
  const time = fc.integer({ min: -100, max: 100 }).map((value) => value / 101);

  test('a printed tree parses back to its value', () => {
    const holds = ({ text, at }, t) => {
      expect(Math.abs(evaluate(text, t)[0] - at(t))).toBeLessThan(1e-12 * (1 + Math.abs(at(t))));
    };
    fc.assert(fc.property(tree, time, holds), { seed: 5, numRuns: 400 });
  });

  test('a derivative matches differences', () => {
    const holds = ({ text, at }, t) => {
      const slope = (at(t + 1e-6) - at(t - 1e-6)) / 2e-6;
      expect(Math.abs(evaluate(`diff(${text}, t)`, t)[0] - slope)).toBeLessThan(1e-6 * (1 + Math.abs(slope)));
    };
    fc.assert(fc.property(tree, time, holds), { seed: 6, numRuns: 400 });
  });

  test('so does that of every function, of a real or a complex argument', () => {
    for (const [name, { arity, complex }] of FUNCTIONS) {
      for (const argument of ['t', '-t', 't + 1', ...(complex ? ['t - i*t^2', 'i*t - 2*t'] : [])]) {
        const text = `${name}(${[argument, '0.3 + t^2', 't'].slice(0, arity[0])})`;
        const [after, before] = [1e-6, -1e-6].map((step) => evaluate(text, 0.4 + step));
        const slope = after.map((part, at) => (part - before[at]) / 2e-6);
        if (slope.every(Number.isFinite)) expectClose(evaluate(`diff(${text}, t)`, 0.4), slope, 1e-7);
      }
    }
  });

  test('any text gives a value or a ModelError', () => {
    const pieces = fc.constantFrom(
      ...'( ) , + - * / ^ < == = 1 2.5 t x s i um mm u_x sin( if( diff( grad( div( not and constructor $ "'.split(' '),
      ' ',
    );
    const holds = (text) => {
      try {
        new Scope(MODEL, new Source(), new Map(), new Set()).formula(text, ['test'], 'expression');
      } catch (error) {
        expect(error).toBeInstanceOf(ModelError);
      }
    };
    fc.assert(
      fc.property(
        fc.oneof(
          fc.string(),
          fc.array(pieces, { maxLength: 9 }).map((all) => all.join('')),
        ),
        holds,
      ),
      { seed: 7, numRuns: 3000 },
    );
    for (const text of ['('.repeat(1500), '-'.repeat(1500), '1+'.repeat(50000)])
      expect(() => evaluate(text)).toThrow(ModelError);
  });
});
