// The operator Δ⊥/k0² + n² − n0², whose eigenvalues are n_eff² − n0², and an approximate inverse. Both are made of
// the sweeps that propagate a beam. Vectors carry the root of each node's weight, so that plain sums are integrals.
import type { DeviceBuffer } from '../../../kernels/backend.js';
import * as real from '../../../kernels/expr/real.js';
import type { Triple } from '../../../kernels/space.js';
import { type Planes, tabulate, type Window } from '../grid/window.js';
import { minus, over, plus, polar, type Scalar, scaled, times } from '../numbers.js';
import { Device, rational } from '../propagation/device.js';
import { dot, product, type Vector } from './vectors.js';

/** Between the parameters of the alternating directions, where the field decays outside the core and where it waves. */
const PARAMETER_RATIO = { bound: 8, leaky: 3 };

/**
 * A part of the contrast that is a function of x plus a function of y, each at most 0, and its highest value. On two
 * axes it is read along two edges, which catches a cladding, a substrate and a bend. On one it is everything.
 */
function separablePart(contrast: Float64Array, [, rows, length]: Triple): [parts: Float64Array[], highest: number] {
  const lines =
    rows === 1 ? [contrast] : [new Float64Array(rows).map((_, j) => contrast[j * length]), contrast.slice(0, length)];
  const tops = lines.map((line) => line.reduce((a, b) => Math.max(a, b)));
  const parts = lines.map((line, at) => line.map((value) => value - tops[at]));
  return [parts, rows === 1 ? tops[0] : tops[0] + tops[1] - contrast[0]];
}

/** From the finest scale of the grid down. Where the gap is negative they turn away from the operator's spectrum. */
function parametersFor(gap: Scalar, finest: number): Scalar[] {
  const waves = gap[0] < 0;
  const parameters: Scalar[] = [];
  const ratio = PARAMETER_RATIO[waves ? 'leaky' : 'bound'];
  for (let size = waves ? -gap[1] : gap[0]; parameters.length === 0 || size < finest; size *= ratio)
    parameters.unshift(polar(size, waves ? -Math.PI / 2 / (1 - size / gap[0] / 4) : 0));
  return parameters;
}

export class ModeOperator {
  private readonly rootWeights: Float64Array;
  private readonly inverseRoots: Float64Array;
  /** What turns each axis's part of the Laplacian from spacings into units of k0². */
  private readonly scales: number[];

  /** The highest value of the part of the contrast that the inverse knows of. */
  readonly background: number;
  private readonly device: Device;
  /** The part of the real contrast that is not in the sweeps. */
  private readonly rest: Float64Array;

  constructor(
    { backend, order }: Device,
    private readonly window: Window,
    k0: number,
    private readonly contrast: Planes,
  ) {
    [this.rootWeights] = tabulate([real.apply('sqrt', window.weight)], window.shape);
    this.inverseRoots = this.rootWeights.map((root) => 1 / root);
    this.scales = window.axes.map(({ spacing }) => (k0 * spacing) ** -2);
    const [parts, highest] = separablePart(contrast[0], window.shape);
    this.background = highest;
    const [along, across] = parts.toReversed();
    this.rest = contrast[0].map(
      (value, at) => value - along[at % along.length] - (across?.[Math.floor(at / along.length)] ?? 0),
    );
    const inSpacings = parts.map((part, at) => part.map((value) => value / this.scales[at]));
    this.device = new Device(backend, window, order, inSpacings);
  }

  /** How small the error of a mode can be made, relative to it. */
  get accuracy(): number {
    return this.device.backend.precision === 'f32' ? 2e-5 : 1e-7;
  }

  async apply(vector: Vector): Promise<Vector> {
    const { device, scales } = this;
    const [u, work, total] = this.upload(vector);
    for (const [at, sweep] of (await device.sweeps(0)).entries()) {
      await device.combine(0, work, 1, u);
      sweep({ u: work }, rational([1, 0], [0, 0]));
      await device.combine(1, work, -1, u);
      await device.combine(at, total, scales[at], work);
    }
    const image = await this.download(total, vector);
    const [re, im] = [this.rest, this.contrast[1]];
    for (let at = 0; at < re.length; at++) image.re[at] += re[at] * vector.re[at];
    if (!image.im || !vector.im) return image;
    for (let at = 0; at < re.length; at++) {
      image.re[at] -= im[at] * vector.im[at];
      image.im[at] += re[at] * vector.im[at] + im[at] * vector.re[at];
    }
    return image;
  }

  /** The mean of the real contrast over a vector of norm 1. */
  meanContrast(vector: Vector): number {
    return dot(vector, product(this.contrast[0], vector))[0];
  }

  /**
   * About (shift − H)⁻¹·vector, where H has only the separable part of the contrast. One sweep inverts that on one
   * axis; on two it takes one cycle of Peaceman and Rachford's alternating directions.
   */
  async invert(vector: Vector, shift: Scalar): Promise<Vector> {
    const { device, scales } = this;
    const [u, , total] = this.upload(vector);
    const sweeps = await device.sweeps(0);
    const gap = scaled(minus(shift, [this.background, 0]), 1 / scales.length);
    const parameters: Scalar[] = scales.length === 1 ? [[0, 0]] : parametersFor(gap, 2 * Math.max(...scales));
    let factor: Scalar = [1, 0];
    for (const [level, parameter] of parameters.entries()) {
      // Each axis's factor is (above − H)/(below − H), and at first 1/(below − H).
      const [above, below] = [level > 0 ? minus(gap, parameters[level - 1]) : undefined, plus(gap, parameter)];
      for (const [at, sweep] of sweeps.entries()) {
        const pole = over([scales[at], 0], below);
        sweep({ u }, rational(above ? minus(pole, over([scales[at], 0], above)) : pole, pole));
        factor = times(factor, over(above ?? [1, 0], below));
      }
      await device.combine(
        Math.min(1, level),
        total,
        scales.length === 1 ? factor : times(factor, scaled(parameter, 2)),
        u,
      );
    }
    return this.download(total, vector);
  }

  /** The values of the field that a vector stands for. */
  field(vector: Vector): Vector {
    return this.window.isRadial ? product(this.inverseRoots, vector) : vector;
  }

  private upload(vector: Vector): DeviceBuffer[] {
    const buffers = (['field', 'trial', 'check'] as const).map((name) => this.device.buffer(name));
    const [, rows, length] = this.window.shape;
    const { re, im } = this.field(vector);
    const zeros = new Float64Array(length);
    buffers[0].write((accept) => {
      for (let j = 0; j < rows; j++) {
        const [start, end] = [j * length, (j + 1) * length];
        accept([re.subarray(start, end), im?.subarray(start, end) ?? zeros], 0, j);
      }
    });
    return buffers;
  }

  private async download(buffer: DeviceBuffer, like: Vector): Promise<Vector> {
    const [re, im] = (await buffer.read()).map((plane) =>
      plane instanceof Float64Array ? plane : new Float64Array(plane),
    );
    const vector = { re, im: like.im && im };
    return this.window.isRadial ? product(this.rootWeights, vector) : vector;
  }
}
