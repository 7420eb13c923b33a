// Frames, probes, integrals, and the conditions that end a run.
import { expect, test } from 'vitest';
import { solve } from '../../src/index.js';
import { CPU64, GPUJS, WEBGPU } from '../support/devices.js';
import { axis, difference, errorOf, on } from '../support/models.js';

const decay = (t) => Math.exp(-(Math.PI ** 2) * t);
const rod = (time, output) => ({
  grid: { x: axis(0, 1, 65) },
  equations: 'u_t = u_xx',
  initial: { u: 'sin(pi*x)' },
  boundary: { all: 'u = 0' },
  time: { to: 0.2, ...time },
  output,
});

async function framesOf(model) {
  const frames = [];
  return { result: await solve(model, { onFrame: (frame) => frames.push(frame) }), frames };
}

test.each([
  [{ rtol: 1e-7 }, 5, [0, 0.05, 0.1, 0.15, 0.2]],
  [{ steps: 100 }, 4, [0, 0.066, 0.134, 0.2]],
  [{ steps: 100 }, ['1/7', 0.0123], [0.0123, 1 / 7]],
  [{ steps: 100 }, 1, [0.2]],
])('with %j, frames %j hold the solution at their times', async (time, asked, times) => {
  const { frames } = await framesOf(rod(time, { frames: asked }));
  expect(frames.map((frame) => frame.time)).toEqual(times.map((each) => expect.closeTo(each, 14)));
  for (const frame of frames)
    expect(errorOf(frame, (x) => Math.sin(Math.PI * x) * decay(frame.time))).toBeLessThan(2e-5);
});

test('a count of frames, and readings, leave equal steps as they are', async () => {
  const { result } = await framesOf(rod({ steps: 100 }, { frames: 17, integrals: { heat: 'u' } }));
  expect(difference(result, await solve(rod({ steps: 100 })))).toBe(0);
});

for (const device of [CPU64, WEBGPU, GPUJS]) {
  device.test(`${device.name}: probes and integrals follow their closed forms`, async () => {
    const { series } = await on(device, {
      grid: { x: axis(0, '2*pi', 48, true), y: axis(0, 1, 33) },
      equations: 'i*A_t + laplace(A) = 0',
      initial: { A: 'exp(i*x)*sin(pi*y)' },
      boundary: { y: 'A = 0' },
      time: { to: 0.02, steps: 10 },
      output: { probes: { near: { y: 0.01, x: 6.2 } }, integrals: { moment: '(y - 1)*abs(A)^2' } },
    });
    expect(Object.keys(series)).toEqual(['t', 'near_A.re', 'near_A.im', 'moment']);
    expect(series.t.length).toBe(11);
    for (const [row, t] of series.t.entries()) {
      expect(series['near_A.im'][row]).toBeCloseTo(Math.sin(6.2 - (1 + Math.PI ** 2) * t) * Math.sin(Math.PI / 100), 5);
      expect(series.moment[row]).toBeCloseTo(-Math.PI / 2, 5);
    }
  });
}

test("an integral over a sphere has derivatives and velocities: a wave's energy", async () => {
  const { series } = await solve({
    grid: { r: { ...axis(0, 1, 401), geometry: 'spherical' } },
    equations: 'u_tt = laplace(u)',
    initial: { u: '1 - r^2', u_t: 0 },
    boundary: { all: 'u = 0' },
    time: { to: 0.3, steps: 60 },
    output: { integrals: { energy: 'u_t^2 + u_r^2' } },
  });
  for (const energy of series.energy) expect(energy / ((16 * Math.PI) / 5)).toBeCloseTo(1, 2.5);
});

test('the series of a long run is thinned evenly', async () => {
  const { t } = (await solve(rod({ steps: 5000 }, { probes: [[0.5]] }))).series;
  expect([...t]).toEqual(Array.from({ length: 1251 }, (_, row) => expect.closeTo((0.2 * row) / 1250, 12)));
});

test.each([
  ['middle_u < 0.5', Math.LN2 / Math.PI ** 2],
  ['heat < 1/pi and t > 0', Math.LN2 / Math.PI ** 2],
  ['x == 0.5 and u < 0.25', (2 * Math.LN2) / Math.PI ** 2],
])('a run stops within a step of %s, with a last frame', async (until, time) => {
  const output = { frames: 3, probes: { middle: [0.5] }, integrals: { heat: 'u' } };
  const { result, frames } = await framesOf(rod({ steps: 200, until }, output));
  expect(result.summary).toMatchObject({ stopped: 'until', steps: Math.ceil(time / 0.001) });
  expect(frames.at(-1).time).toBe(result.summary.time.reached);
});

test('a run stops at steady state', async () => {
  const result = await solve({ ...rod({ to: 1000, steady: 1e-6 }), boundary: { all: 'u = x' } });
  expect(result.summary).toMatchObject({ stopped: 'steady', time: { reached: expect.toSatisfy((t) => t < 10) } });
  expect(errorOf(result, (x) => x)).toBeLessThan(1e-6);
});

test('with no grid, the moment of the condition is found, and expressions join the series', async () => {
  const fall = { equations: 'h_tt = -9.8', initial: { h: 10, h_t: 0 }, time: { to: 100, until: 'h < 0' } };
  const { result, frames } = await framesOf({
    ...fall,
    output: { frames: [1, 50], integrals: { energy: '9.8*h + h_t^2/2' } },
  });
  expect(frames.map(({ time }) => time)).toEqual([1, expect.closeTo(Math.sqrt(20 / 9.8), 9)]);
  for (const energy of result.series.energy) expect(energy).toBeCloseTo(98, 6);
});

test("a beam's frames come after the thin elements of their plane", async () => {
  const path = [
    { type: 'mask', amplitude: 0.5 },
    { type: 'space', length: '1 m', steps: 50 },
  ];
  const beam = {
    wavelength: '1 um',
    window: '10 mm',
    points: 257,
    geometry: 'slab',
    source: { type: 'gaussian', waist: '1 mm' },
    path,
  };
  const { frames } = await framesOf({ beam, output: { frames: 4 } });
  expect(frames.map(({ time }) => time)).toEqual([0, 1 / 3, 2 / 3, 1].map((z) => expect.closeTo(z, 12)));
  for (const { time, fields } of frames)
    expect(Math.hypot(fields.A.re.get(128), fields.A.im.get(128))).toBeCloseTo(
      0.5 * (1 + (time / Math.PI) ** 2) ** -0.25,
      5,
    );
});

test.each([
  [{}, { frames: [0.3] }, /output.frames\[0\]: 0.3 is outside the run/],
  [{}, { probes: { p: { x: 2 } } }, /output.probes.p.x: 2 is outside the grid/],
  [{}, { probes: { p: { y: 0 } } }, /"y" is not an axis/],
  [{}, { integrals: { rate: 'u + u_t' } }, /term "u_t" has a time derivative that the state does not hold/],
  [{}, { integrals: { '=1+1': 'u' } }, /cannot be a name/],
  [{ until: 'u + 1' }, {}, /time.until: this is not a condition/],
  [{ steady: 0 }, {}, /not a rate of change/],
])('%j with %j is refused', async (time, output, message) => {
  await expect(solve(rod(time, output))).rejects.toThrow(message);
});
