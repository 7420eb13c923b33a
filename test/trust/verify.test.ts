import { expect, test } from 'vitest';
import { RunError } from '../../src/errors.js';
import { expectDoubted, rod, unwarned, verdictOn } from './verdicts.js';

const SHORT = { to: 0.1, steps: 8 };
const COOLING = rod('u_t = u_xx', 'sin(pi*x)', 'u = 0', SHORT);

test('halved steps that all fall on the zeros of a source are found out', async () => {
  // The source adds 1/2.
  const model = rod('u_t = u_xx + sin(160*pi*t)^2', 1, 'u_n = 0', { to: 1, steps: 10 });
  expectDoubted(await verdictOn(model, { effort: 0.005 }, unwarned), /a run of \d+ steps differs by 0.5/, 0.5);
});

test('a decay that is only the scheme’s is not taken for agreement', async () => {
  // |y| stays 1, but an L-stable method damps it at every one of these steps.
  const model = { equations: 'y_t = 3000*i*y', initial: { y: 1 }, time: { to: 1, steps: 30 } };
  const verdict = await verdictOn({ ...model, solver: { method: 'ros34pw2' } }, {}, unwarned);
  expectDoubted(verdict, /decayed to nothing/, 1);
});

test('a true decay to nothing has a small error', async () => {
  const verdict = await verdictOn({ equations: 'y_t = -y', initial: { y: 1 }, time: { to: 1000 } });
  expect(verdict).toMatchObject({ established: true, converging: true, doubts: [] });
  expect(verdict.error).toBeLessThan(1e-10);
});

test('an exact solution that disagrees is not overruled', async () => {
  const verdict = await verdictOn({ equations: 'y_t = -y', initial: { y: 1 }, time: SHORT, exact: { y: 'exp(-2*t)' } });
  expectDoubted(verdict, /0.086 from exact.y/, 0.086);
});

test('a warning counts if the finest runs have it too, and not if they are free of it', async () => {
  const model = { equations: 'y_t = -y', initial: { y: 1 }, time: SHORT, solver: { method: 'ros34pw2' } };
  const warnUpTo =
    (most) =>
    ({ summary }) => {
      if (summary.steps <= most) summary.warnings.push(`Something is amiss in ${summary.steps} steps. Mend it.`);
    };
  expectDoubted(await verdictOn(model, {}, warnUpTo(1e9)), /finest runs warn.*"Something is amiss in 8 steps"/, 1);
  expect(await verdictOn(model, {}, warnUpTo(8))).toMatchObject({ established: true, converging: true });
});

test('a finer run that breaks down is not just left out', async () => {
  const verdict = await verdictOn({ equations: 'y_t = -y', initial: { y: 1 }, time: SHORT }, {}, ({ summary }) => {
    if (summary.steps > 8) throw new RunError('it blew up', 'Look.', 0.05);
  });
  expectDoubted(verdict, /finer run with time.steps=16 broke down, since it blew up/, 1);
});

test.each([
  ['agree by luck', (steps) => (steps >= 32 ? 0.01 : 0.1)],
  ['zigzag', (steps) => 0.01 * (-8) ** -Math.log2(steps / 16)],
])('runs that %s give no order', async (_, errorAt) => {
  const model = {
    equations: 'y_t = 0*y',
    initial: { y: 1 },
    time: { to: 1, steps: 64 },
    solver: { method: 'ros34pw2' },
  };
  // With so little effort the model's own run is the finest.
  const verdict = await verdictOn(model, { effort: 1e-4 }, ({ fields, summary }) => {
    if (summary.steps > 0) fields.y.set(1 + errorAt(summary.steps));
  });
  expectDoubted(verdict, /no steady order in time/, 1);
});

test('an integral that diverges is named, and those that are 0 by symmetry are not', async () => {
  const integrals = { singular: 'u/(x + 1e-12)', odd: 'u', square: 'u^2' };
  const model = rod('u_t = u_xx', 'cos(pi*x)', 'u_n = 0', SHORT, { output: { integrals, probes: [[0.5]] } });
  const verdict = await verdictOn(model);
  expect(verdict).toMatchObject({ established: false, converging: false, fields: { u: { doubts: [] } } });
  expect(verdict.doubts).toEqual([expect.stringMatching(/^The reading singular has not converged/)]);
});

test('a converged answer is established', async () => {
  const verdict = await verdictOn({ ...COOLING, exact: { u: 'exp(-pi^2*t)*sin(pi*x)' } });
  expect(verdict).toMatchObject({ established: true, converging: true, doubts: [] });
  expect(verdict.error / verdict.fields.u.trueError).toBeCloseTo(1, 1);
});
