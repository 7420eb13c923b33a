// What is measured of a beam, by reductions on the device. They add only values that are never negative, so a
// signed moment is found from how a sum of squares changes with a trial value.
import type { DeviceBuffer, FloatArray } from '../../../kernels/backend.js';
import * as z from '../../../kernels/expr/complex.js';
import type { Expr } from '../../../kernels/expr/node.js';
import * as real from '../../../kernels/expr/real.js';
import { along, restrict, triple } from '../../../kernels/space.js';
import type { Axis } from '../../model/grid.js';
import { EDGE_BAND } from '../grid/shape.js';
import { fromArrays, type Planes, type Window } from '../grid/window.js';
import { rangeOf } from '../numbers.js';
import { complexScalar, type Device, named, U, V } from './device.js';

/** The moments of position x and transverse wavenumber κ along one axis, in SI units. */
export interface Spread {
  readonly centre: number;
  readonly variance: number;
  readonly meanWavenumber: number;
  readonly wavenumberVariance: number;
  readonly covariance: number;
  readonly m2: number;
}

export interface Measures {
  readonly power: number;
  readonly peakIntensity: number;
  /** The power in the outermost part of the window. */
  readonly edgePower: number;
  /** One for each axis. On a radial grid, along any diameter. */
  readonly spreads: readonly Spread[];
}

/** The first derivative, to order 6. */
const SLOPE_WEIGHTS = [3 / 4, -3 / 20, 1 / 60];
/** Just below the most that those differences can show. */
const STEEPEST_SEEN = 1.5;

const squared = (value: z.Complex): Expr => real.add(real.square(value.re), real.square(value.im));
const INTENSITY = squared(U);
const [CONSTANT, LINEAR, QUADRATIC] = ['constant', 'linear', 'quadratic'].map(real.scalar);
const fromCentre = ({ slot }: Axis): Expr => real.sub(real.index(slot), real.scalar('centre'));

/** Across the axis of a radial grid the field is its own mirror image, and past its end there is nothing. */
function neighbourAt({ slot, curvature, points }: Axis, distance: number): z.Complex {
  let value = z.shift(U, along(slot, distance));
  if (curvature > 0 && distance > 0) return z.select(real.less(real.index(slot), points - distance), value, 0);
  for (let node = 0; curvature > 0 && node < -distance; node++)
    value = z.select(real.equal(real.index(slot), node), z.shift(U, along(slot, -distance - 2 * node)), value);
  return value;
}

/** In units of the spacing and of a cell, like the other sums here. */
async function moment(device: Device, u: DeviceBuffer, at: number, terms: object): Promise<() => Promise<number>> {
  const offset = fromCentre(device.grid.axes[at]);
  const weight = real.add(CONSTANT, real.mul(offset, real.add(LINEAR, real.mul(QUADRATIC, offset))));
  const launch = await device.reduce(`moment ${at}`, 'sum', () => real.mul(weight, INTENSITY));
  return launch({ u }, { constant: 0, linear: 0, quadratic: 0, centre: 0, ...terms });
}

export async function normSquared(device: Device, u: DeviceBuffer): Promise<number> {
  return (await moment(device, u, 0, { constant: 1 }))();
}

/** The turn a node that the differences show as `seen`, and the factor by which they shrink a spread about it. */
function trueTurn(seen: number): [turn: number, shrinkage: number] {
  let [turn, slope] = [seen, 1];
  for (let round = 0; round < 6 && Math.abs(seen) < STEEPEST_SEEN; round++) {
    const shown = SLOPE_WEIGHTS.reduce((total, weight, at) => total + 2 * weight * Math.sin((at + 1) * turn), 0);
    slope = SLOPE_WEIGHTS.reduce((total, weight, at) => total + 2 * (at + 1) * weight * Math.cos((at + 1) * turn), 0);
    turn += (seen - shown) / slope;
  }
  return [turn, slope];
}

