// Random stiff models whose solutions the differences reproduce exactly, so that all their error is of time. Each is a
// product of one profile an axis, and its forcing is written out here by hand.
import fc from 'fast-check';
import { axis } from '../support/models.js';

/** A quadratic between walls; or a sine, with the second derivative that the stencil of this order gives it. */
function profileOf(name, ends, order, points, wave) {
  if (ends !== 'periodic') {
    const value = `(1 + ${name} - 0.8*${name}^2)`;
    return { grid: axis(0, 1, points), value, slope: `(1 - 1.6*${name})`, curvature: '(-1.6)' };
  }
  const plain = (2 * points * Math.sin((Math.PI * wave) / points)) ** 2;
  const symbol = order === 2 ? plain : plain / (1 - plain / (12 * points ** 2));
  const value = `sin(${2 * wave}*pi*${name} + 0.3)`;
  return { grid: axis(0, 1, points, true), value, curvature: `(-${symbol}*${value})` };
}

const [A, A_T, A_TT] = ['(1 + t + 0.3*sin(3*t))', '(1 + 0.9*cos(3*t))', '(-2.7*sin(3*t))'];

/** U is the solution, S its shape, and LU its Laplacian. K is the stiffness. */
export const KINDS = {
  heat: { equations: [`u_t = K*(laplace(u) - LU) + ${A_T}*S`] },
  reaction: { equations: [`u_t = K*(laplace(u) - LU) + U^3 - u^3 + ${A_T}*S`] },
  'nonlinear diffusion': { equations: [`u_t = K*(1 + u^2)*(laplace(u) - LU) + ${A_T}*S`] },
  'stiffness that sets in': { equations: [`u_t = K^(t^2)*(laplace(u) - LU) + ${A_T}*S`] },
  // The slow field keeps whatever the fast one has got wrong.
  'fast and slow': {
    equations: [`u_t = K*(laplace(u) - LU + w - U) + ${A_T}*S`, `w_t = u - w + ${A_T}*S`],
    initial: { w: 'U' },
    exact: { w: 'U' },
  },
  'damped wave': {
    equations: [`u_tt + u_t = K*(laplace(u) - LU) + (${A_TT} + ${A_T})*S`],
    initial: { u_t: `${A_T}*S` },
  },
  'complex diffusion': {
    equations: [`u_t = K*(1 + 0.5*i)*(laplace(u) - LU) + ${A_T}*S`],
  },
};

export function stiffModel({ kind, ends, order, power, wave, method }, time) {
  const names = [...'xyz'].slice(0, ends.length);
  const profiles = names.map((name, at) => profileOf(name, ends[at], order, [0, 24, 12, 8][ends.length] + at, wave));
  const product = (at, key) => profiles.map((each, which) => each[which === at ? key : 'value']).join('*');
  const conditions = {
    value: () => 'u = U',
    robin: (name, at) => `u_n + u = if(${name} < 0.5, -1, 1)*${A}*${product(at, 'slope')} + U`,
  };
  const { equations, initial, exact } = KINDS[kind];
  return {
    grid: Object.fromEntries(names.map((name, at) => [name, profiles[at].grid])),
    parameters: {
      K: 10 ** power,
      S: product(),
      U: `${A}*S`,
      LU: `${A}*(${names.map((_, at) => product(at, 'curvature')).join(' + ')})`,
    },
    equations,
    initial: { u: 'U', ...initial },
    boundary: Object.fromEntries(
      names.flatMap((name, at) => (ends[at] === 'periodic' ? [] : [[name, conditions[ends[at]](name, at)]])),
    ),
    time: { to: 1, ...time },
    solver: { spaceOrder: order, method },
    exact: { u: 'U', ...exact },
  };
}

export const stiffCases = (kinds = Object.keys(KINDS)) =>
  fc
    .record({
      kind: fc.constantFrom(...kinds),
      ends: fc.array(fc.constantFrom('value', 'robin', 'periodic'), { minLength: 1, maxLength: 3 }),
      order: fc.constantFrom(2, 4),
      power: fc.integer({ min: 0, max: 12 }),
      wave: fc.constantFrom(1, 2),
      method: fc.constant('auto'),
    })
    // Numerov's closure takes the true derivative along a wall, and not that of the stencil.
    .map((each) => (each.ends.includes('periodic') && each.ends.includes('robin') ? { ...each, order: 2 } : each));
