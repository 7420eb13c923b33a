// The run loop: rough starts, error control, stops, warnings, progress, aborts and failures.
import { describe, expect, test } from 'vitest';
import { createSimulation, RunError, solve } from '../../src/index.js';
import { CPU64, DEVICES, WEBGPU } from '../support/devices.js';
import { axis, difference, errorOf, on } from '../support/models.js';

const rod = (changes) => ({
  grid: { x: axis(0, 1, 201) },
  equations: 'u_t = u_xx',
  initial: { u: 'sin(pi*x)' },
  boundary: { all: 'u = 0' },
  time: { to: 0.1, steps: 40 },
  ...changes,
});

const series = (term) => Array.from({ length: 200 }, (_, n) => term(n)).reduce((a, b) => a + b);
const quenched = (x, t) =>
  series((n) => {
    const k = (2 * n + 1) * Math.PI;
    return (4 / k) * Math.sin(k * x) * Math.exp(-k * k * t);
  });

describe('rough initial data', () => {
  for (const device of [CPU64, WEBGPU]) {
    device.test(`${device.name}: a hot plate with cold edges does not ring at long steps`, async () => {
      const result = await on(
        device,
        rod({ grid: { x: axis(0, 1, 201), y: axis(0, 1, 151) }, equations: 'u_t = laplace(u)', initial: { u: 1 } }),
      );
      expect(errorOf(result, (x, y) => quenched(x, 0.1) * quenched(y, 0.1))).toBeLessThan(1e-4);
      expect(result.summary.steps).toBe(40);
      expect(result.summary.notes.join()).toMatch(/first step was taken in \d+ growing parts/);
    });
  }

  test('nor does a flux switched on at the start', async () => {
    const result = await solve(rod({ initial: { u: 0 }, boundary: { 'x.min': 'u_x = 0', 'x.max': 'u_x = 1' } }));
    const decaying = (x) =>
      series(
        (n) =>
          (2 * (-1) ** n * Math.cos((n + 1) * Math.PI * x) * Math.exp(-0.1 * ((n + 1) * Math.PI) ** 2)) /
          ((n + 1) * Math.PI) ** 2,
      );
    expect(errorOf(result, (x) => 0.1 + (x * x) / 2 - 1 / 6 + decaying(x))).toBeLessThan(2e-5);
  });

  test('nor do smooth data whose flux jumps between two layers', async () => {
    const layers = {
      equations: 'u_t = div(if(x < 0.5, 1, 4)*grad(u))',
      initial: { u: 'x' },
      boundary: { all: 'u = x' },
    };
    const result = await solve(rod({ ...layers, time: { to: 1, steps: 40 } }));
    expect(errorOf(result, (x) => Math.min(1.6 * x, 0.6 + 0.4 * x))).toBeLessThan(1e-6);
  });

  test('nor a run whose first piece ends early in the first step', async () => {
    const simulation = await createSimulation(rod({ initial: { u: 1 } }));
    await simulation.advance({ to: 1e-7 });
    await simulation.advance();
    expect(errorOf(await simulation.result(), (x) => quenched(x, 0.1))).toBeLessThan(1e-4);
    simulation.dispose();
  });

  test('smooth data take plain steps, with the amplification of the scheme', async () => {
    const result = await solve(rod({ solver: { spaceOrder: 2 } }));
    const half = (0.0025 * 4 * 200 ** 2 * Math.sin(Math.PI / 400) ** 2) / 2;
    expect(errorOf(result, (x) => ((1 - half) / (1 + half)) ** 40 * Math.sin(Math.PI * x))).toBeLessThan(1e-13);
  });
});

describe('error control', () => {
  test('the error falls with the tolerance', async () => {
    const errors = [];
    for (const rtol of [1e-5, 1e-7, 1e-9]) {
      const result = await solve(rod({ time: { to: 0.5, rtol } }));
      errors.push(
        errorOf(result, (x) => Math.exp(-0.5 * Math.PI ** 2) * Math.sin(Math.PI * x)) / Math.exp(-0.5 * Math.PI ** 2),
      );
      expect(errors.at(-1)).toBeLessThan(2.1 * rtol * result.summary.steps);
    }
    expect(errors[1]).toBeLessThan(errors[0] / 10);
    expect(errors[2]).toBeLessThan(errors[1] / 10);
  });

  for (const device of DEVICES) {
    device.test(`${device.name}: a short pulse into a field of zeros is not stepped over`, async () => {
      const equations = 'u_t = u_xx + if(0.5 < t < 0.501, 1e-9, 0)*sin(pi*x)';
      const result = await on(device, rod({ equations, initial: { u: 0 }, time: { to: 0.6 } }));
      const height = (1e-9 * (Math.exp(-0.099 * Math.PI ** 2) - Math.exp(-0.1 * Math.PI ** 2))) / Math.PI ** 2;
      expect(errorOf(result, (x) => height * Math.sin(Math.PI * x)) / height).toBeLessThan(1e-3);
    });
  }

  test('a boundary value that jumps is followed', async () => {
    const result = await solve(
      rod({ initial: { u: 0 }, boundary: { all: 'u = if(t <= 0.05, 0, 1)' }, time: { to: 0.1, rtol: 1e-6 } }),
    );
    expect(errorOf(result, (x) => 1 - quenched(x, 0.05))).toBeLessThan(1e-4);
  });
});

