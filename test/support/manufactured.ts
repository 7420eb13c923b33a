import { axis } from './models.js';

const AXES = {
  open: (intervals) => axis(0.1, 1.1, intervals + 1),
  periodic: (intervals) => axis(0, '2*pi', 3 * intervals, true),
  cylindrical: (intervals) => ({ ...axis(0, 1, intervals + 1), geometry: 'cylindrical' }),
  spherical: (intervals) => ({ ...axis(0, 1, intervals + 1), geometry: 'spherical' }),
  shell: (intervals) => ({ ...axis(0.5, 1.5, intervals + 1), geometry: 'spherical' }),
};

/**
 * A model whose solution is `exact`, by field. `equations` and `boundary` hold expressions, each of which is set equal
 * to what the solution makes of it. `axes` gives the kind of each axis.
 */
export function manufacturedModel({ axes, exact, equations, boundary = {}, solver }, intervals, time) {
  const names = Object.keys(exact);
  const [field, derivative] = ['', '_([xyzrt]+)'].map((tail) => new RegExp(`\\b(${names.join('|')})${tail}\\b`, 'g'));
  const onExact = (text) =>
    text.replace(derivative, (_, name, letters) => `diff(${name}, ${[...letters]})`).replace(field, 'exact$1');
  const equated = (texts) => [texts].flat().map((text) => (text.includes('=') ? text : `${text} = ${onExact(text)}`));
  const solution = Object.fromEntries(
    names.flatMap((name) => [
      [name, `exact${name}`],
      ...([equations].join().includes(`${name}_tt`) ? [[`${name}_t`, `diff(exact${name}, t)`]] : []),
    ]),
  );
  return {
    grid: Object.fromEntries(
      Object.entries(axes).map(([name, kind], at) => [name, AXES[kind](intervals * (1 + at / 4))]),
    ),
    parameters: Object.fromEntries(names.map((name) => [`exact${name}`, exact[name]])),
    equations: equated(equations),
    initial: solution,
    exact: solution,
    boundary: Object.fromEntries(Object.entries(boundary).map(([key, texts]) => [key, equated(texts)])),
    time,
    solver,
  };
}

/** The largest error among the fields, their velocities left out. */
export const worstError = ({ summary }) =>
  Math.max(...Object.entries(summary.error).map(([name, { max }]) => (name.endsWith('_t') ? 0 : max)));

const LINE = { x: 'open' };
const PLANE = { x: 'open', y: 'open' };
const WAVE = 'sin(2*x + t) + 2';
const BUMP = 'sin(x + t)*cos(1.3*y - t) + 2';
const RING = 'exp(sin(x - t))';
const EVEN = 'cos(2*r^2 + t) + 2';

