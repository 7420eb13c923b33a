// Consistent values, and what solveDae refuses.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { callbackEquations } from '../../src/ode/callback-equations.js';
import { solveDae } from '../../src/ode/dae.js';
import { makeConsistent } from '../../src/ode/dae-start.js';
import { SolverError } from '../../src/ode/error.js';

type Rate = (t: number, y: Float64Array) => number[];

const START = { t: 0, during: 1e-3 };

async function failureOf(run: Promise<unknown>): Promise<SolverError> {
  const error = await run.catch((thrown) => thrown);
  expect(error).toBeInstanceOf(SolverError);
  return error as SolverError;
}

test('the differential unknown keeps its value, at any scale of the equations and of time', () => {
  const power = fc.integer({ min: -9, max: 9 }).map((exponent) => 10 ** exponent);
  fc.assert(
    fc.property(power, power, power, fc.integer({ min: -20, max: 20 }), (mass, rate, constraint, guess) => {
      const f: Rate = (t, [x, z]) => [mass * rate * (z - x), constraint * (Math.exp(z) + z - x - t - Math.E)];
      const state = Float64Array.of(1, guess);
      makeConsistent(callbackEquations(f, 2, { mass: [mass, 0, 0, 0] }), state, START);
      expect([...state]).toEqual([1, expect.closeTo(1, 12)]);
    }),
    { seed: 1, numRuns: 60 },
  );
});

test('a tiny mass is not taken for none', () => {
  const state = Float64Array.of(1, 5, 0);
  const f: Rate = (_, [x, y, z]) => [-x, x - y, z - y];
  const slopes = makeConsistent(callbackEquations(f, 3, { mass: [1, 0, 0, 0, 1e-12, 0, 0, 0, 0] }), state, START);
  expect([...state]).toEqual([1, 5, expect.closeTo(5, 12)]);
  expect(slopes[1] / -4e12).toBeCloseTo(1, 9);
});

test('the derivative of an algebraic unknown comes from the differentiated constraint', async () => {
  const { initial } = await solveDae((t, [x, z]) => [-z, z * z - x - 5 * t], [0, 0.1], [4, 1], { algebraic: [1] });
  expect([...initial.y, ...initial.yp]).toEqual([4, 2, -2, 0.75].map((value) => expect.closeTo(value, 6)));
});

test('a step of the iteration that leaves the domain of the equations is shortened', async () => {
  const { initial } = await solveDae((_, [x, z]) => [-x, Math.log(z) - x], [0, 1], [1, 100], { algebraic: [1] });
  expect(initial.y[1]).toBeCloseTo(Math.E, 12);
});

const pendulum =
  (constraint: (state: Float64Array) => number): Rate =>
  (_, state) => {
    const [x, y, u, v, tension] = state;
    return [u, v, -tension * x, -tension * y - 1, constraint(state)];
  };
const swing = (f: Rate): Promise<unknown> => solveDae(f, [0, 1], [0.6, -0.8, 0, 0, 0], { algebraic: [4] });

test('a pendulum is solved once its constraint has been differentiated twice', async () => {
  const f = pendulum(([x, y, u, v, tension]) => u * u + v * v - tension * (x * x + y * y) - y);
  const { initial, y } = await solveDae(f, [0, 1], [0.6, -0.8, 0, 0, 0], { algebraic: [4], rtol: 1e-8 });
  const [, height, u, v] = y[y.length - 1];
  expect(initial.y[4]).toBeCloseTo(0.8, 12);
  expect((u * u + v * v) / 2 + height).toBeCloseTo(-0.8, 7);
});

