import { solve } from '../../src/index.js';

export const axis = (from, to, points, periodic = false) => ({ from, to, points, periodic });

export const on = (device, model) => solve({ ...model, solver: { ...model.solver, ...device.solver } });

/** The real and imaginary values of the only field, in C order. */
export function valuesOf({ fields }) {
  const [field] = Object.values(fields);
  return 're' in field ? [field.re.data, field.im.data] : [field.data, new Float64Array(field.size)];
}

/** Calls `visit(re, im, ...coordinates)` at every node. */
export function eachNode(result, visit) {
  const [re, im] = valuesOf(result);
  let at = 0;
  const walk = ([first, ...rest], position) => {
    if (!first) return visit(re[at], im[at++], ...position);
    for (const value of first) walk(rest, [...position, value]);
  };
  walk(Object.values(result.coordinates), []);
}

/** Against a closed form written in JavaScript, which returns a number or [re, im]. */
export function errorOf(result, exact) {
  let worst = 0;
  eachNode(result, (re, im, ...position) => {
    const [a, b = 0] = [exact(...position)].flat();
    worst = Math.max(worst, Math.hypot(re - a, im - b));
  });
  return worst;
}

export function difference(first, second) {
  const [[a, b], [c, d]] = [valuesOf(first), valuesOf(second)];
  return Array.from(a).reduce((worst, _, at) => Math.max(worst, Math.hypot(a[at] - c[at], b[at] - d[at])), 0);
}

export const polar = (size, angle) => [size * Math.cos(angle), size * Math.sin(angle)];

const CONDITIONS = {
  value: () => 'u = U',
  slope: (name) => `u_${name} = diff(U, ${name})`,
  robin: (name, end) => `u_n + (2 + t)*u = ${end === 'min' ? '-' : ''}diff(U, ${name}) + (2 + t)*U`,
};

/**
 * A model whose solution is U, with the source and boundary data that this takes.
 * `ends` has an entry for each axis: 'periodic', or the kinds of its two ends.
 */
export function manufactured({ U, operator, ends, spaceOrder, method }, intervals, time) {
  const [grid, boundary] = [{}, {}];
  ends.forEach((kinds, at) => {
    const name = 'xyz'[at];
    const count = intervals + (at * intervals) / 4;
    grid[name] = kinds === 'periodic' ? axis(0, '2*pi', 3 * count, true) : axis(0.1, 1.1 + at / 4, count + 1);
    if (kinds === 'periodic') return;
    for (const [side, end] of ['min', 'max'].entries()) boundary[`${name}.${end}`] = CONDITIONS[kinds[side]](name, end);
  });
  const onExact = operator.replace(/\bu_([xyz]+)/g, (_, letters) => `diff(U, ${[...letters]})`).replace(/\bu\b/g, 'U');
  const equations = `u_t = ${operator} + diff(U, t) - (${onExact})`;
  return {
    grid,
    parameters: { U },
    equations,
    initial: { u: 'U' },
    boundary,
    time,
    solver: { spaceOrder, method },
    exact: { u: 'U' },
  };
}

export const freeBeam = (rows, columns, time = { steps: 10 }) => ({
  grid: { x: axis(-4, 4, rows), y: axis(-4, 4, columns) },
  equations: 'u_t = i*laplace(u)',
  initial: { u: 'exp(-x^2 - y^2)' },
  boundary: { all: 'u = 0' },
  time: { to: 1e-4, ...time },
});
