// A run that is saved, set up anew and loaded gives exactly what an unbroken one does.
import { deepStrictEqual } from 'node:assert';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { factsOf, METHOD_NAMES, misfitOf } from '../../src/methods/catalogue.js';
import { setUp } from '../../src/run/simulation.js';
import { Checkpoint } from '../../src/store/checkpoint-reader.js';
import { writeCheckpoint } from '../../src/store/checkpoint-writer.js';
import { emptyFolder } from '../support/command.js';
import { axis } from '../support/models.js';

const file = join(emptyFolder(), 'checkpoint.bin');

/** Stops after each count of steps; `isBroken` then goes on in a new simulation. */
async function outcome(model, pieces, isBroken) {
  const frames = [];
  const onFrame = (frame) => frames.push(frame);
  let simulation = await setUp(model);
  for (const steps of pieces) {
    await simulation.advance({ steps, onFrame });
    expect(simulation.done).toBe(false);
    if (!isBroken) continue;
    await writeCheckpoint(file, simulation, { model: '' });
    simulation.dispose();
    simulation = await setUp(model);
    await new Checkpoint(file, '').loadInto(simulation, false);
  }
  await simulation.advance({ onFrame });
  const result = await simulation.result();
  simulation.dispose();
  return { ...result, summary: { ...result.summary, seconds: 0 }, frames };
}

async function expectSameBits(model, pieces) {
  // The rounding of a beam depends on where `advance` stops, which a checkpoint of the command never changes.
  const unbroken = await outcome(model, model.beam ? pieces : [], false);
  deepStrictEqual(await outcome(model, pieces, true), unbroken);
  return unbroken.summary;
}

const GRIDLESS = {
  ode: { equations: ['x_t = y', 'y_t = 5*(1 - x^2)*y - x + sin(t)'], initial: { x: 2, y: 0 } },
  linear: { equations: ['x_t = (1 + t)*y', 'y_t = -x - y/3'], initial: { x: 2, y: 0 } },
  'second-order': { equations: 'x_tt = -4*x - x^3 + cos(t)', initial: { x: 1, x_t: 0 } },
  dae: { equations: ['x_t = -y + if(t < 1, 1, 0)', '0 = y + y^3 - x'], initial: { x: 2, y: 0 } },
  implicit: { equations: 'x_t + x_t^3 = cos(t) - x', initial: { x: 2 } },
};

const gridlessCases = [...METHOD_NAMES, 'cbdf-4', 'mbdf-3'].flatMap((method) =>
  [false, true].flatMap((isAdaptive) => {
    const fitting = Object.keys(GRIDLESS).filter((kind) => !misfitOf(method, kind, isAdaptive));
    const kinds = fitting.filter(
      (kind, at) => at === 0 || (/^(mk-5-4|cbdf-4)$/.test(method) && /dae|implicit/.test(kind)),
    );
    return kinds.map((kind) => [method, kind, isAdaptive ? 'error control' : 'equal steps']);
  }),
);

test.each(gridlessCases)('%s with no grid, on a %s model under %s', async (method, kind, steps) => {
  const rtol = factsOf(method).order > 2 ? 1e-5 : 1e-2;
  const time = steps === 'equal steps' ? { to: 3, steps: 45, stops: [1] } : { to: 3, rtol };
  await expectSameBits({ ...GRIDLESS[kind], time, solver: { method }, output: { frames: 4 } }, [1, 5]);
});

test.each(['eccm46', 'cbdf-3'])('%s, broken at every step while a condition is tried inside them', async (method) => {
  const model = { ...GRIDLESS.ode, time: { to: 9, rtol: 1e-5, until: 'x < -1.9' }, solver: { method } };
  const { steps } = (await outcome(model, [], false)).summary;
  expect(await expectSameBits(model, Array(Math.min(20, steps - 1)).fill(1))).toMatchObject({ stopped: 'until' });
});

const line = { grid: { x: axis(0, 1, 17) }, boundary: { all: 'u = sin(t)' } };
const square = { ...line, grid: { x: axis(0, 1, 9), y: axis(0, 1, 7) } };
const burgers = { equations: 'u_t + u*u_x = 0.05*laplace(u) + cos(t)', initial: { u: 'sin(pi*x)' } };
const wave = { equations: 'u_tt = laplace(u) - sin(u)', initial: { u: 'sin(pi*x)', u_t: 0 } };
const [equal, controlled] = [
  { to: 0.3, steps: 24 },
  { to: 0.3, rtol: 1e-4 },
];

test.each([
  ['ros34pw2', line, burgers, controlled],
  ['eccm46', line, burgers, controlled],
  ['eccm46', { ...line, grid: { x: axis(0, 1, 8, true), y: axis(0, 1, 5) } }, burgers, equal],
  ['cbdf-3', line, burgers, equal],
  ['mk-3-3', line, burgers, equal],
  ['fitted-rosenbrock', line, burgers, controlled],
  ['parallel-rosenbrock-4', square, burgers, equal],
  ['falkner-3', line, wave, equal],
  ['second-order-rosenbrock', line, wave, controlled],
])('%s on a grid (%#)', async (method, grid, equation, time) => {
  await expectSameBits({ ...grid, ...equation, time, solver: { method }, output: { frames: 3 } }, [2]);
});

test('a complex linear field in f32, with its probes and integrals, and frames that cut steps short', async () => {
  const output = { frames: [0.01, 0.11], probes: [[0.4, 0.5]], integrals: { power: 'abs(u)^2' } };
  const model = { ...square, equations: 'i*u_t + laplace(u) = x*u', initial: burgers.initial, time: equal, output };
  await expectSameBits({ ...model, solver: { precision: 'f32' } }, [1, 17]);
});

test('the averaged form, with its balances, up to a steady state', async () => {
  const grid = { ...square.grid, z: axis(0, 1, 5) };
  const model = {
    grid,
    equations: 'u_t = div((1 + x*y*z)*grad(u)) + 1',
    initial: { u: 0 },
    boundary: { all: 'u = 0' },
  };
  const summary = await expectSameBits({ ...model, time: { to: 4, steps: 400, steady: 1e-2 } }, [7]);
  expect(summary).toMatchObject({ form: 'averaged', stopped: 'steady' });
});

test('a warning about a front that has gone by the time of the break', async () => {
  const model = { ...burgers, grid: { x: axis(0, 2, 24, true) }, equations: 'u_t + u*u_x = (0.01 + t^4)*u_xx' };
  const { warnings } = await expectSameBits({ ...model, time: { to: 2, steps: 400 } }, [390]);
  expect(warnings).toContainEqual(expect.stringMatching(/By t = 0.34, .* too fine for the grid/));
});

test('a beam, broken in a guide, in a new window and in a Kerr medium', async () => {
  const path = [
    { type: 'lens', focalLength: '1 mm' },
    { type: 'medium', length: '50 um', index: 'if(abs(x) < 5 um, 1.005, 1)', steps: 6 },
    { type: 'resample', points: 40, window: '24 um' },
    { type: 'medium', length: '0.2 mm', n2: 1e-15 },
  ];
  const source = { type: 'gaussian', waist: '5 um' };
  const beam = { wavelength: '1 um', window: '40 um', points: 32, geometry: 'slab', samples: 6, source, path };
  const { warnings } = await expectSameBits({ beam: { ...beam, overlap: source } }, [2, 9]);
  expect(warnings.join()).toMatch(/edge of the window/);
});
