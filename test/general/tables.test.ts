// The problems of Goyal and Serbin, and of Li and Wu, on grids. papers.test.ts has their whole tables.
import { describe, expect, test } from 'vitest';
import { solve, solveSecondOrder } from '../../src/index.js';
import { FOURTH, wireModel } from '../../src/papers/falkner.js';
import { WEBGPU } from '../support/devices.js';
import { axis } from '../support/models.js';
import { againstReference, runBuiltIn } from '../support/references.js';

const expectWithin = (share, value, wanted) => expect(Math.abs(value / wanted - 1)).toBeLessThan(share);

describe('second-order-rosenbrock', () => {
  // With a spacing of 1, differences in x are those of the paper's chain of 20 masses.
  const chain = (parameters, equations, steps, set) => ({
    grid: { x: axis(0, 21, 22) },
    parameters,
    equations,
    initial: { u: 'U', u_t: 'diff(U, t)' },
    exact: { u: 'U', u_t: 'diff(U, t)' },
    boundary: { all: 'u = 0' },
    time: { to: 1, steps },
    solver: { method: 'second-order-rosenbrock', spaceOrder: 2, set },
  });
  const springs = (lambda, p) => (steps, set) => {
    const force = (stretch) => `(${lambda}*(${stretch}) + 2*(${stretch})^${p})`;
    const at = (x) => `sin(2*pi*(${x})/21)*cos(t)`;
    const load = `-U - ${force(`${at('x + 1')} - U`)} + ${force(`U - ${at('x - 1')}`)}`;
    return chain({ U: at('x') }, `u_tt = diff(${force('u_x')}, x) + ${load}`, steps, set);
  };
  // The paper eliminates the end masses, so their motion is a force on their neighbours.
  const toda = (steps) => {
    const lift = (x) => `sinh(0.25)^2*sech(0.25*${x} + sinh(0.25)*t)^2`;
    const ends = `if(x < 1.5, ${lift(0)}, 0) + if(x > 19.5, ${lift(21)}, 0)`;
    return chain({ U: `if(0.5 < x < 20.5, -log(1 + ${lift('x')}), 0)` }, `u_tt = -laplace(exp(-u)) - (${ends})`, steps);
  };
  const [mild, stiff] = [springs(1, 2), springs(1e4, 3)];

  test.each([
    ['5', mild, 40, 9.7132e-10, 4.7798e-9],
    ['5, set B', (steps) => mild(steps, 'B'), 40, 1.166e-9, 8.3292e-10],
    ['5, set C', (steps) => mild(steps, 'C'), 40, 1.7736e-9, 1.0088e-9],
    ['6', toda, 40, 1.1824e-10, 1.2184e-10],
    ['7', stiff, 30, 9.3212e-5, 1.1938e-3],
  ])('a row of table %s holds on a grid too', async (_, model, steps, inU, inVelocity) => {
    const { error } = (await solve(model(steps))).summary;
    const overMasses = Math.sqrt(22 / 20);
    expectWithin(0.01, error.u.rms * overMasses, inU);
    expectWithin(0.01, error.u_t.rms * overMasses, inVelocity);
  });
});

describe('falkner', () => {
  test('problem 1 as coupled fields on a grid takes the same steps as from callbacks', async () => {
    const { fields } = await solve({
      grid: { x: axis(0, 1, 3, true) },
      equations: ['a_tt + a = 2e-3*a*b', 'b_tt + 2*b = 1e-3*a^2 + 4e-3*b^3'],
      initial: { a: 1, a_t: 0, b: 1, b_t: 0 },
      time: { to: 20, steps: 200 },
      solver: { method: 'falkner-4' },
    });
    const f = (_, [a, b]) => [2e-3 * a * b - a, 1e-3 * a ** 2 + 4e-3 * b ** 3 - 2 * b];
    const options = { method: 'falkner-4', matrix: [1, 0, 0, 2], steps: 200 };
    const [a, b] = (await solveSecondOrder(f, [0, 20], [1, 1], [0, 0], options)).y.at(-1);
    expect(Math.hypot(fields.a.get(0) - a, fields.b.get(0) - b)).toBeLessThan(1e-12);
  });

  test('a linear term that stands alone is integrated exactly', async () => {
    const { u } = (await solve({ ...wireModel(FOURTH, 'falkner-4', 30), equations: 'u_tt - u_xx = u^5 - u^3 - 10*u' }))
      .fields;
    expect(Math.abs(u.get(10) - 0.002085424306)).toBeLessThan(5e-12);
  });

  test('problem 3 diverges in the explicit method at h = 1/50, and the summary warns of it', async () => {
    const { result } = await runBuiltIn('sine-gordon', { method: 'reformed-falkner-4' }, { steps: 500 }).catch(
      (error) => error,
    );
    expect(againstReference('sine-gordon', result, 'u').error).toBeGreaterThan(1e10);
    expect(result.summary.warnings[0]).toMatch(/may be unstable in fewer than 582 steps. Use more, or falkner-4/);
  });

  WEBGPU.test('webgpu: falkner-3 runs past the explicit limit', async () => {
    const result = await runBuiltIn('sine-gordon', { ...WEBGPU.solver, method: 'falkner-3' }, { steps: 250 });
    expect(againstReference('sine-gordon', result, 'u').error).toBeLessThan(1e-3);
  });
});
