import { expect, test } from 'vitest';
import { SolverError, solveOde, solveSecondOrder } from '../../src/index.js';
import { isMethodName, METHOD_NAMES, methodRows, misfitOf } from '../../src/methods/catalogue.js';

const decay = (_, y) => y.map((value) => -value);

async function failureOf(run: Promise<unknown>): Promise<SolverError> {
  const error = await run.catch((thrown) => thrown);
  expect(error).toBeInstanceOf(SolverError);
  return error;
}

test.each([
  [{ rtoll: 1e-3 }, 'Did you mean "rtol"?'],
  [{ t_eval: [1] }, 'Did you mean "times"?'],
  [{ method: 'eccm64' }, 'Did you mean "eccm46"?'],
  [{ method: 'cbdf-0' }, 'such as cbdf-4'],
  [{ method: 'falkner-2' }, 'solves only u_tt = G(t, u)'],
  [{ method: 'hermite-volterra' }, 'solves only a Volterra equation'],
  [{ method: 'parallel-rosenbrock-3' }, 'Give a number of steps, or use ros34pw2.'],
  [{ method: 'ros34pw2', mass: [2, 0, 0, 1] }, 'cannot solve an equation with a mass matrix. Use mk-5-4.'],
  [{ lag: 2 }, 'eccm46 has no use for lag'],
  [{ method: 'mk-3-3', lag: 2 }, 'lag has no meaning under error control'],
  [{ method: 'fitted-rosenbrock', fit: 'all' }, 'guarded, printed, none'],
  [{ rtol: 1e-17 }, 'rtol is 1e-17'],
  [{ rtol: '1e-3' }, 'rtol is "1e-3"'],
  [{ atol: [1e-6] }, 'atol is an array of 1. Give an array of 2'],
  [{ atol: 0 }, 'atol is 0'],
  [{ steps: 2.5 }, 'whole number'],
  [{ steps: 5, rtol: 1e-3 }, 'rtol has no meaning in equal steps'],
  [{ steps: 1, stops: [0.5] }, 'more than there are stops'],
  [{ times: [0.5, 0.2] }, 'times[1] is out of order'],
  [{ times: [2] }, 'outside the span'],
  [{ band: [1, 1] }, 'Give { lower, upper }'],
  [{ jacobian: () => [[1, 0], [1]] }, 'row 1 of the value of jacobian is an array of 1'],
  [{ jacobian: (_t, _y) => {} }, 'jacobian returned nothing'],
  [{ mass: [1, 0, 0, Number.NaN] }, 'row 1 of mass holds NaN'],
  [{ events: [{ when: () => 1, terminl: true }] }, 'Did you mean "terminal"?'],
  [{ events: [{ when: () => true }] }, 'events[0].when is true'],
  [{ signal: 1 }, 'AbortController'],
])('%j is refused', async (options, words) => {
  const error = await failureOf(solveOde(decay, [0, 1], [1, 2], options));
  expect(error).toMatchObject({ kind: 'input', message: expect.stringContaining(words) });
});

test.each([
  ['the value of f is an array of 1', () => solveOde(() => [1], [0, 1], [1, 2])],
  ['the value of f is a promise', () => solveOde(async () => [1], [0, 1], [1])],
  ['f is undefined', () => solveOde(undefined, [0, 1], [1])],
  ['y0 is 1', () => solveOde(decay, [0, 1], 1)],
  ['y0 is empty', () => solveOde(decay, [0, 1], [])],
  ['y0[1] is NaN', () => solveOde(decay, [0, 1], [1, Number.NaN])],
  ['starts and ends at 1', () => solveOde(decay, [1, 1], [1])],
  ['Set dense: true', async () => (await solveOde(decay, [0, 1], [1])).at(0.5)],
  ['outside the run', async () => (await solveOde(decay, [0, 1], [1], { dense: true })).at(2)],
  [
    'component 0 of f is not linear',
    () => solveOde((_, [y]) => [1 - y ** 3], [0, 1], [0], { method: 'block-rosenbrock' }),
  ],
  ['yp0 is an array of 2', () => solveSecondOrder(decay, [0, 1], [1], [1, 2])],
  ['needs the M', () => solveSecondOrder(decay, [0, 1], [1], [0], { method: 'falkner-1' })],
  ['negative or complex', () => solveSecondOrder(decay, [0, 1], [1], [0], { method: 'falkner-1', matrix: [-1] })],
  [
    'products with the matrix',
    () => solveSecondOrder(decay, [0, 1], [1], [0], { method: 'falkner-1', matrix: [1e9], steps: 1 }),
  ],
])('%s', async (words, run) => {
  expect(await failureOf(run())).toMatchObject({ kind: 'input', message: expect.stringContaining(words) });
});

