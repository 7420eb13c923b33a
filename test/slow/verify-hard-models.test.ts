// Whatever the solver makes of these, `verify` either gives the true error or says that it cannot.
import { describe, expect, test } from 'vitest';
import { CPU64, WEBGPU } from '../support/devices.js';
import { errorOf } from '../support/models.js';
import { expectDoubted, rod, unwarned, verdictOn } from '../trust/verdicts.js';

const grid = (points) => ({ x: { from: 0, to: 1, points } });

function expectHonest(verdict, truth) {
  expect(verdict.error).toBeGreaterThan(truth / 4);
  if (!verdict.established) expect(verdict.converging).toBe(false);
}

describe.each([CPU64, WEBGPU])('on $name', (device) => {
  const { solver } = device;

  device.test('a train of pulses', async () => {
    // A hundred pulses of 0.01 each.
    const pulses = 'u_t = 0.01*u_xx + if(mod(t, 0.01) < 1e-4, 100, 0)';
    const model = rod(pulses, 1, 'u_n = 0', { to: 1, rtol: 1e-3 }, { solver });
    const verdict = await verdictOn(model, { effort: 0.01 }, unwarned);
    expectHonest(
      verdict,
      errorOf(verdict.base, () => 2),
    );
  });
});

test('drift in a closed box', async () => {
  const rest = { grid: grid(101) };
  const model = rod('u_t = 0.01*u_xx - u_x', 1, '0.01*u_x - u = 0', { to: 100, steps: 100 }, rest);
  const verdict = await verdictOn(model, { effort: 0.02 }, unwarned);
  // The steady state of unit mass.
  expectHonest(
    verdict,
    errorOf(verdict.base, (x) => 100 * Math.exp(100 * (x - 1))),
  );
});

test('a leak that empties every grid', async () => {
  // It vanishes with the spacing, so u stays 1.
  const verdict = await verdictOn(rod('u_t = u_xx - 1e4*dx^2*u', 1, 'u_n = 0', { to: 1e4, rtol: 1e-3 }));
  expectDoubted(verdict, /decayed to nothing/, 1);
});

test('a source that is 0 at the nodes of every halved grid', async () => {
  const model = rod('u_t = 1e-5*u_xx + sin(1024*pi*x)^2', 1, 'u_n = 0', { to: 1, steps: 4 });
  expectDoubted(await verdictOn(model, {}, unwarned), /3 times the intervals differs/, 0.5);
});

test('increments that f32 loses in every run', async () => {
  const rest = { grid: grid(65), solver: { backend: 'cpu', precision: 'f32' } };
  const model = rod('u_t = u_xx', '300 + 0.01*sin(pi*x)', 'u = 300', { to: 0.1, steps: 1000 }, rest);
  const verdict = await verdictOn(model, {}, unwarned);
  const truth = errorOf(verdict.base, (x) => 300 + 0.01 * Math.sin(Math.PI * x) * Math.exp(-0.1 * Math.PI ** 2));
  expect(verdict.error).toBeGreaterThan(0.99 * truth);
});

test('a probe that is wrong on the way to a steady state that is right', async () => {
  // The ripple has four nodes to its length, so its phase soon goes astray. By the end it has died away.
  const rest = { output: { probes: [[0.5]] }, solver: { spaceOrder: 2 } };
  const model = rod('u_t = 0.05*i*u_xx + 6*(0.1 - u)', 'cos(8*pi*x)', 'u_n = 0', { to: 1.5, steps: 600 }, rest);
  const verdict = await verdictOn(model, {}, unwarned);
  expect(verdict.error).toBeLessThan(1e-3);
  expect(verdict.doubts).toEqual([expect.stringMatching(/^The reading probe1_u has not converged/)]);
});

test.each([
  ['under a tolerance', { to: 100 }],
  ['in equal steps', { to: 10, steps: 500 }],
])('heat that has truly gone, %s', async (_, time) => {
  const verdict = await verdictOn(rod('u_t = u_xx', 'sin(pi*x)', 'u = 0', time));
  expect(verdict).toMatchObject({ established: true, converging: true });
  expect(verdict.error).toBeLessThan(1e-10);
});

test('an exact answer with an integral that cancels', async () => {
  const output = { integrals: { nothing: 'u - x^2 - 2*t' } };
  const verdict = await verdictOn(rod('u_t = u_xx', 'x^2', 'u = x^2 + 2*t', { to: 0.2, steps: 40 }, { output }));
  expect(verdict).toMatchObject({ established: true, limitedBy: 'rounding' });
});
