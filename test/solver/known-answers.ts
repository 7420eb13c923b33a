// Problems of kinds that other solvers are reported to get wrong, against closed forms.
import { describe, expect } from 'vitest';
import { axis, difference, errorOf, on, polar, valuesOf } from '../support/models.js';

const movingEdges = (points, steps) => ({
  grid: { x: axis(0, 2, points), y: axis(0, 2, points) },
  parameters: { U: 'exp(x + y)*cos(x + y + 4*t)' },
  equations: 'u_t = laplace(u)',
  initial: { u: 'U' },
  boundary: { all: 'u = U' },
  time: { to: 2, steps },
});

const robin = (points, steps) => ({
  grid: { x: axis(-1, 1, points) },
  equations: 'u_t = u_xx',
  initial: { u: 'sin(x)' },
  boundary: { 'x.min': 'u + 3*u_x = exp(-t)*(3*cos(1) - sin(1))', 'x.max': 'u + u_x = exp(-t)*(sin(1) + cos(1))' },
  time: { to: 1, steps },
});

const box = (points, steps) => ({
  grid: { x: axis(0, 1, points) },
  equations: 'i*ψ_t = ψ_xx',
  initial: { ψ: 'exp(i*pi/4)*sin(2*pi*x)' },
  boundary: { x: 'ψ = 0' },
  time: { to: 1, steps },
});

const planeWave = (points, steps) => ({
  grid: { x: axis(0, 1, points) },
  parameters: { ε: 0.01, wave: 'exp(i*(10*x - t/2))' },
  equations: 'i*ε*ψ_t = -(ε^2/2)*ψ_xx',
  initial: { ψ: 'wave' },
  boundary: { all: 'ψ = wave' },
  time: { to: 1, steps },
});

// Each with grids and steps on which one error dominates and is far above f32's rounding.
const CASES = {
  'moving edge values': {
    model: movingEdges,
    exact: (x, y) => Math.exp(x + y) * Math.cos(x + y + 8),
    inTime: { points: 65, steps: 25 },
    inSpace: { 2: { points: 9, steps: 1000 }, 4: { points: 5, steps: 2000 } },
    fine: { points: 65, steps: 800, error: 2e-4 },
    rewritten: { equations: '3*u_yy - 3*u_t = -diff(3*u_x, x)', boundary: { all: '2*U - 2*u = 0' } },
  },
  'Robin ends': {
    model: robin,
    exact: (x) => Math.exp(-1) * Math.sin(x),
    inTime: { points: 65, steps: 8 },
    inSpace: { 2: { points: 17, steps: 400 }, 4: { points: 5, steps: 400 } },
    fine: { points: 65, steps: 400, error: 3e-6 },
    rewritten: {
      equations: '0 = (div(grad(u)) - u_t)/7',
      boundary: { 'x.min': 'u/3 - exp(-t)*(cos(1) - sin(1)/3) = u_n', 'x.max': '-u_x = u - exp(-t)*(sin(1) + cos(1))' },
    },
  },
  'a particle in a box': {
    model: box,
    exact: (x) => polar(Math.sin(2 * Math.PI * x), Math.PI / 4 + 4 * Math.PI ** 2),
    inTime: { points: 129, steps: 400 },
    inSpace: { 2: { points: 33, steps: 2000 }, 4: { points: 9, steps: 8000 } },
    fine: { points: 129, steps: 4000, error: 4e-4 },
    rewritten: { equations: 'ψ_t + i*ψ_xx = 0' },
  },
  'a plane wave through the ends': {
    model: planeWave,
    exact: (x) => polar(1, 10 * x - 0.5),
    inTime: { points: 129, steps: 8 },
    inSpace: { 2: { points: 65, steps: 200 }, 4: { points: 17, steps: 200 } },
    fine: { points: 129, steps: 200, error: 3e-6 },
    rewritten: { equations: 'ψ_xx*ε + 2*i*ψ_t = 0', boundary: { x: 'i*wave = i*ψ' } },
  },
};

export function testKnownAnswers(device) {
  describe.each(Object.entries(CASES))(
    `${device.name}: %s`,
    (_, { model, exact, inTime, inSpace, fine, rewritten }) => {
      const error = async (points, steps, spaceOrder = 4) =>
        errorOf(await on(device, { ...model(points, steps), solver: { spaceOrder } }), exact);

      device.test('order 2 in time, at every node', async () => {
        const ratio = (await error(inTime.points, inTime.steps)) / (await error(inTime.points, 2 * inTime.steps));
        expect(Math.abs(Math.log2(ratio) - 2)).toBeLessThan(0.2);
      });

      for (const order of [2, 4]) {
        device.test(`order ${order} in space`, async () => {
          const { points, steps } = inSpace[order];
          const ratio = (await error(points, steps, order)) / (await error(2 * points - 1, steps, order));
          expect(Math.abs(Math.log2(ratio) - order)).toBeLessThan(0.2);
        });
      }

      device.test('right on odd and even numbers of points, however it is written', async () => {
        const plain = await on(device, model(fine.points, fine.steps));
        expect(plain.summary.warnings).toEqual([]);
        expect(errorOf(plain, exact)).toBeLessThan(fine.error);
        expect(await error(fine.points + 1, fine.steps)).toBeLessThan(fine.error);
        const other = await on(device, { ...model(fine.points, fine.steps), ...rewritten });
        const size = errorOf(plain, () => 0);
        expect(difference(plain, other)).toBeLessThan(200 * device.epsilon * size);
      });
    },
  );

  device.test(`${device.name}: the particle in a box has the tabulated value at x = 1/4`, async () => {
    const [re, im] = valuesOf(await on(device, box(129, 16000)));
    expect(Math.hypot(re[32] + 0.83816365, im[32] - 0.54541883)).toBeLessThan(3e-5);
  });
}
