// The derived Jacobian against central differences of the right-hand side, on equations put together at random.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { axis } from '../support/models.js';
import { systemOf } from '../support/systems.js';

const AT = { t: 0.3, during: 0.3 };
const TERMS = [
  'u*u_x',
  'diff(u^2*v, x)',
  'div(exp(v)*grad(u))',
  'diff(u*v_x, x)',
  'sin(u*v + t)',
  'u_x^2/(1 + v^2)',
  'x*v_xx',
  'tanh(v_x)',
  'sqrt(u)*u_xx',
  'abs(u + i*v)^2*u',
];
const ENDS = [undefined, ['u = 1 + t', 'v_x = u'], ['u_n + u^4 = v', 'v = 2']];

const terms = fc.uniqueArray(fc.constantFrom(...TERMS), { minLength: 1, maxLength: 3 });
const models = (grid, spaceOrders) =>
  fc
    .tuple(terms, terms, fc.constantFrom(...ENDS), fc.constantFrom(...spaceOrders))
    .map(([first, second, ends, spaceOrder]) => ({
      grid: { ...grid, x: axis(0, 1, 9, !ends) },
      equations: [`u_t = laplace(u) + ${first.join(' + ')}`, `v_t = 2*laplace(v) - ${second.join(' - ')}`],
      initial: { u: 1, v: 1 },
      boundary: ends ? { x: ends } : {},
      time: { to: 1 },
      solver: { spaceOrder },
    }));

async function pointOf(model) {
  const { system, size, vectorOf, read } = await systemOf(model);
  const wavy = (seed, mean) => Array.from({ length: size }, (_, at) => mean + Math.sin(seed * (at + 1) ** 2) / 10);
  const u = wavy(1.7, 1);
  const differenced = async (v, timeWeight = 0) => {
    const out = system.createVector();
    for (const step of [1e-5, -1e-5]) {
      const moved = vectorOf(u.map((value, at) => value + step * v[at]));
      system.rate({ out, weight: 0.5 / step, keep: 1 }, moved, { ...AT, t: AT.t + step * timeWeight });
    }
    return read(out);
  };
  return { system, vectorOf, read, differenced, u: vectorOf(u), v: wavy(0.9, 0) };
}

const largest = (values) => Math.max(...values.map(Math.abs));

/** What is left of k when the solver's answer is put into I − cJ, with J from differences. */
async function defect({ system, vectorOf, read, differenced, u, v }, c) {
  const [solver, x] = [await system.solver('any'), vectorOf(v)];
  solver.linearise(u, AT);
  solver.solve(x, c);
  const solved = await read(x);
  return largest((await differenced(solved)).map((value, at) => solved[at] - c * value - v[at]));
}

const forAll = (arbitrary, check) => fc.assert(fc.asyncProperty(arbitrary, check), { seed: 5, numRuns: 10 });

test('J·v + ∂F/∂t matches differences, at orders 2 and 4', () =>
  forAll(models({ y: axis(0, 1, 8, true) }, [2, 4]), async (model) => {
    const { system, vectorOf, read, differenced, u, v } = await pointOf(model);
    const out = system.createVector();
    (await system.tangent())({ out }, u, AT, vectorOf(v), 0.7);
    const [derived, expected] = [await read(out), await differenced(v, 0.7)];
    expect(largest(derived.map((value, at) => value - expected[at])) / largest(expected)).toBeLessThan(1e-8);
  }));

test('on one axis, the line solve inverts I − cJ', () =>
  forAll(models({}, [2]), async (model) => {
    expect(await defect(await pointOf(model), 0.01)).toBeLessThan(1e-8);
  }));

test('on two axes, the product of factors differs from I − cJ at second order in c', () =>
  forAll(models({ y: axis(0, 1, 8, true) }, [2]), async (model) => {
    const point = await pointOf(model);
    expect(Math.log2((await defect(point, 2e-5)) / (await defect(point, 1e-5)))).toBeCloseTo(2, 0.5);
  }));
