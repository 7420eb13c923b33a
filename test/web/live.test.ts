// Parameters changed in a run, against fresh runs and closed forms.
import { readFileSync } from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { createSimulation, solve } from '../../src/index.js';
import { createTunable } from '../../src/live/tunable.js';
import { CPU64, GPUJS, WEBGPU } from '../support/devices.js';
import { axis, difference, errorOf, valuesOf } from '../support/models.js';

const text = (model, parameters, solver = {}) =>
  JSON.stringify({
    ...model,
    parameters: { ...model.parameters, ...parameters },
    solver: { ...model.solver, ...solver },
  });

/** Runs to `at`, changes the parameters, and runs to the end with nothing compiled. */
async function retuned(model, parameters, at, solver = {}) {
  const { simulation, retune } = await createTunable(text(model, {}, solver));
  try {
    await simulation.advance({ to: at });
    const compile = vi.spyOn(WebAssembly, 'instantiate');
    expect(await retune(text(model, parameters, solver))).toBeUndefined();
    await simulation.advance();
    if (at > 0) expect(compile).not.toHaveBeenCalled();
    return await simulation.result();
  } finally {
    vi.restoreAllMocks();
    simulation.dispose();
  }
}

const PLANE = { x: axis(0, 1, 12), y: axis(0, 1, 10) };
const time = { to: 0.01, steps: 4 };
const start = { u: 'sin(pi*x)*sin(pi*y)' };
const linear = (equations, more = {}) => ({
  ...{ grid: PLANE, parameters: { a: 1.5, b: 2.5 }, equations, initial: start, boundary: { all: 'u = 0' }, time },
  ...more,
});

const MODELS = {
  'shared pivots and a stored potential': linear('i*u_t + a*laplace(u) = exp(-b*x*y)*u'),
  'a table of coefficients, a source and boundary values': linear('u_t = div(exp(a*x*y)*grad(u)) + b', {
    boundary: { all: 'u = a*x', 'x.min': 'u_n + b*u = 1' },
  }),
  'the averaged form': linear('u_t = div((a + x*y*z)*grad(u)) + b', { grid: { ...PLANE, z: axis(0, 1, 6) } }),
  'the general path': linear('u_t + b*u*u_x = div((1 + a*u^2)*grad(u))'),
  'second order in time': linear('u_tt = a*laplace(u) - b*sin(u)', { initial: { ...start, u_t: 0 } }),
  'an exact solve': linear('u_t = a*laplace(u) - b*u^3', { solver: { method: 'eccm46' } }),
  'no grid': { parameters: { a: 1.5, b: 2.5 }, equations: 'a*u_tt + b*u^3 = 0', initial: { u: 1, u_t: 0 }, time },
  'a beam': {
    parameters: { a: 1.5, b: 2.5 },
    beam: {
      ...{ wavelength: '1 um', window: '60 um', points: 64, geometry: 'slab', index: 1.5 },
      source: { type: 'gaussian', waist: '6 um' },
      path: [
        { type: 'lens', focalLength: 'a*1 mm' },
        { type: 'medium', length: '0.1 mm', index: '1.5 - b*1e5*x^2', steps: 20 },
      ],
    },
  },
};

describe('a change before the first step gives the run that had it from the start', () => {
  const check = (device, name) =>
    device.test(`${name}, on ${device.name}`, async () => {
      const [model, changed] = [MODELS[name], { a: 0.7, b: 4.1 }];
      const { simulation, retune } = await createTunable(text(model, {}, device.solver));
      expect(await retune(text(model, changed, device.solver))).toBeUndefined();
      await simulation.advance();
      const [live, fresh] = [await simulation.result(), await solve(text(model, changed, device.solver))];
      simulation.dispose();
      expect(live.summary).toMatchObject({ method: fresh.summary.method, form: fresh.summary.form });
      expect(difference(live, fresh)).toBeLessThan(200 * device.epsilon);
    });
  const names = Object.keys(MODELS);
  for (const name of names) check(CPU64, name);
  for (const device of [WEBGPU, GPUJS]) check(device, names[0]);
});

