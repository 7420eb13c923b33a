// The tables of Goyal and Serbin, and of Li and Wu, as recomputed with their misprints mended.
import { describe, expect, test } from 'vitest';
import { solve } from '../../src/index.js';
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
    ['5', mild, 5, 3.6156e-6, 1.9805e-5],
    ['5', mild, 10, 2.3924e-7, 1.2302e-6],
    ['5', mild, 20, 1.5348e-8, 7.662e-8],
    ['5', mild, 40, 9.7132e-10, 4.7798e-9],
    ['5, set B', (steps) => mild(steps, 'B'), 40, 1.166e-9, 8.3292e-10],
    ['5, set C', (steps) => mild(steps, 'C'), 40, 1.7736e-9, 1.0088e-9],
    ['6', toda, 5, 4.6256e-7, 4.485e-7],
    ['6', toda, 10, 3.0097e-8, 3.0122e-8],
    ['6', toda, 20, 1.8928e-9, 1.931e-9],
    ['6', toda, 40, 1.1824e-10, 1.2184e-10],
    ['7', stiff, 30, 9.3212e-5, 1.1938e-3],
    ['7', stiff, 40, 2.4138e-5, 7.7059e-4],
    ['7', stiff, 50, 8.4511e-6, 3.7265e-4],
    ['7', stiff, 60, 3.7892e-6, 1.9283e-4],
    ['7', stiff, 70, 1.9911e-6, 1.0823e-4],
    ['7', stiff, 80, 1.1603e-6, 6.5021e-5],
  ])('table %s (row %#)', async (_, model, steps, inU, inVelocity) => {
    const { error } = (await solve(model(steps))).summary;
    const overMasses = Math.sqrt(22 / 20);
    expectWithin(0.01, error.u.rms * overMasses, inU);
    expectWithin(0.01, error.u_t.rms * overMasses, inVelocity);
  });
});

describe('falkner', () => {
  // The values are for exact starting values. A computed start moves those of the adapted methods by up to this.
  const COMPUTED_START = 0.1;
  const oscillators = {
    grid: { x: axis(0, 1, 3, true) },
    equations: ['a_tt + a = 2e-3*a*b', 'b_tt + 2*b = 1e-3*a^2 + 4e-3*b^3'],
    initial: { a: 1, a_t: 0, b: 1, b_t: 0 },
  };
  test.each([
    ['reformed-falkner-4', 10, 5.1453e-4],
    ['reformed-falkner-4', 20, 2.1465e-5],
    ['reformed-falkner-4', 80, 2.4762e-8],
    ['falkner-4', 10, 4.4307e-7],
    ['falkner-4', 20, 2.5085e-8],
    ['falkner-4', 40, 9.5681e-10],
  ])('problem 1, %s, h = 1/%i', async (method, perUnit, wanted) => {
    const { a, b } = (await solve({ ...oscillators, time: { to: 1000, steps: 1000 * perUnit }, solver: { method } }))
      .fields;
    const error = Math.hypot(a.get(0) - 0.5621848749408214, b.get(0) - 0.8451999287876656);
    expectWithin(method === 'falkner-4' ? COMPUTED_START : 0.001 + 5e-12 / wanted, error, wanted);
  });

  const ringError = async (solver, steps) =>
    againstReference('sine-gordon', await runBuiltIn('sine-gordon', solver, { steps }), 'u').error;

  test.each([
    ['falkner-1', 9.3616e-5],
    ['falkner-2', 6.138e-6],
    ['falkner-3', 1.1436e-7],
    ['falkner-4', 2.0482e-8],
    ['reformed-falkner-1', 3.1529e-3],
    ['reformed-falkner-2', 6.7923e-5],
    ['reformed-falkner-3', 5.0464e-6],
    ['reformed-falkner-4', 5.0137e-7],
  ])('problem 3, %s, and its order', async (method, wanted) => {
    const [coarse, fine] = [await ringError({ method }, 1000), await ringError({ method }, 2000)];
    expectWithin(/^falkner-[234]/.test(method) ? COMPUTED_START : 0.01, coarse, wanted);
    expect(Math.abs(Math.log2(coarse / fine) - Number(method.at(-1)) - 1)).toBeLessThan(0.2);
  });

  const string = (force, u, to) => (method, perUnit) =>
    solve({
      grid: { x: axis(0, 1, 21) },
      equations: `u_tt - u_xx = ${force}`,
      initial: { u, u_t: 0 },
      boundary: { all: 'u = 0' },
      time: { to, steps: to * perUnit },
      solver: { method, spaceOrder: 2 },
    });
  const second = string('-u^3/5', 'sin(pi*x)/2', 150);
  // As one product, the linear term stays in g, where the paper has it.
  const fourth = string('u*(u^4 - u^2 - 10)', 'x*(1 - x)/100', 100);

  test.each([
    [2, second, 0.491091708796, 4.1913e-7, 1.3608e-8],
    [4, fourth, 0.002085424306, 4.511e-6, 1.7049e-7],
  ])('problem %i', async (_, run, middle, ...wanted) => {
    // Only the middle value is published, so it vouches for another method's solution at the other nodes.
    const { data } = (await run('reformed-falkner-4', 480)).fields.u;
    expect(Math.abs(data[10] - middle)).toBeLessThan(0.005 * wanted[1]);
    for (const [at, perUnit] of [30, 60].entries()) {
      const { u } = (await run('falkner-4', perUnit)).fields;
      expectWithin(0.02, Math.max(...data.map((value, node) => Math.abs(u.get(node) - value))), wanted[at]);
    }
    await expect(run('reformed-falkner-4', 30)).rejects.toThrow(/non-finite/);
  });

  test('a linear term that stands alone is integrated exactly', async () => {
    const { u } = (await string('u^5 - u^3 - 10*u', 'x*(1 - x)/100', 100)('falkner-4', 30)).fields;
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
    expect(await ringError({ ...WEBGPU.solver, method: 'falkner-3' }, 250)).toBeLessThan(1e-3);
  });
});
