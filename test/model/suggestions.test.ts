// What is suggested for the notation of paper, and for a key that is missing.
import { expect, test } from 'vitest';
import { parse, stringify } from 'yaml';
import type { ModelError } from '../../src/errors.js';
import { readProblem } from '../../src/model/problem.js';
import { faultIn, JARGON } from './slips.js';

const AXIS = { from: 0, to: 1, points: 9 };
const PLATE = {
  grid: { x: AXIS, y: AXIS },
  parameters: { D: 1, k: 2, kappa: 3 },
  equations: 'u_t = 0',
  initial: { u: 0, v: 0 },
  time: { to: 1 },
};
const ODE = { equations: 'u_t = -u', initial: { u: 1 }, time: { to: 1 } };

const faultOf = (model: object): Promise<ModelError | undefined> => faultIn(stringify(model, { lineWidth: 0 }));
const withTerm = (term: string, more = {}): Promise<ModelError | undefined> =>
  faultOf({ ...PLATE, equations: `v_t = ${term}`, ...more });

test.each(
  Object.entries({
    u_t: ['ut', 'du/dt', '∂u/∂t', 'dudt', '∂_t u', 'u̇', 'd/dt u'],
    u_tt: ['utt', 'ü', 'd2u/dt2'],
    u_xx: ['uxx', 'd2u/dx2', 'd^2u/dx^2', 'd²u/dx²', '∂²u/∂x²', 'u_{xx}', 'u_x_x', 'U_xx', '(d^2/dx^2)u'],
    u_xy: ['uxy', 'd2u/dxdy', '∂²u/∂x∂y'],
    'D*u_xx': ['Du_xx', 'Duxx', 'Dd2u/dx2'],
    'u*u_x': ['uu_x', 'uux', 'udu/dx', 'u∂u/∂x'],
    'u_x*v_x': ['u_xv_x'],
    '2*u_x': ['2du/dx'],
    'diff(D*u_x, x)': ['d/dx(D*u_x)', 'd(D*u_x)/dx'],
    'k*x': ['kx'],
    'kappa*u': ['kappau'],
    kappa: ['kapa', 'kappaa', 'Kappa'],
    'sin(x)': ['sinx'],
    'D*sin(k*x)': ['Dsinkx'],
    'x^2': ['x2'],
  }).flatMap(([meant, typed]) => typed.map((each) => [each, meant])),
)('%s is taken for %s, and for nothing else', async (typed, meant) => {
  const error = await withTerm(`1 + ${typed}`);
  expect(error?.remedy.split('?')[0]).toBe(`Did you mean "${meant}"`);
  expect(error?.place.column).toBe('equations: v_t = 1 + '.length + 1);
  expect(await withTerm(meant)).toBeUndefined();
});

test.each([
  ["u'", /"u_x" or "u_y" or "u_t"/],
  ["Du''", /"D\*u_xx" or/],
  ['2Du', /Write 2\*D\*u /],
  ['1/2x', /Write \/\(2\*x\) or \/2\*x/],
  ['exp(-x^2/2k^2)', /Write \/\(2\*k\^2\) or/],
  ['1/kx²', /"\(k\*x²\)"/],
  ['2 e-3', /^Write 2e-3\.$/],
  ['4.01 e2', /^Write 4.01e2\.$/],
  ['373 K', /^For a unit, give the plain number in SI/],
  ['10 min', /^For a unit, give the plain number in SI/],
  ['Δu', /"laplace\(u\)"/],
  ['1/kx', /"\(k\*x\)"/],
  ['e^kx', /"\(k\*x\)"/],
  ['sin 2x', /Write sin\(2\*x\)/],
  ['Dlaplace(u)', /"D\*laplace\(...\)"/],
  ['Elaplace(u)', /"E\*laplace\(...\)"/],
  ['kx(1 - x)', /k\*x\*\(...\)/],
  ['Eu_xx', /define E there and write "E\*u_xx"/],
  ['nuu_xx', /define nu there and write "nu\*u_xx"/],
  ['ax', /define a there and write "a\*x"/],
  ['kappab', /define b there and write "kappa\*b"/],
  ['kappabeta', /^Use one of/],
  ['dt', /^Use one of/],
  ['w_t', /If w is a field/],
  ['diff(u x)', /comma there if it is the next argument of diff/],
])('the remedy for %s is %s', async (typed, remedy) => {
  expect((await withTerm(typed))?.remedy).toMatch(remedy);
});

