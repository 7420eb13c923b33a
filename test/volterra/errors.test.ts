import { expect, test } from 'vitest';
import { SolverError } from '../../src/ode/error.js';
import { solveVolterra } from '../../src/volterra/solve.js';
import { GROWTH, largestError, spring } from './problems.js';

const SPRING = spring();

async function failureOf({ kernel = SPRING.kernel, span = [0, 2], g = SPRING.g, ...options }) {
  const error = await solveVolterra(kernel, span, g, options).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(SolverError);
  return error;
}

test.each([
  [{ kernel: 3 }, /kernel is 3. Give a function of t, tau and y/],
  [{ g: [1] }, /g is an array of 1. Give a function of t/],
  [{ g: () => 1 }, /the value of g is 1. Return an array/],
  [{ g: () => [] }, /the value of g is an array of 0/],
  [{ g: (t) => (t > 1 ? [1, 1] : [1]) }, /the value of g is an array of 2. Make it an array of 1/],
  [{ kernel: () => [1, 2] }, /the value of kernel is an array of 2. Make it an array of 1/],
  [{ kernel: async () => [1] }, /the value of kernel is a promise/],
  [{ jacobian: (_t, _tau, _y) => undefined }, /jacobian returned nothing/],
  [{ jacobian: () => [[1, 2]] }, /row 0 of the value of jacobian is an array of 2/],
  [{ timeDerivativeJacobian: () => [1, 2] }, /the value of timeDerivativeJacobian is an array of 2/],
  [{ timeDerivative: 1 }, /timeDerivative is 1/],
  [{ gDerivative: () => [] }, /the value of gDerivative is an array of 0/],
  [{ span: [1, 1] }, /the span starts and ends at 1/],
  [{ span: [0, Number.NaN] }, /the span\[1\] is NaN/],
  [{ abcissae: [1] }, /no "abcissae". Did you mean "abscissae"/],
  [{ method: 'hermite' }, /does not solve Volterra equations. Did you mean "hermite-volterra"/],
  [{ atol: [1, 1] }, /atol is an array of 2/],
  [{ steps: 4, rtol: 1e-3 }, /rtol has no meaning in equal steps/],
  [{ times: [3] }, /outside the span/],
  [{ maxStep: 1e-4 }, /20000 and 40000 steps, but stepLimit is 4096/],
  [{ pastPoints: 0 }, /pastPoints is 0/],
  [{ abscissae: [] }, /abscissae is an array of 0/],
  [{ abscissae: [0, 1] }, /entry 0 of abscissae is 0/],
  [{ abscissae: [1, 0.7] }, /entry 1 of abscissae is 0.7. Give numbers that increase/],
  [{ abscissae: [0.99999, 1] }, /more than half of the digits/],
  [{ pastPoints: 1000 }, /more than half of the digits/],
  [{ abscissae: [0.67] }, /not zero-stable: its spectral radius is 9.75, .* Make the last abscissa 1/],
])('bad input is refused: %o', async (input, message) => {
  expect(await failureOf(input)).toMatchObject({ kind: 'input', message: expect.stringMatching(message) });
});

test.each([
  [(gap) => gap ** -0.5, /not finite at τ = t = 0/],
  [(gap) => (gap > 0 ? gap ** -0.5 : 0), /component 0 varies like \|t − τ\|\^-0.5/],
  [(gap) => (gap > 0 ? Math.log(gap) : 0), /varies like log/],
  [(gap) => Math.cos(gap) + Math.sqrt(gap), /varies like \|t − τ\|\^0.5/],
])('the singular kernel %s is refused', async (memory, message) => {
  for (const control of [{}, { steps: 16 }]) {
    const error = await failureOf({ kernel: (t, tau, y) => [-memory(t - tau) * y[0]], ...control });
    expect(error).toMatchObject({ kind: 'input', time: 0, reason: expect.stringMatching(message) });
    expect(error.remedy).toMatch(/product integration/);
  }
});

function expectSoundUpTo(error, earliest, latest, exact, tolerance = 1e-6) {
  expect(error.time).toBeGreaterThanOrEqual(earliest);
  expect(error.time).toBeLessThanOrEqual(latest);
  expect(error.solution.t.at(-1)).toBe(error.time);
  expect(largestError(error.solution, exact)).toBeLessThan(tolerance);
}

