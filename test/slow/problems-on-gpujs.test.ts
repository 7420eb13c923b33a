// The built-in problems and a user's coupled model on gpujs, whose launches are dear on a software adapter.
import { expect } from 'vitest';
import { createSimulation, loadModel } from '../../src/index.js';
import { CPU64, GPUJS } from '../support/devices.js';
import { axis } from '../support/models.js';

const BRUSSELATOR = {
  grid: { x: axis(0, 1, 16, true), y: axis(0, 1, 13) },
  equations: ['u_t = 1 + u^2*v - 4.4*u + 0.02*laplace(u)', 'v_t = 3.4*u - u^2*v + 0.02*laplace(v)'],
  initial: { u: '1 + sin(2*pi*x)*y/2', v: '3 + cos(pi*y)' },
  boundary: { y: ['u_n = 0', 'v_n = 0'] },
  time: { to: 1, steps: 10 },
  solver: { spaceOrder: 2 },
};

async function expectAgreement(model, steps) {
  const fieldsOn = async ({ solver }) => {
    const simulation = await createSimulation({ ...model, solver: { ...model.solver, ...solver } });
    await simulation.advance({ steps });
    const { fields } = await simulation.result();
    simulation.dispose();
    return Object.values(fields).map((field) =>
      're' in field ? [...field.re.data, ...field.im.data] : [...field.data],
    );
  };
  const [single, double] = [await fieldsOn(GPUJS), await fieldsOn(CPU64)];
  const largest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  for (const [at, values] of double.entries())
    expect(largest(values.map((value, node) => value - single[at][node]))).toBeLessThan(1e-4 * largest(values));
}

GPUJS.test('reaction-diffusion in equal steps agrees with f64', () => expectAgreement(BRUSSELATOR, 10));

for (const name of ['heat', 'paraxial', 'burgers', 'medakzo', 'sine-gordon', 'plate']) {
  GPUJS.test(`the first steps of ${name} agree with f64`, async () => {
    const model = await loadModel(name);
    for (const each of Object.values(model.grid)) each.points = Math.min(each.points, 96);
    await expectAgreement({ ...model, time: { name: model.time.name, to: model.time.to, steps: 200 } }, 4);
  });
}

GPUJS.test('error control takes the steps that it takes in f64', async () => {
  const model = { ...BRUSSELATOR, time: { to: 5, rtol: 1e-3 } };
  const timeOn = async ({ solver }) => {
    const simulation = await createSimulation({ ...model, solver: { ...model.solver, ...solver } });
    await simulation.advance({ steps: 4 });
    simulation.dispose();
    return simulation.time;
  };
  expect((await timeOn(GPUJS)) / (await timeOn(CPU64))).toBeCloseTo(1, 2);
});
