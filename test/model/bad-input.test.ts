// Each fault is refused with its file, line and column, its cause, and a remedy.
import { expect, test } from 'vitest';
import { ModelError, parseModel, solve } from '../../src/index.js';
import { gpuTest } from '../support/devices.js';

const GOOD = `grid:
  x: { from: 0, to: 1, points: 9 }
  y: { from: 0, to: 1, points: 9 }
parameters:
  kappa: 0.1
equations:
  - u_t = kappa*laplace(u)
initial:
  u: sin(pi*x)
boundary:
  all: u = 0
time: { to: 1, steps: 4 }
`;

const EQUATION = 'u_t = kappa*laplace(u)';

async function refusal(from, to) {
  expect(GOOD).toContain(from);
  const error = await (async () => solve(parseModel(GOOD.replace(from, to), 'm.yaml')))().catch((thrown) => thrown);
  expect(error).toBeInstanceOf(ModelError);
  return error;
}

test.each([
  ['boundary:', 'boundry:', '10:1', /unknown key "boundry". Did you mean "boundary"/],
  ['points: 9', 'pionts: 9', '2:24', /grid.x.pionts: unknown key.*"points"/],
  ['time: {', 'solver: { method: adi-rosenbrok }\ntime: {', '12:11', /Did you mean "adi-rosenbrock"/],
  ['time: {', 'solver: { spaceOrder: 3 }\ntime: {', '12:11', /Use one of: 2, 4/],
  ['time: {', 'version: 2\ntime: {', '12:1', /2 is not allowed here. Use one of: 1/],
  ['time: { to: 1, steps: 4 }', '', '1:1', /"time" is missing/],
  ['to: 1, steps', 'to: max(1, oops), steps', '12:20', /unknown name "oops"/],
  ['kappa: 0.1', 'kappa: { flie: a.npy }', '5:12', /Did you mean "file"/],
  ['kappa: 0.1', 'kappa: { file: absent.npy }', '5:3', /cannot read .*absent.npy/],
  ['kappa: 0.1', 'kappa:', '5:3', /empty.*as in "kappa: 1"/],
  ['  kappa: 0.1', '\tkappa: 0.1', '5:1', /Indent with spaces/],
  ['  kappa: 0.1', '  kappa: 0.1\n  kappa: 0.2', '6:3', /unique/],
  ['kappa: 0.1', 'kappa: 0,1', '5:11', /decimals with a point/],
  ['kappa: 0.1', 'kappa: 2x', '5:11', /Write 2\*x/],
  ['kappa: 0.1', 'kappa: 2 m\n  m: 3', '5:12', /both a unit and a name/],
  ['kappa: 0.1', 'kappa: 10^-3 mm', '5:16', /exponent/],
  ['kappa: 0.1', 'kappa: 2*a\n  a: kappa', '5:3', /circle: parameters.kappa → parameters.a → parameters.kappa/],
  ['kappa: 0.1', 'kappa: 0.1\n  dx: 1', '6:3', /already means the spacing of x/],
  ['kappa: 0.1', 'kappa: 0.1\n  u_x: 1', '6:3', /already means a derivative of u/],
  ['kappa*', 'kapa*', '7:11', /unknown name "kapa". Did you mean "kappa"/],
  ['laplace', 'laplacian', '7:17', /Did you mean "laplace"/],
  ['laplace(u)', 'laplace(u', '7:25', /bracket is not closed/],
  ['laplace(u)', 'u_zz', '7:17', /not a derivative in this model/],
  ['laplace(u)', 'grad(u)', '7:11', /vector stands where a number is needed/],
  [EQUATION, '"u_t = u_xx +* u"', '7:18', /value is missing before "\*"/],
  [EQUATION, '>\n    u_t = u_xx\n    + oops', '9:7', /unknown name "oops"/],
  [EQUATION, 'u_t = u_xx + process.exit(1)', '7:25', /character "."/],
  [EQUATION, 'u_t - u_xx', '7:5', /not an equation/],
  [EQUATION, '0 = laplace(u)', '7:5', /no time derivative/],
  [EQUATION, 'u_t^2 = u_xx', '7:5', /term "u_t\^2" is not linear in the highest time derivative/],
  [EQUATION, 'u_ttt = u_xx', '7:5', /term "u_ttt" is of third or higher order in time/],
  [EQUATION, 'u_t = u_xx + u_xxxxxx', '7:18', /term "u_xxxxxx" has a derivative of fifth or higher order/],
  [EQUATION, 'u_t = u_xx + u_txx', '7:18', /term "u_txx" mixes space with the highest time derivative/],
  [EQUATION, 'u_t = u_xxx + u_yy', '7:5', /third derivative along x.*make x periodic/],
  [EQUATION, 'u_t = u_xx + 2*u_xy', '7:5', /term in u_xy is so large/],
  [EQUATION, 'u_t = -laplace(laplace(u))', '11:8', /needs a pair of conditions at x.min.*clamped/],
  [EQUATION, 'u_tt = u_xx', '8:1', /u_t is missing/],
  ['sin(pi*x)', '1\n  u_t: 0', '10:3', /u_t is given, but u is of first order/],
  ['time: {', 'solver: { method: falkner-2 }\ntime: {', '12:11', /solves only u_tt = G.*Use ros34pw2/],
  ['time: {', 'solver: { set: B }\ntime: {', '12:11', /has no sets of coefficients/],
  ['time: {', 'solver: { upwind: true, spaceOrder: 4 }\ntime: {', '12:11', /upwind differences have order 1/],
  ['from: 0, to: 1,', 'geometry: spherical, from: -1, to: 1,', '2:8', /radius, and cannot be negative/],
  [EQUATION, 'u_t + laplace(u) = 0', '7:5', /backward diffusion.*Check the signs/],
  [EQUATION, 'u_t = u_xx + (0.5 - x)*u_yy', '7:5', /backward diffusion.*u_yy.* at x = 0.625/],
  [EQUATION, 'u_t = (0.5 - t)*laplace(u)', '7:5', /backward diffusion.* at t = 0.5/],
  [EQUATION, 'u_t = (i - 0.01)*laplace(u)', '7:5', /backward diffusion/],
  [EQUATION, 'u_t = laplace(u) + log(abs(x - 0.5))', '7:5', /source term is not finite at x = 0.5/],
  [EQUATION, '(x - 0.5)^2*u_t = laplace(u)', '7:5', /not finite at x = 0.5/],
  ['sin(pi*x)', '1/(y - 0.25)', '9:3', /initial value is not finite at y = 0.25/],
  ['sin(pi*x)', '2*u', '9:3', /depend on a field/],
  ['sin(pi*x)', '1\n  v: 2', '10:3', /no equation holds v_t/],
  ['all: u = 0', 'x: u = 0\n  y.min: u = 1', '10:1', /no boundary condition at y.max. Add one/],
  ['all: u = 0', 'xmin: u = 0', '11:3', /Did you mean "x.min"/],
  ['all: u = 0', 'all: u_x = 0', '11:8', /"u_x" cannot stand in a condition at y.min.*u_n/],
  ['all: u = 0', 'all: u = u_n^3', '11:12', /not linear in u_x/],
  ['all: u = 0', 'all: x = 0', '11:8', /says nothing about u/],
  ['all: u = 0', 'all: [u = 0, u_n = 0]', '11:16', /2 conditions at x.min/],
  ['all: u = 0', 'all: 0', '11:3', /Give an equation, such as u = 0/],
  ['all: u = 0', 'all: u = 0\n  x.min: u + if(y < 0.5, 0, 1)*u_x = 0', '12:10', /one kind/],
  ['points: 9 }', 'points: 2 }', '2:24', /at least 3/],
  ['points: 9 }', 'points: 9.5 }', '2:24', /whole number/],
  ['to: 1, points', 'to: -1, points', '2:17', /larger than "from"/],
  ['to: 1, points', 'to: y, points', '2:17', /varies/],
  ['points: 9 }', 'points: 1e12 }', '1:1', /1000000000000 × 9 nodes.*GiB of memory.*Use fewer points/],
  ['steps: 4', 'steps: 4, rtol: 1e-6', '12:26', /both steps and rtol/],
  ['steps: 4', 'steps: 0', '12:16', /at least 1/],
  ['steps: 4 }', 'rtol: 1e-9 }\nsolver: { precision: f32 }', '12:16', /f32 cannot meet/],
  ['steps: 4 }', 'steps: 4 }\nsolver: { backend: webgpu, precision: f64 }', '13:28', /has no f64/],
  ['kappa: 0.1', 'kappa: 1e-60*exp(130 + t*x*y)\nsolver: { precision: f32 }', '6:1', /outside the range of f32/],
  ['steps: 4 }', 'steps: 4 }\nexact: { U: 0 }', '13:10', /Did you mean "u"/],
])('%j as %j', async (from, to, position, message) => {
  const error = await refusal(from, to);
  expect(error.message).toMatch(message);
  expect(error.message.split(': ')[0]).toBe(`m.yaml:${position}`);
  expect(error.remedy).toMatch(/\w+.*[.?]$/);
});