/** Each kind of term and boundary, with its order in space. */
export const KINDS = {
  'advection, reaction, value and slope': [
    4,
    {
      axes: LINE,
      exact: { u: WAVE },
      equations: 'u_t + u*u_x - u_xx + u^3',
      boundary: { 'x.min': 'u', 'x.max': 'u_x' },
    },
  ],
  'linear advection and diffusion': [
    4,
    {
      axes: LINE,
      exact: { u: WAVE },
      equations: 'u_t + (1 + x)*u_x - u_xx',
      boundary: { 'x.min': 'u_x - u', 'x.max': 'u' },
    },
  ],
  'periodic advection alone': [4, { axes: { x: 'periodic' }, exact: { u: RING }, equations: 'u_t + (2 + sin(x))*u_x' }],
  'inflow and outflow': [
    2,
    { axes: LINE, exact: { u: WAVE }, equations: 'u_t + diff(u^2/2, x)', boundary: { 'x.min': 'u' } },
  ],
  upwind: [
    1,
    {
      axes: { x: 'periodic' },
      exact: { u: 'sin(x - t)' },
      equations: 'u_t + diff(u^2/2, x) + 0.3*u_x',
      solver: { upwind: true },
    },
  ],
  'nonlinear diffusion with a radiating end': [
    2,
    {
      axes: LINE,
      exact: { u: WAVE },
      equations: 'u_t - div(u^2*grad(u))',
      boundary: { 'x.min': 'u', 'x.max': 'u^2*u_x + u^4' },
    },
  ],
  'nonlinear diffusion, expanded': [
    4,
    {
      axes: LINE,
      exact: { u: WAVE },
      equations: '(1 + u)*u_t - div(u^2*grad(u))',
      boundary: { x: 'u' },
      solver: { spaceOrder: 4 },
    },
  ],
  'two fields, one of them local': [
    4,
    {
      axes: PLANE,
      exact: { u: BUMP, v: 'cos(x*y + t)' },
      equations: ['v_t + u*v', 'u_t - laplace(u) + 5*u*v'],
      boundary: { x: 'u', y: 'u_y + v' },
    },
  ],
  'a local field that a slope drives': [
    4,
    {
      axes: LINE,
      exact: { u: WAVE, v: 'cos(x + t)' },
      equations: ['v_t + u*v - u_x', 'u_t - u_xx + 5*u*v'],
      boundary: { 'x.min': 'u', 'x.max': 'u_x + v' },
    },
  ],
  'cross diffusion and coupled rates': [
    2,
    {
      axes: LINE,
      exact: { u: WAVE, v: 'cos(x - t)' },
      equations: ['u_t + 0.3*v_t - diff(u_x - u*v_x, x)', 'v_t - v_xx - u + v'],
      boundary: { x: ['u_x - u*v_x', 'v_x'] },
      solver: { spaceOrder: 2 },
    },
  ],
  'four species': [
    4,
    {
      axes: { x: 'periodic', y: 'open' },
      exact: { a: 'sin(x + y)', b: 'cos(x - t)*y', c: 'exp(y - t)', d: 'sin(x)*t' },
      equations: [
        'a_t - laplace(a) + b*c',
        'b_t - laplace(b) + c*d',
        'c_t - laplace(c) + d*a',
        'd_t - laplace(d) + a*b',
      ],
      boundary: { y: ['a', 'b', 'c', 'd_y'] },
    },
  ],
  'sound between walls': [
    2,
    { axes: LINE, exact: { p: WAVE, v: 'cos(x - t)' }, equations: ['p_t + v_x', 'v_t + p_x'], boundary: { x: 'v' } },
  ],
  'a mixed derivative': [
    2,
    {
      axes: PLANE,
      exact: { u: BUMP },
      equations: 'u_t - laplace(u) - u_xy',
      boundary: { 'x.min': 'u', 'x.max': 'u_x', y: 'u_y + u' },
    },
  ],
  'a tensor flux': [
    2,
    {
      axes: PLANE,
      exact: { u: BUMP },
      equations: 'u_t - diff(u_x + x*u_y/2, x) - diff(u_y + x*u_x/2, y)',
      boundary: { x: 'u', y: 'u_y' },
    },
  ],
  'a third derivative': [2, { axes: { x: 'periodic' }, exact: { u: RING }, equations: 'u_t + 6*u*u_x + u_xxx' }],
  'a clamped and free beam': [
    2,
    {
      axes: LINE,
      exact: { u: WAVE },
      equations: 'u_tt + u_xxxx',
      boundary: { 'x.min': ['u', 'u_x'], 'x.max': ['u_xx', 'u_xxx'] },
    },
  ],
  'a damped plate, supported and clamped': [
    2,
    {
      axes: PLANE,
      exact: { u: BUMP },
      equations: 'u_tt + 3*u_t + laplace(laplace(u))',
      boundary: { x: ['u', 'laplace(u)'], y: ['u', 'u_y'] },
    },
  ],
  'Cahn-Hilliard': [
    2,
    {
      axes: PLANE,
      exact: { u: 'sin(x + t)*cos(1.3*y)' },
      equations: 'u_t - laplace(u^3 - u - laplace(u))',
      boundary: { x: ['u_x', 'diff(laplace(u), x)'], y: ['u_y', 'u_yyy'] },
    },
  ],
  'a nonlinear wave': [
    4,
    { axes: PLANE, exact: { u: BUMP }, equations: 'u_tt - laplace(u) + sin(u)', boundary: { x: 'u', y: 'u_y' } },
  ],
  'viscous damping': [
    2,
    {
      axes: LINE,
      exact: { u: WAVE },
      equations: 'u_tt - u_xx - 0.1*u_txx',
      boundary: { 'x.min': 'u', 'x.max': 'u_x + u' },
    },
  ],
  'a wave that leaves': [
    2,
    { axes: LINE, exact: { u: WAVE }, equations: 'u_tt - u_xx', boundary: { 'x.min': 'u', 'x.max': 'u_x + u_t' } },
  ],
  'first and second order in time together': [
    4,
    {
      axes: LINE,
      exact: { u: WAVE, v: 'cos(x - t)' },
      equations: ['u_tt - u_xx + v_x', 'v_t - v_xx + u_t'],
      boundary: { x: ['u', 'v'] },
    },
  ],
  'Ginzburg-Landau': [
    4,
    {
      axes: PLANE,
      exact: { u: 'exp(i*(x + y*t))*(1 + x)' },
      equations: 'u_t - (1 + 0.5*i)*laplace(u) + (1 - i)*abs(u)^2*u - conj(u)',
      boundary: { all: 'u' },
    },
  ],
  'a cylinder': [
    2,
    {
      axes: { r: 'cylindrical', z: 'open' },
      exact: { u: `(${EVEN})*cos(z)` },
      equations: 'u_t - div(u*grad(u))',
      boundary: { r: 'u_r', z: 'u' },
    },
  ],
  'a sphere': [
    2,
    { axes: { r: 'spherical' }, exact: { u: EVEN }, equations: 'u_tt - laplace(u) + u^2', boundary: { all: 'u' } },
  ],
  'a sphere, written out': [
    2,
    { axes: { r: 'spherical' }, exact: { u: EVEN }, equations: 'u_t - u_rr - 2*u_r/r', boundary: { all: 'u' } },
  ],
  'a shell, by the linear scheme': [
    2,
    {
      axes: { r: 'shell' },
      exact: { u: EVEN },
      equations: 'u_t - laplace(u)',
      boundary: { all: 'u_r' },
      solver: { method: 'adi-rosenbrock' },
    },
  ],
  'a radial beam': [
    2,
    {
      axes: { r: 'cylindrical' },
      exact: { u: 'exp(i*t - r^2)' },
      equations: 'u_t - i*laplace(u)',
      boundary: { all: 'u' },
    },
  ],
  'a round plate': [
    2,
    {
      axes: { r: 'cylindrical' },
      exact: { u: 'cos(r + 0*t)*cos(t) + r^4' },
      equations: 'u_t + laplace(laplace(u))',
      boundary: { all: ['u', 'laplace(u)'] },
    },
  ],
  'three axes': [
    4,
    {
      axes: { ...PLANE, z: 'open' },
      exact: { u: `(${BUMP})*exp(z/2)` },
      equations: 'u_t - laplace(u) + u^2',
      boundary: { all: 'u' },
    },
  ],
};