test('the directions are those of the model and the place', async () => {
  expect((await faultOf({ ...ODE, equations: "u'' = -u" }))?.remedy).toBe('Did you mean "u_tt"?');
  expect((await faultOf({ ...ODE, equations: 'du/dz = 1', time: { name: 'z', to: 1 } }))?.remedy).toMatch('"u_z"');
  expect((await faultOf({ ...PLATE, boundary: { all: 'du/dn = 0' } }))?.remedy).toMatch('"u_n"');
  expect((await faultOf({ ...ODE, equations: 'u_t = diff(u, 2)' }))?.remedy).toMatch('diff(u, t)');
});

test('a name that the model defines is not taken apart', async () => {
  const parameters = { D: 1, Du: 2, ut: 3, du: 4, kx: 5 };
  expect(await withTerm('Du + ut + du/dx + kx', { parameters })).toBeUndefined();
  expect((await withTerm('Duv', { parameters }))?.remedy).toMatch('"Du*v"');
  expect((await withTerm('du/dt', { parameters }))?.reason).toBe('unknown name "dt"');
});

const BEAM = {
  beam: {
    wavelength: '1 um',
    window: '6 mm',
    source: { type: 'laguerre-gauss', waist: '1 mm', order: [0, 1] },
    path: [{ type: 'lens', focalLength: '1 m' }],
  },
};
const ROD = { ...ODE, grid: { x: AXIS }, equations: 'u_t = u_xx' };

test.each<[string, object]>([
  ...['time', 'time.to', 'initial', 'equations'].map((key): [string, object] => [key, ODE]),
  ...['grid', 'grid.x.from', 'grid.x.to', 'grid.x.points'].map((key): [string, object] => [key, ROD]),
  ...['wavelength', 'window', 'source.waist', 'path.0.focalLength'].map((key): [string, object] => [
    `beam.${key}`,
    BEAM,
  ]),
])('%s, left out or left empty, is named with an example that works', async (path, whole) => {
  for (const gap of [undefined, null]) {
    const model = structuredClone(whole);
    const steps = path.split('.');
    const key = steps.pop() as string;
    const parent = steps.reduce((value, step) => value[step], model);
    parent[key] = gap;
    const { reason, remedy, message } = (await faultOf(model)) as ModelError;
    expect(reason).toMatch(new RegExp(`^"${key}" is .*missing`));
    expect(message).not.toMatch(JARGON);
    Object.assign(parent, parse(/as in "(.*?)"/.exec(remedy)?.[1] as string));
    expect(await faultOf(model)).toBeUndefined();
  }
});

test.each([
  [{ ...ODE, equations: [] }, /"equations" is empty/],
  [{ ...ODE, initial: {} }, /"initial" is empty/],
  [{ ...ROD, grid: { x: null } }, /"x" is empty.*"x: { from: 0/],
  [{ beam: null }, /"beam" is empty.*wavelength: 1 um/],
  [{ beam: { ...BEAM.beam, source: { type: 'laguerre-gauss', waist: 1 } } }, /"order" is missing.*\[1, 0\]/],
  [{ beam: { ...BEAM.beam, source: { type: 'super-gaussian', waist: 1 } } }, /"order" is missing.*order: 4/],
])('%j says what it lacks', async (model, message) => {
  expect((await faultOf(model))?.message).toMatch(message);
});

test('laplace with no grid gets a warning', async () => {
  const { findings } = await readProblem({ ...ODE, equations: 'u_t = laplace(u)' });
  expect([...findings.warnings]).toEqual([expect.stringMatching(/"grid" is missing.*laplace gives 0/)]);
});