async function spreadAlong(device: Device, u: DeviceBuffer, window: Window, at: number, sum: number): Promise<Spread> {
  const axis = window.padded[at];
  const { isRadial } = window;
  const launch = await device.reduce(`slope ${at}`, 'sum', () => {
    const differences = SLOPE_WEIGHTS.map((weight, reach) =>
      z.mul(weight, z.sub(neighbourAt(axis, reach + 1), neighbourAt(axis, -reach - 1))),
    );
    const trial = z.complex(0, real.add(CONSTANT, real.mul(LINEAR, fromCentre(axis))));
    return squared(z.sub(z.add(...differences), z.mul(trial, U)));
  });
  const centre = isRadial ? 0 : (await (await moment(device, u, at, { linear: 1 }))()) / sum;
  /** The mean square of κ less a straight line. */
  const misfit = (constant: number, linear: number): Promise<number> =>
    launch({ u }, { constant, linear, centre })().then((total) => total / sum);
  const second = await moment(device, u, at, { quadratic: 1, centre });
  const [whole, variance] = [await misfit(0, 0), (await second()) / sum];
  const [level, slope] = [Math.sqrt(whole) || 1, Math.sqrt(whole / variance)].map((trial) => Math.min(trial || 1, 1e3));
  const mean = isRadial ? 0 : (whole + level ** 2 - (await misfit(level, 0))) / (2 * level);
  const covariance = (whole + slope ** 2 * variance - (await misfit(0, slope))) / (2 * slope);
  let rest = whole - mean ** 2 - covariance ** 2 / variance;
  // In a strongly curved or tilted beam, that difference has lost most of the digits of f32.
  if (device.backend.precision === 'f32' && rest < 0.1 * whole) rest = await misfit(mean, covariance / variance);
  const [turn, shrinkage] = trueTurn(mean);
  const [share, { spacing }] = [isRadial ? 0.5 : 1, axis];
  return {
    centre: isRadial ? 0 : axis.from + (centre - window.box.from[axis.slot]) * spacing,
    variance: share * variance * spacing ** 2,
    meanWavenumber: turn / spacing,
    wavenumberVariance: (share * Math.max(0, whole - mean ** 2)) / (shrinkage * spacing) ** 2,
    covariance: (share * covariance) / shrinkage,
    m2: (2 * share * Math.sqrt(variance * Math.max(0, rest))) / shrinkage,
  };
}

const NO_SPREAD: Spread = {
  centre: NaN,
  variance: NaN,
  meanWavenumber: NaN,
  wavenumberVariance: NaN,
  covariance: NaN,
  m2: NaN,
};

/** An axis that the beam `fills` has no edge. */
export async function measure(
  device: Device,
  u: DeviceBuffer,
  window: Window,
  fills: readonly boolean[],
): Promise<Measures> {
  const { from, to } = window.box;
  const band = (slot: number): number =>
    window.axes.some((axis, at) => axis.slot === slot && !fills[at])
      ? Math.ceil((window.isRadial ? 2 : 1) * EDGE_BAND * (to[slot] - from[slot]))
      : 0;
  const inner = {
    from: triple((slot) => from[slot] + (window.isRadial ? 0 : band(slot))),
    to: triple((slot) => to[slot] - band(slot)),
  };
  const peak = (await device.reduce('peak intensity', 'max', () => INTENSITY))({ u });
  const inside = (await device.reduce(`inner power ${inner.to}`, 'sum', () => INTENSITY, inner))({ u });
  const sum = await normSquared(device, u);
  const spreads: Spread[] = [];
  for (const at of window.axes.keys())
    spreads.push(sum > 0 && Number.isFinite(sum) ? await spreadAlong(device, u, window, at, sum) : NO_SPREAD);
  return {
    power: sum * window.cell,
    peakIntensity: await peak(),
    edgePower: (sum - (await inside())) * window.cell,
    spreads,
  };
}

/** The share of the power of u that is in v, from their sums of squares. */
export async function overlap(
  device: Device,
  u: DeviceBuffer,
  v: DeviceBuffer,
  sums: [number, number],
): Promise<number> {
  if (!(sums[0] > 0 && sums[1] > 0)) return NaN;
  const launch = await device.reduce('overlap', 'sum', () => squared(z.add(U, z.mul(complexScalar('trial'), V))));
  const size = Math.sqrt(sums[0] / sums[1]);
  const pending = [launch({ u, v }, named('trial', [size, 0])), launch({ u, v }, named('trial', [0, size]))];
  const parts = await Promise.all(pending.map(async (total) => (await total()) / (2 * sums[0]) - 1));
  return parts[0] ** 2 + parts[1] ** 2;
}