test('equal steps land on stops, and keep their number', async () => {
  const equations = 'u_t = if(t < 0.3141, 1, -1)';
  const result = await solve(
    rod({ equations, initial: { u: 0 }, boundary: {}, time: { to: 1, steps: 7, stops: [0.3141, 0.001] } }),
  );
  expect(errorOf(result, () => 2 * 0.3141 - 1)).toBeLessThan(1e-14);
  expect(result.summary).toMatchObject({ steps: 7, warnings: [] });
});

test.each([
  [{ equations: 'u_t = u_xx + if(t < 0.0314, 1, 0)' }, /jumps at t = 0.0314.*time.stops/],
  [{ boundary: { all: 'u = heaviside(t - 0.05)' } }, /jumps at t = 0.05.*rtol/],
  [{ equations: 'u_t = u_xx + 1000*u' }, /too long for a growth rate of 1000/],
  [{ equations: 'u_t + u_x = 0.001*u_xx' }, /Péclet number along x reaches 5\b/],
  [{ equations: 'u_t = laplace(if(x < 0.5, 1, 2)*u)' }, /piece by piece/],
  [{ equations: 'u_t = u_xx + if(x < 0.3, u, 0)', solver: { spaceOrder: 4 } }, /not fall at order 4: the potential/],
  [{ equations: 'u_t = div((1 + abs(x - 0.3))*grad(u))', solver: { spaceOrder: 4 } }, /cannot hold.*a jump or a kink/],
  [{ equations: 'u_t = u_xx - u/x', solver: { spaceOrder: 4 } }, /cannot hold.*singular on the boundary at x = 0/],
  [{ initial: { u: '1e-50*sin(pi*x)' }, solver: { precision: 'f32' } }, /too small for f32/],
  [{ grid: { x: axis(0, 1, 300001) }, solver: { precision: 'f32' } }, /all but three digits in f32/],
  [
    { grid: { x: axis(0, 1, 4), y: axis(0, 1, 4), z: axis(0, 1, 4) }, equations: 'u_t = laplace(u) - 1e6*x*y*u' },
    /too long for a potential of size/,
  ],
  [{ exact: { u: '1/x' } }, /exact.u is not finite/],
])('a doubtful run warns: %j', async (changes, warning) => {
  expect((await solve(rod(changes))).summary.warnings).toEqual([expect.stringMatching(warning)]);
});

test('a coefficient may be singular at a fixed node', async () => {
  // The ground state of hydrogen decays at its own energy.
  const model = {
    grid: { x: axis(0, 30, 1501) },
    equations: 'u_t = u_xx/2 + u/x',
    initial: { u: 'x*exp(-x)' },
    time: { to: 1, steps: 100 },
  };
  expect(errorOf(await solve(rod(model)), (x) => x * Math.exp(0.5 - x))).toBeLessThan(1e-4);
});

for (const device of DEVICES) {
  device.test(`${device.name}: a run that turns non-finite stops and says when`, async () => {
    for (const time of [{ to: 1, steps: 400 }, { to: 1 }]) {
      const error = await on(device, rod({ equations: 'u_t = u_xx + sqrt(0.61 - t)', time })).catch((thrown) => thrown);
      expect(error).toBeInstanceOf(RunError);
      expect(error.message).toMatch(/u became non-finite .* (at|between t = 0\.6\d* and) t = 0\.6/);
      expect(Math.abs(error.time - 0.61)).toBeLessThan(0.02);
    }
  });

  device.test(`${device.name}: a run in pieces has the same bits as a whole one`, async () => {
    const model = rod({ equations: 'u_t = u_xx + sin(9*t)*x', solver: device.solver });
    const simulation = await createSimulation(model);
    await simulation.advance({ steps: 7 });
    expect(simulation.time).toBeCloseTo(0.0175, 14);
    await simulation.advance({ to: 0.05 });
    expect((await simulation.result()).summary.steps).toBe(20);
    await simulation.advance();
    expect(simulation.done).toBe(true);
    expect(difference(await simulation.result(), await solve(model))).toBe(0);
    simulation.dispose();
    await expect(simulation.advance()).rejects.toThrow(/disposed/);
  });
}

test('a piece may end in the middle of a step', async () => {
  const simulation = await createSimulation(rod());
  for (const to of [0.0311, 0.0312, 0.1]) {
    await simulation.advance({ to });
    expect(
      errorOf(await simulation.result(), (x) => Math.exp(-to * Math.PI ** 2) * Math.sin(Math.PI * x)),
    ).toBeLessThan(3e-5);
  }
  await expect(simulation.advance({ to: 0.05 })).rejects.toThrow(RangeError);
  simulation.dispose();
});

test('progress rises to 1, and a signal stops an endless run', async () => {
  const fractions = [];
  await solve(rod(), { onProgress: ({ fraction }) => fractions.push(fraction) });
  expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
  expect(fractions.at(-1)).toBe(1);
  const endless = solve(rod({ time: { to: 1, steps: 1e12 } }), { signal: AbortSignal.timeout(200) });
  await expect(endless).rejects.toMatchObject({ name: 'TimeoutError' });
});

test('the summary reports the error that the closed form gives', async () => {
  const result = await solve(rod({ equations: 'u_t = i*u_xx', exact: { u: 'exp(-i*pi^2*t)*sin(pi*x)' } }));
  const error = errorOf(result, (x) =>
    [Math.cos(0.1 * Math.PI ** 2), -Math.sin(0.1 * Math.PI ** 2)].map((part) => part * Math.sin(Math.PI * x)),
  );
  const { max, rms, relative } = result.summary.error.u;
  for (const value of [max, relative, rms / Math.sqrt(100 / 201)]) expect(value / error).toBeCloseTo(1, 6);
});