test.each([{ steps: 20 }, { stepLimit: 64 }])(
  'a callback that throws or gives NaN leaves the solution so far: %j',
  async (control) => {
    const cause = new RangeError('no data');
    const throwing = (t, tau, y) => {
      if (t > 1.55) throw cause;
      return SPRING.kernel(t, tau, y);
    };
    const thrown = await failureOf({ kernel: throwing, ...control });
    expect(thrown).toMatchObject({
      kind: 'callback',
      cause,
      reason: expect.stringMatching(/kernel threw at t = 1.*no data/),
    });
    expectSoundUpTo(thrown, 1.5, 1.55, SPRING.exact);

    const undefinedLater = await failureOf({ g: (t) => [t > 1.55 ? Number.NaN : 1], ...control });
    expect(undefinedLater).toMatchObject({
      kind: 'not-finite',
      reason: expect.stringMatching(/g gave NaN for component 0/),
    });
    expectSoundUpTo(undefinedLater, 1.5, 1.55, SPRING.exact);
  },
);

test('a g that fails at the start has no solution to show', async () => {
  expect(await failureOf({ g: () => [Number.NaN] })).toMatchObject({ kind: 'not-finite', time: undefined });
  expect(await failureOf({ g: () => JSON.parse('') })).toMatchObject({
    kind: 'callback',
    cause: expect.any(SyntaxError),
  });
});

test('the solution so far is at the output times', async () => {
  const { solution } = await failureOf({ g: (t) => [t > 1 ? Number.NaN : 1], times: [0.33, 1.5], steps: 10 });
  expect(solution).toEqual({ t: [0.33], y: [expect.objectContaining({ 0: expect.closeTo(Math.cos(0.33), 9) })] });
});

test('a singular matrix', async () => {
  const kernel = (_, __, [a, b]) => [1e100 * (a + b), 1e100 * (a + b)];
  const jacobian = () => new Array(4).fill(1e100);
  const error = await failureOf({ kernel, jacobian, timeDerivative: 0, g: () => [1, -1], steps: 4 });
  expect(error).toMatchObject({ kind: 'singular', time: 0, message: expect.stringMatching(/singular in column/) });
});

test('a wrong Jacobian fails Newton’s method', async () => {
  const error = await failureOf({ kernel: (_, __, y) => [-50 * y[0]], jacobian: () => [0], steps: 4 });
  expect(error).toMatchObject({ kind: 'newton', time: 0, remedy: expect.stringMatching(/Raise steps.*derivatives/) });
});

test('a solution that blows up is kept as far as it meets the tolerance', async () => {
  const error = await failureOf({ kernel: (_, __, [y]) => [y * y], timeDerivative: 0 });
  expect(error).toMatchObject({ kind: 'newton', remedy: expect.stringMatching(/cease to exist/) });
  expectSoundUpTo(error, 0.95, 1, (t) => [1 / (1 - t)], 1e-4);
});

test('a tolerance that stepLimit or rounding does not allow', async () => {
  const limited = await failureOf({ kernel: spring(30).kernel, stepLimit: 32 });
  expect(limited.message).toMatch(/runs of 16 and 32 steps differ by up to .* Raise stepLimit/);
  const g = (t) => [1e3 + Math.sin(t) - 1e3];
  const rounded = await failureOf({ kernel: () => [0], g, rtol: 1e-14, atol: 1e-16 });
  expect(rounded).toMatchObject({ kind: 'step-size', remedy: expect.stringMatching(/That is rounding/) });
});

test('steps that are lost in the rounding of t', async () => {
  expect(await failureOf({ span: [1e12, 1e12 + 1] })).toMatchObject({ kind: 'step-size', time: 1e12 });
});

test('a failure of an unstable scheme names the scheme', async () => {
  const kernel = (_, __, y) => [-1e4 * y[0]];
  const error = await failureOf({ kernel, timeDerivative: 0, pastPoints: 3, abscissae: [1], stepLimit: 32 });
  expect(error.remedy).toMatch(/not A-stable/);
});

test('a signal ends the run, even from a timer', async () => {
  const controller = new AbortController();
  const kernel = (t, tau, y) => {
    if (t > 1) controller.abort('enough');
    return GROWTH.kernel(t, tau, y);
  };
  const error = await failureOf({ kernel, g: GROWTH.g, steps: 20, signal: controller.signal });
  expect(error).toMatchObject({ kind: 'aborted', cause: 'enough' });
  expectSoundUpTo(error, 1, 1.1, GROWTH.exact);
  expect(await failureOf({ steps: 1e6, signal: AbortSignal.timeout(5) })).toMatchObject({ kind: 'aborted' });
});