test.each<[string, string, RegExp, () => Promise<unknown>]>([
  ['a pendulum of index 3', 'index', /Differentiate/, () => swing(pendulum(([x, y]) => x * x + y * y - 1))],
  ['a pendulum of index 2', 'index', /index above 1/, () => swing(pendulum(([x, y, u, v]) => x * u + y * v))],
  [
    'index 2 behind a full mass matrix',
    'index',
    /index above 1/,
    () => solveDae((t, [p, q]) => [p - q, 2 * (p - q) + p + q - t], [0, 1], [0, 0], { mass: [1, 1, 2, 2] }),
  ],
  [
    'an implicit system of index 2',
    'index',
    /index above 1/,
    () => solveDae({ residual: (t, [x, z], [xp]) => [xp - z, x - Math.sin(t)] }, [0, 1], [0, 1]),
  ],
  [
    'an unknown in no equation',
    'singular',
    /appears in none/,
    () => solveDae((_, [x]) => [-x, x - 1], [0, 1], [1, 0], { algebraic: [1] }),
  ],
  [
    'a constraint with no solution',
    'newton',
    /no consistent values at t = 0.*closer guess/,
    () => solveDae((_, [x, z]) => [-x, z * z + x], [0, 1], [1, 0.7], { algebraic: [1] }),
  ],
  [
    'a guess at which the constraint is flat',
    'newton',
    /singular there/,
    () =>
      solveDae((_, [x, z]) => [-x, z * z - x], [0, 1], [1, 0], {
        algebraic: [1],
        jacobian: (_, [, z]) => [-1, 0, -1, 2 * z],
      }),
  ],
  [
    'a guess at which a derivative drops out',
    'newton',
    /do not depend on a derivative/,
    () =>
      solveDae({ residual: (_, [y], [yp]) => [yp ** 3 + y - 2], mass: (_t, _y, [yp]) => [3 * yp * yp] }, [0, 1], [1]),
  ],
  [
    'a guess outside the domain',
    'not-finite',
    /component 1/,
    () => solveDae((_, [x, z]) => [-x, Math.log(z)], [0, 1], [1, -1], { algebraic: [1] }),
  ],
])('%s is refused at the start', async (_, kind, message, run) => {
  const error = await failureOf(run());
  expect(error).toMatchObject({ kind, time: 0, solution: { t: [], y: [] }, message: expect.stringMatching(message) });
});

test('a constraint that loses its solution at a stop leaves the solution so far', async () => {
  const f: Rate = (t, [, z]) => [z, z * z - (t < 1 ? 4 : -4)];
  const error = await failureOf(solveDae(f, [0, 2], [0, 1], { algebraic: [1], stops: [1], times: [0.5, 1.5] }));
  expect(error).toMatchObject({ kind: 'newton', time: 1, solution: { t: [0.5] } });
  expect(error.solution?.y[0][0]).toBeCloseTo(1, 9);
});

test('a solution that ends at a fold is followed up to it', async () => {
  const error = await failureOf(solveDae((_, [x, z]) => [-1, z * z - x], [0, 2], [1, 1], { algebraic: [1] }));
  expect(error.time).toBeCloseTo(1, 6);
  expect(error.solution?.t.at(-1)).toBe(error.time);
});

test('a residual that throws is the cause, and the solution so far holds y alone', async () => {
  const cause = new Error('out of the table');
  const residual = (t: number, [y]: Float64Array, [yp]: Float64Array): number[] => {
    if (t > 0.5) throw cause;
    return [yp + y];
  };
  const error = await failureOf(solveDae({ residual }, [0, 1], [1], { times: [0.25, 0.75] }));
  expect(error).toMatchObject({ kind: 'callback', cause, solution: { t: [0.25] } });
  expect([...(error.solution?.y[0] ?? [])]).toEqual([expect.closeTo(Math.exp(-0.25), 6)]);
});

const decay: Rate = (_, [x, z]) => [-z, z - x];
const implicitDecay = { residual: (_: number, [y]: Float64Array, [yp]: Float64Array): number[] => [yp + y] };

test.each<[RegExp, unknown, object]>([
  [/neither mass nor algebraic/, decay, {}],
  [/both mass and algebraic/, decay, { mass: [1, 0, 0, 0], algebraic: [1] }],
  [/algebraic\[0\] is 2.*from 0 to 1/, decay, { algebraic: [2] }],
  [/mass is an array of 3/, decay, { mass: [1, 0, 0] }],
  [/Did you mean "mk-5-4"/, decay, { algebraic: [1], method: 'mk-54' }],
  [/eccm46 cannot solve.*Use mk-5-4/, decay, { algebraic: [1], method: 'eccm46' }],
  [/lag has no meaning/, decay, { algebraic: [1], lag: 2 }],
  [/has no "yp0"/, decay, { algebraic: [1], yp0: [0, 0] }],
  [/yp0 is an array of 1/, implicitDecay, { yp0: [0] }],
  [/value of residual is an array of 1/, implicitDecay, {}],
  [/residual is undefined/, {}, {}],
  [/f is undefined/, undefined, { algebraic: [1] }],
])('bad input: %s', async (message, problem, options) => {
  const error = await failureOf(solveDae(problem as Rate, [0, 1], [1, 1], options));
  expect(error).toMatchObject({ kind: 'input', message: expect.stringMatching(message) });
});
