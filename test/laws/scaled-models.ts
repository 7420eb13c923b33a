// Models whose every length, time and field carries a unit of its own: L, T, and A and B for the fields.
import fc from 'fast-check';

const line = (points = 17) => ({ from: 0, to: 'L', points });
const ring = (points = 16) => ({ from: 0, to: '2*pi*L', points, periodic: true });
const bump = 'exp(-((x - 0.4*L)/(0.3*L))^2)';

/** `units` has the unit of each field and velocity in the result. */
export const MODELS = {
  'driven heat': {
    grid: { x: line(), y: line(13) },
    equations: 'u_t = L^2/T*laplace(u) + A/T*sin(3*t/T)*x*y/L^2',
    initial: { u: `A*${bump}*cos(y/L)` },
    boundary: { x: `u = A*${bump}*cos(y/L + t/T)`, y: 'L*u_n + u = A*(1 + t/T)' },
  },
  'a step that is smoothed': {
    grid: { x: line(33) },
    equations: ['u_t = L^2/T*u_xx', 'v_t = 0.5*L^2/T*v_xx'],
    initial: { u: 'if(x < 0.49*L, A, 0)', v: 'B*sin(pi*x/L)' },
    boundary: { all: ['u_n = 0', 'v = 0'] },
  },
  'reaction and diffusion': {
    grid: { x: ring(), y: line(9) },
    equations: [
      'u_t = 0.1*L^2/T*laplace(u) + (A - 4*u + (u/A)^2*v*A/B)/T',
      'v_t = 0.05*L^2/T*laplace(v) + (3*u*B/A - (u/A)^2*v)/T',
    ],
    initial: { u: 'A*(1 + 0.3*sin(x/L))', v: 'B*(3 + 0.5*cos(pi*y/L))' },
    boundary: { y: ['u_n = 0', 'v_n = 0'] },
  },
  'a product that starts from nothing': {
    grid: { x: line() },
    equations: ['u_t = L^2/T*u_xx - u^2/(A*T)', 'v_t = L^2/T*v_xx + B/T*(u/A)^2 - L/T*v_x'],
    initial: { u: 'A*cos(x/L)', v: 0 },
    boundary: { all: ['u = A*cos(x/L)*exp(-t/T)', 'v_n = 0'] },
  },
  'nonlinear flux': {
    grid: { x: line(21) },
    equations: 'u_t = diff(0.2*L^2/T*(1 + (u/A)^2)*u_x - L/(T*A)*u^2/2, x)',
    initial: { u: `A*${bump}` },
    boundary: { 'x.min': `u = A*${bump}*(1 + sin(t/T))`, 'x.max': 'L*u_x = -0.1*A*(u/A)^4' },
  },
  wave: {
    grid: { x: line(), y: ring(12) },
    equations: 'u_tt = (L/T)^2*laplace(u) - A/T^2*sin(u/A)',
    initial: { u: 'A*cos(pi*x/L)*cos(y/L)', u_t: 0 },
    boundary: { x: 'u_n = 0' },
  },
  'driven, damped wave': {
    grid: { x: line() },
    equations: 'u_tt + u_t/T = (L/T)^2*u_xx',
    initial: { u: 0, u_t: 0 },
    boundary: { 'x.min': 'u = A*sin(2*t/T)^3', 'x.max': 'u_n = 0' },
  },
  beam: {
    grid: { x: line(21) },
    equations: 'u_tt = -0.01*L^4/T^2*u_xxxx',
    initial: { u: 'A*sin(pi*x/L)', u_t: 'A/T*sin(2*pi*x/L)' },
    boundary: { all: ['u = 0', 'u_xx = 0'] },
  },
  'nonlinear Schrödinger': {
    grid: { x: ring(24) },
    equations: 'i*u_t = -0.5*L^2/T*u_xx + abs(u/A)^2*u/T',
    initial: { u: 'A*(1 + 0.3*exp(i*x/L))' },
  },
  sphere: {
    grid: { r: { ...line(), geometry: 'spherical' } },
    equations: 'u_t = 0.3*L^2/T*laplace(u) + A/T*exp(u/A - 2)',
    initial: { u: 'A*(1 - (r/L)^2)' },
    boundary: { 'r.max': 'L*u_n + 2*u = 0' },
  },
  'stiff square': {
    grid: { x: line(11), y: line(9) },
    equations: 'u_t = 1e6*(L^2/T*laplace(u) + A/T*(1 + t/T)*20)',
    initial: { u: 'A*sin(pi*x/L)*sin(pi*y/L)' },
    boundary: { all: 'u = 0' },
  },
};

export function scaledModel(name, { L, T, A, B }, time, solver) {
  const { grid, ...rest } = MODELS[name];
  const withUnit = (axis) => ({ ...axis, to: axis.periodic ? 2 * Math.PI * L : L });
  const used = Object.entries({ L, T, A, B }).filter(([unit]) => JSON.stringify(rest).includes(unit));
  return {
    ...rest,
    grid: Object.fromEntries(Object.entries(grid).map(([axis, each]) => [axis, withUnit(each)])),
    parameters: Object.fromEntries(used),
    time: { to: 0.5 * T, ...time },
    solver,
  };
}

export const PLAIN = { L: 1, T: 1, A: 1, B: 1 };

export const units = (most = 30) => {
  const unit = fc.oneof(fc.constantFrom(-most, most), fc.integer({ min: -most, max: most })).map((each) => 10 ** each);
  return fc.record({ L: unit, T: unit, A: unit, B: unit });
};

/** The largest difference between two results in plain units, as a share of each field's size. */
export function mismatch(plain, scaled, { T, A, B }) {
  const unitOf = { u: A, v: B, u_t: A / T };
  const valuesOf = (field) => ('re' in field ? [...field.re.data, ...field.im.data] : [...field.data]);
  return Math.max(
    ...Object.keys(plain.fields).map((name) => {
      const [wanted, found] = [plain, scaled].map(({ fields }) => valuesOf(fields[name]));
      const size = Math.max(...wanted.map(Math.abs));
      return Math.max(...wanted.map((value, at) => Math.abs(found[at] / unitOf[name] - value))) / size;
    }),
  );
}