/** |mean| + 2·deviation of a function of the coordinates, weighted by the intensity of u. */
export async function reachOf(device: Device, u: DeviceBuffer, window: Window, value: Expr): Promise<number> {
  if (value.op === 'constant') return Math.abs(value.value);
  const v = device.buffer('trial');
  window.write(v, window.extended(z.complex(value)));
  const launch = await device.reduce('weighted', 'sum', () =>
    real.mul(real.square(real.sub(V.re, CONSTANT)), INTENSITY),
  );
  const sum = await normSquared(device, u);
  const meanSquare = (await launch({ u, v }, { constant: 0 })()) / sum;
  if (!(meanSquare > 0)) return 0;
  if (window.isRadial) return Math.sqrt(2 * meanSquare);
  const trial = Math.sqrt(meanSquare);
  const mean = (2 * meanSquare - (await launch({ u, v }, { constant: trial })()) / sum) / (2 * trial);
  return Math.abs(mean) + 2 * Math.sqrt(Math.max(0, meanSquare - mean ** 2));
}

/** The means of two functions that are never negative, given at the window's nodes, weighted by the beam's intensity. */
export async function meansOver(device: Device, window: Window, values: Planes): Promise<number[]> {
  const [u, v] = [device.buffer('field'), device.buffer('trial')];
  window.write(v, window.extended(fromArrays(window.mesh.shape, values)));
  const launch = await device.reduce('mean', 'sum', () => real.mul(real.select(CONSTANT, V.im, V.re), INTENSITY));
  const pending = [0, 1].map((constant) => launch({ u, v }, { constant }));
  const sum = await normSquared(device, u);
  return Promise.all(pending.map(async (total) => (await total()) / sum));
}

/** The mean and standard deviation of the index, given at the nodes, weighted by the intensity of the beam. */
export async function indexUnderBeam(device: Device, window: Window, values: Float64Array): Promise<[number, number]> {
  const [lowest] = rangeOf(values);
  const above = values.map((value) => value - lowest);
  const [mean, square] = await meansOver(device, window, [above, above.map((value) => value * value)]);
  return [lowest + mean, Math.sqrt(Math.max(0, square - mean ** 2))];
}

/** The turn of the phase a node that second differences suggest. Slopes are blind to a field that alternates. */
export async function roughness(device: Device, u: DeviceBuffer, at: number): Promise<number> {
  const axis = device.grid.padded[at];
  const launch = await device.reduce(`roughness ${at}`, 'sum', () =>
    squared(z.sub(z.add(neighbourAt(axis, -1), neighbourAt(axis, 1)), z.mul(2, U))),
  );
  const meanSquare = (await launch({ u })()) / (await normSquared(device, u));
  return 2 * Math.asin(Math.min(1, meanSquare ** 0.25 / 2));
}

/** The intensity along the first axis of the window, at y = 0. */
export async function centreLine(device: Device, u: DeviceBuffer): Promise<FloatArray> {
  const { shape, box, axes } = device.grid;
  const { slot } = axes[0];
  const layout = { shape: restrict(shape, 1 << slot), planes: 1 };
  const line = device.once('centre line', () => device.kernels.allocate(layout));
  device.kernels.read('line', layout);
  const middle = axes.length === 2 ? (shape[2] - 1) / 2 : 0;
  const [below, above] = [Math.floor(middle), Math.ceil(middle)].map((node) => real.shift(INTENSITY, along(2, node)));
  (await device.map('side view', 'line', z.complex(real.mul(0.5, real.add(below, above)))))({ u, line });
  const values = (await line.read())[0].subarray(box.from[slot], box.to[slot]);
  const [, peak] = rangeOf(values);
  // A picture needs only f32, where that has the range.
  return peak > 1e30 || (peak > 0 && peak < 1e-30) ? Float64Array.from(values) : Float32Array.from(values);
}
