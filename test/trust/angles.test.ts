import { expect, test } from 'vitest';
import { Analysis } from '../../src/discretise/analysis.js';
import { checkAngles } from '../../src/discretise/angles.js';
import { solve } from '../../src/index.js';
import { readProblem } from '../../src/model/problem.js';
import { CPU64 } from '../support/devices.js';
import { axis } from '../support/models.js';
import { DISC, RADIUS, TURN, testAngles } from './angles.js';

testAngles(CPU64);

async function verdictOn(name, other, changes = {}, r = RADIUS) {
  const boundary = { all: 'u_n = 0', 'r.max': `u = cos(${name})` };
  const problem = await readProblem({ ...DISC, grid: { r, [name]: other }, boundary, ...changes });
  try {
    checkAngles(new Analysis(problem));
  } catch (error) {
    return `refused: ${error.message}`;
  }
  return [...problem.findings.warnings].join();
}

const SPHERE = { ...RADIUS, geometry: 'spherical' };
const RING = { ...RADIUS, from: 0.5 };

test.each([
  ['φ', TURN, {}, RADIUS, /^refused.*u_φφ\/r\^2/],
  ['angle', axis(0, 360, 32, true), {}, RING, /^refused.*in radians\.$/],
  ['phi', axis(0, 'pi/2', 9), {}, RADIUS, /^refused/],
  ['θ', TURN, { equations: 'u_t = div((1 + r*u^2)*grad(u))' }, RADIUS, /^refused.*but div takes/],
  ['theta', TURN, { parameters: { L: 'laplace(u)' }, equations: 'u_t = L' }, RADIUS, /^refused: parameters.L/],
  ['theta', axis(0, 'pi', 9), {}, SPHERE, /^refused.*u_theta\/tan\(theta\)/],
  ['theta', axis(0, 1, 9), {}, RADIUS, /^laplace takes theta for a length/],
  ['a', TURN, {}, RADIUS, /^laplace takes a for a length/],
  ['q', axis(0, 6.283, 32, true), {}, RADIUS, /^laplace takes q for a length/],
  ['z', axis(0, 1, 9), {}, SPHERE, /^laplace takes z for a length/],
  ['theta', TURN, {}, axis(0.5, 1, 9), /^laplace takes r and theta for Cartesian axes/],
  [
    'theta',
    TURN,
    { equations: 'u_t = u_rr + u_r/r + u_thetatheta/r^2', output: { integrals: { mass: 'u' } } },
    RING,
    /^Integrals go all round/,
  ],
])('%s is taken for an angle (%#)', async (name, other, changes, radius, expected) => {
  expect(await verdictOn(name, other, changes, radius)).toMatch(expected);
});

test.each([
  ['z', TURN, {}],
  ['s', axis(0, 5, 32, true), {}],
  ['theta', TURN, { boundary: { 'r.max': 'u = 1' } }],
  ['theta', TURN, { equations: 'u_t = laplace(u) + (1/r^2 - 1)*u_thetatheta' }],
])('a model in %s that is right is left alone (%#)', async (name, other, changes) => {
  expect(await verdictOn(name, other, changes, RING)).toBe('');
});

test.each(['theta', 'y'])('polar terms in %s at the centre are not sent to laplace', async (a) => {
  const changes = { equations: `u_t = u_rr + u_r/r + u_${a}${a}/r^2`, boundary: { 'r.max': `u = cos(${a})` } };
  const { remedy } = await solve({ ...DISC, ...changes, grid: { r: RADIUS, [a]: TURN } }).catch((error) => error);
  expect(remedy).toMatch(/^Beside an angle/);
  expect(remedy).not.toMatch(/laplace/);
});