const LINE = { grid: { x: { from: 0, to: 1, points: 9 } }, initial: { u: 1 }, time: { to: 1 } };
const WAVE = { equations: 'u_tt = u_xx', initial: { u: 1, u_t: 0 }, boundary: { all: 'u = 1' } };
const RADIUS = { r: { from: 0, to: 1, points: 9, geometry: 'spherical' } };

test.each([
  [{ equations: 'u_t + u_x = 0' }, /no boundary condition at x.min, where the flow comes in/],
  [{ ...WAVE, solver: { method: 'falkner-3' } }, /no error control. Give time.steps/],
  [{ grid: RADIUS, equations: 'u_t = laplace(u) + u/r^2', boundary: { all: 'u = 1' } }, /at r = 0/],
  [
    { equations: ['u_t = u_xx', 'v_t = v_xx'], initial: { u: 1, v: 1 }, boundary: { all: ['u = v', 'v_x = 0'] } },
    /ties the value of u to another unknown/,
  ],
])('%j is refused', async (changes, message) => {
  await expect(solve({ ...LINE, ...changes })).rejects.toThrow(message);
});

test('a condition on a periodic axis is refused', async () => {
  const text = GOOD.replace('points: 9 }', 'points: 9, periodic: true }').replace('all:', 'x.min:');
  await expect(solve(text)).rejects.toThrow(/line 11, column 3: boundary.x.min: x is periodic/);
});

test('a model given as an object is refused by its key', async () => {
  const model = { ...parseModel(GOOD), equations: ['u_t = nope'] };
  await expect(solve(model)).rejects.toMatchObject({ place: { key: 'equations[0]' }, reason: 'unknown name "nope"' });
  for (const nonsense of [undefined, null, 3, [], '', '- 1']) await expect(solve(nonsense)).rejects.toThrow(ModelError);
});

gpuTest('a grid past the limits of the adapter is refused', async () => {
  const text = `${GOOD.replaceAll('points: 9', 'points: 6e4')}solver: { backend: webgpu }`;
  await expect(solve(text)).rejects.toThrow(/grid: with 60000 × 60000 nodes.*this adapter binds at most/);
});