test('what a callback throws is the cause, and the solution so far is kept', async () => {
  const cause = new RangeError('no data');
  const f = (t, y) => {
    if (t > 0.5) throw cause;
    return decay(t, y);
  };
  const error = await failureOf(solveOde(f, [0, 1], [1], { maxStep: 0.1 }));
  expect(error).toMatchObject({ kind: 'callback', cause, time: error.solution.t.at(-1) });
  expect(error.time).toBeGreaterThan(0.39);
  expect(error.solution.y.at(-1)[0]).toBeCloseTo(Math.exp(-error.time), 6);
});

const ending = (t) => [0, Math.sqrt(0.5 - t)];
const square = (_, [y]) => [y * y];

test.each([
  ['not-finite', 'f gave NaN for component 1', 0.5, () => solveOde(ending, [0, 1], [0, 0])],
  ['not-finite', 'or use more steps', 0.4, () => solveOde(ending, [0, 1], [0, 0], { steps: 5 })],
  [
    'not-finite',
    'NaN, or nothing, for component 1',
    0,
    () => solveOde((_t, _y, out) => void out.set([1]), [0, 1], [0, 0]),
  ],
  [
    'not-finite',
    'events[0].when gave NaN',
    0,
    () => solveOde(decay, [0, 1], [1], { events: [{ when: () => Number.NaN }] }),
  ],
  ['step-size', 'blow up', 1, () => solveOde(square, [0, 2], [1])],
  [
    'step-size',
    '3 steps reached only',
    0.3,
    () => solveOde(decay, [0, 1], [1], { firstStep: 0.1, maxStep: 0.1, stepLimit: 3 }),
  ],
  [
    'newton',
    'did not converge in a step of 0.5',
    0,
    () => solveOde(square, [0, 2], [0.9], { method: 'cbdf-1', steps: 4 }),
  ],
  [
    'singular',
    'column 1',
    0,
    () => solveOde((_, y) => [0, y[1]], [0, 1], [1, 1], { method: 'mk-1-1', steps: 1, jacobian: [0, 0, 0, 1] }),
  ],
])('%s: %s', async (kind, words, time, run) => {
  const error = await failureOf(run());
  expect(error).toMatchObject({ kind, message: expect.stringContaining(words) });
  expect(error.time).toBeCloseTo(time, 5);
  expect(error.solution.t.at(-1)).toBe(error.time);
});

test.each([[[1, 0, 0, 0]], [[0.1, 0.3, 0.7, 2.1]]])('the singular mass matrix %j is left to solveDae', async (mass) => {
  const error = await failureOf(solveOde(decay, [0, 1], [1, 1], { mass }));
  expect(error).toMatchObject({ kind: 'singular', remedy: expect.stringContaining('solveDae') });
});

test('a signal raised by a timer ends a long run', async () => {
  const options = { steps: 1e9, times: [0], signal: AbortSignal.timeout(1) };
  const error = await failureOf(solveSecondOrder(decay, [0, 1e6], [1], [0], options));
  expect(error).toMatchObject({
    kind: 'aborted',
    cause: options.signal.reason,
    solution: { t: [0], yp: [Float64Array.of(0)] },
  });
});

test('a method that does not fit is refused with one that does', () => {
  const names = [...METHOD_NAMES, 'cbdf-7', 'mbdf-7'] as const;
  for (const kind of ['ode', 'linear', 'mass', 'dae', 'implicit', 'second-order', 'volterra'] as const) {
    for (const misfit of names.flatMap((name) => misfitOf(name, kind, false) ?? [])) {
      const offered = misfit.remedy.slice('Use '.length, -1);
      expect(isMethodName(offered) && misfitOf(offered, kind, false)).toBeUndefined();
    }
  }
  expect(misfitOf('eccm46', 'dae', true)?.reason).toBe('eccm46 cannot solve a differential-algebraic equation');
  expect(methodRows().map(([name]) => name)).toEqual(['method', ...METHOD_NAMES, 'cbdf-N', 'mbdf-N']);
});
