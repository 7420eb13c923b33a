// The operator Δ⊥/k0² + n² − n0², whose eigenvalues are n_eff² − n0², and an approximate inverse. Both are made of
// the sweeps that propagate a beam. Vectors carry the root of each node's weight, so that plain sums are integrals.
import type { DeviceBuffer } from '../../../kernels/backend.js';
import * as real from '../../../kernels/expr/real.js';
import { type Planes, tabulate, type Window } from '../grid/window.js';
import { over, type Scalar } from '../numbers.js';
import { type Device, rational } from '../propagation/device.js';
import { dot, product, type Vector } from './vectors.js';

/** Between the shifts whose inverses are summed. */
const SHIFT_RATIO = 6;

export class ModeOperator {
  readonly rootWeights: Float64Array;
  private readonly inverseRoots: Float64Array;
  /** What turns each axis's part of the Laplacian from spacings into units of k0². */
  private readonly scales: number[];

  constructor(
    private readonly device: Device,
    private readonly window: Window,
    k0: number,
    private readonly contrast: Planes,
  ) {
    [this.rootWeights] = tabulate([real.apply('sqrt', window.weight)], window.shape);
    this.inverseRoots = this.rootWeights.map((root) => 1 / root);
    this.scales = window.axes.map(({ spacing }) => (k0 * spacing) ** -2);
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
    const [re, im] = this.contrast;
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
   * About (shift − Δ⊥/k0²)⁻¹·vector. On two axes, one sweep each is right only where either wavenumber is below the
   * shift's, so larger shifts are added up to the finest scale of the grid.
   */
  async invert(vector: Vector, shift: Scalar): Promise<Vector> {
    const { device, scales } = this;
    const [u, work, total] = this.upload(vector);
    const sweeps = await device.sweeps(0);
    const largest = scales.length === 1 ? 0 : 6 * Math.max(...scales);
    for (let level = 0; level === 0 || Math.hypot(...shift) * SHIFT_RATIO ** level < largest; level++) {
      const own: Scalar = level === 0 ? shift : [Math.hypot(...shift) * SHIFT_RATIO ** level, 0];
      await device.combine(0, work, 1, u);
      for (const [at, sweep] of sweeps.entries()) {
        const pole = over([scales[at], 0], own);
        sweep({ u: work }, rational(pole, pole));
      }
      if (level === 0) await device.scale(work, over([1, 0], own));
      await device.combine(Math.min(1, level), total, level === 0 ? 1 : 1 / own[0], work);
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