describe('a change in mid-run', () => {
  test('remakes what the first steps stored', async () => {
    const model = MODELS['shared pivots and a stored potential'];
    const half = await solve({ ...model, time: { to: 0.005, steps: 2 } });
    const rest = { ...model, parameters: { a: 0.7, b: 4.1 }, initial: half.fields, time: { to: 0.005, steps: 2 } };
    expect(difference(await retuned(model, rest.parameters, 0.005), await solve(rest))).toBeLessThan(1e-14);
  });

  test('turns one rate of diffusion and one boundary value into others', async () => {
    const model = {
      ...{ grid: { x: axis(0, 1, 33) }, parameters: { D: 1, edge: 1 }, equations: 'u_t = D*u_xx' },
      ...{ initial: { u: '1 + sin(pi*x)' }, boundary: { all: 'u = edge' }, time: { to: 0.1, rtol: 1e-8 } },
    };
    const exact = (x) => 1 + Math.sin(Math.PI * x) * Math.exp(-(Math.PI ** 2) * (0.05 + 3 * 0.05));
    expect(errorOf(await retuned(model, { D: 3 }, 0.05), exact)).toBeLessThan(2e-6);
    expect(errorOf(await retuned(model, { D: 300, edge: 2 }, 0.05), () => 2)).toBeLessThan(1e-6);
  });

  test('leaves no stiff mode ringing in equal steps', async () => {
    // Dielectric relaxation in a nanosecond: the charge is at its balance, S·eps/sigma, after any step.
    const parameters = { D: 1e-9, sigma: 0.7, eps: 7e-10, S: 1000 };
    const model = {
      ...{ parameters, grid: { x: axis(0, 1e-3, 41) }, initial: { u: 0 }, boundary: { all: 'u_n = 0' } },
      ...{ equations: 'u_t = D*u_xx - sigma/eps*u + S*(1 + cos(pi*x/1e-3))', time: { to: 10, steps: 200 } },
    };
    const balance = (x) => 1e-7 * (1 + Math.cos((Math.PI * x) / 1e-3));
    expect(errorOf(await retuned(model, { sigma: 7 }, 4), balance)).toBeLessThan(2e-10);
  });

  const logistic = { parameters: { r: 1 }, initial: { u: 0.1 }, time: { to: 1, steps: 200 } };
  const grown = 1 / (1 + 9 * Math.exp(-(0.5 + 4 * 0.5)));
  for (const method of ['ros34pw2', 'parallel-rosenbrock-4', 'mk-3-2', 'fitted-rosenbrock', 'eccm46', 'cbdf-4']) {
    test(`leaves ${method} no history`, async () => {
      const onLine = { ...logistic, grid: { x: axis(0, 1, 8, true) }, equations: 'u_t = u_xx + r*u*(1 - u)' };
      for (const model of [onLine, { ...logistic, equations: 'u_t = r*u*(1 - u)' }])
        expect(errorOf(await retuned(model, { r: 4 }, 0.5, { method }), () => grown)).toBeLessThan(3e-6);
    });
  }

  test('makes an algebraic field jump', async () => {
    const model = { parameters: { k: 1 }, equations: ['u_t = -v', '0 = v - k*u'], initial: { u: 1, v: 1 } };
    const { fields } = await retuned({ ...model, time: { to: 1, rtol: 1e-9 } }, { k: 3 }, 0.5);
    expect(fields.v.get()).toBeCloseTo(3 * Math.exp(-2), 7);
  });

  test('changes the loss of the medium that a beam is in', async () => {
    const path = [{ type: 'medium', length: '0.1 mm', index: '1.5 + i*loss' }];
    const model = { parameters: { loss: 1e-4 }, beam: { ...MODELS['a beam'].beam, path } };
    const { series } = await retuned(model, { loss: 5e-4 }, 4e-5);
    const decay = 4 * Math.PI * 1e6 * (1e-4 * 4e-5 + 5e-4 * 6e-5);
    expect(series.power.at(-1) / series.power[0]).toBeCloseTo(Math.exp(-decay), 6);
  });
});

test('a parameter that cannot act live says why, and the run goes on as it was', async () => {
  const parameters = { L: 1, end: 0.01, size: 2, power: 2, none: 0, D: 1, on: 0.005 };
  const model = {
    ...{ parameters, grid: { x: axis(0, 'L', 12) }, initial: { u: 'size*sin(pi*x)' }, boundary: { all: 'u = 0' } },
    ...{ equations: 'u_t = D*u_xx - u^power + none*u_x + if(t < on, 1, 0)', time: { to: 'end', rtol: 1e-4 } },
  };
  const { simulation, retune, parameters: found } = await createTunable(text(model));
  const reasons = { L: /grid/, end: /span/, size: /start/, power: /power/, none: /at 0/ };
  expect(found.filter(({ obstacle }) => !obstacle).map(({ name }) => name)).toEqual(['D', 'on']);
  for (const [name, reason] of Object.entries(reasons))
    expect(await retune(text(model, { [name]: 3 }))).toMatch(reason);
  expect(await retune(text(model, { D: -1 }))).toMatch(/another scheme/);
  expect(await retune(text(model, { D: 0 }))).toMatch(/at 0/);
  expect(await retune(text({ ...model, initial: { u: 0 } }, { D: 2 }))).toMatch(/other ways/);
  await simulation.advance();
  expect(difference(await simulation.result(), await solve(model))).toBeLessThan(1e-12);
  simulation.dispose();
});

test('dials leave a built-in problem its scheme and its first steps', async () => {
  for (const name of ['burgers', 'medakzo', 'oregonator', 'toda']) {
    const model = readFileSync(`problems/${name}.yaml`, 'utf8');
    const results = [];
    for (const simulation of [(await createTunable(model)).simulation, await createSimulation(model)]) {
      await simulation.advance({ steps: 3 });
      results.push(await simulation.result());
      simulation.dispose();
    }
    const [live, plain] = results;
    const { method, form, spaceOrder, warnings } = plain.summary;
    expect(live.summary).toMatchObject({ method, form, spaceOrder, warnings });
    expect(difference(live, plain)).toBeLessThan(1e-9 * Math.max(1, ...valuesOf(plain)[0].map(Math.abs)));
  }
});
