// The paraxial equation gives light whose propagation constant is β a phase that is too large by (β − k)²/2k a metre.
// In one mode that is a common phase. Among several it builds up with the length, however small the angles are.
import * as z from '../../../kernels/expr/complex.js';
import * as real from '../../../kernels/expr/real.js';
import { formatNumber } from '../../errors.js';
import type { Memory } from '../../memory.js';
import type { Span } from '../../scan/signal.js';
import { formatLength } from '../format.js';
import { cellAverage } from '../grid/cell-average.js';
import { type Line, spectrumOf } from '../grid/spectrum.js';
import { complexIndexAt, type Medium, variesAlongZ } from '../model/medium.js';
import { rangeOf } from '../numbers.js';
import { indexUnderBeam, type Measures } from '../propagation/measure.js';
import type { Stage } from './stage.js';

/** Of the field's norm: the error that earns a warning, the one that its remedy aims at, and one not worth finding. */
const ERROR = { limit: 0.05, aim: 0.02, negligible: 0.005 };
/** Of its contrast: an index that changes by less along a layer has the same modes all along. */
const STILL = 0.02;
/** The light that matters has κ² within this multiple of its mean. */
const WINGS = 3;

/** A layer of a medium that the beam has just crossed, diffracting at `index`. */
export interface Crossed {
  readonly medium: Medium;
  readonly layer: Span;
  readonly index: number;
  /** The index gave the phase of the optical path, so only diffraction has this error. */
  readonly isByPath: boolean;
  readonly key: string;
}

/** A length of one profile, which may run through several elements. `mark` tells the profile from others. */
interface Stretch {
  readonly mark: number;
  readonly length: number;
  readonly error: number;
}

/** The distance from the right field, less a common phase. Light that is wholly out of phase counts no further. */
function errorAfter(lines: readonly Line[], k: number, length: number): number {
  const phases = lines.map(({ value }) => (length * (Math.sqrt(Math.max(0, k * k + value)) - k) ** 2) / (2 * k));
  const sumOf = (term: (phase: number) => number): number =>
    lines.reduce((sum, { share }, at) => sum + share * term(phases[at]), 0);
  const about = (centre: number): number => {
    const mean = centre + sumOf((phase) => (Math.abs(phase - centre) < 1 ? phase - centre : 0));
    return sumOf((phase) => Math.min(2, (phase - mean) ** 2));
  };
  return Math.sqrt(Math.min(...phases.filter((_, at) => lines[at].share > 0.5 / lines.length).map(about)));
}

function deviationOf(lines: readonly Line[]): number {
  const mean = lines.reduce((sum, { share, value }) => sum + share * value, 0);
  return Math.sqrt(lines.reduce((sum, { share, value }) => sum + share * (value - mean) ** 2, 0));
}

export class Dephasing {
  private stretch?: Stretch;
  /** The sum of the squares of the errors of earlier stretches. */
  private earlier = 0;
  private worst?: { error: number; key: string; length: number; safe: number; indices: readonly number[] };

  /** Judged by the light that is left at the layer's end, since what a guide has shed does no harm. */
  async see({ medium, layer, index, isByPath, key }: Crossed, stage: Stage, measures: Measures): Promise<void> {
    const { window, k0 } = stage.reader;
    const { spreads, power, peakIntensity } = measures;
    const indexAt = (share: number): z.Complex =>
      z.mul(medium.bend, complexIndexAt(medium, layer.from + share * (layer.to - layer.from)));
    const profile = indexAt(0.99);
    const [values, losses] = window.evaluate(profile);
    const [lowest, highest] = rangeOf(values);
    const isStill = (share: number): boolean =>
      window.evaluate(indexAt(share))[0].every((n, node) => Math.abs(n - values[node]) <= STILL * (highest - lowest));
    // Light that follows a moving guide is no mode of any one plane, and yet keeps in step.
    if (!(power > 0 && highest > lowest) || (variesAlongZ(medium) && ![0.01, 0.4].every(isStill))) return;

    const mark = values.reduce((sum, n, node) => sum + (n - lowest) * (2 + Math.sin(node)), 0);
    const before = this.stretch && Math.abs(this.stretch.mark - mark) <= 1e-9 * mark ? this.stretch : undefined;
    if (!before) this.earlier += (this.stretch?.error ?? 0) ** 2;
    const length = (before?.length ?? 0) + layer.to - layer.from;
    this.stretch = { mark, length, error: 0 };

    const k = k0 * index;
    const squared =
      spreads.reduce((sum, each) => sum + each.wavenumberVariance + each.meanWavenumber ** 2, 0) *
      (window.isRadial ? 2 : 1);
    const [mean, deviation] = await indexUnderBeam(stage.device, window, values);
    const ofIndex = k0 * (Math.abs(mean - index) + deviation + Math.abs(medium.n2) * peakIntensity);
    const ofAngles = (WINGS * squared) / (2 * k);
    const bound = (length * ((ofIndex + ofAngles) ** 2 - (isByPath ? ofIndex ** 2 : 0))) / (2 * k);
    if (!(bound > ERROR.negligible)) return;

    const field = await stage.read();
    const [squares] = window.evaluate(cellAverage(z.complex(real.square(profile.re)), window, 'sharpened'));
    const kerr = (node: number): number => 2 * index * medium.n2 * (field[0][node] ** 2 + field[1][node] ** 2);
    const potential = squares.map((square, node) => k0 ** 2 * (square - index ** 2 + kerr(node)));
    const depth = k0 ** 2 * (highest ** 2 - lowest ** 2);
    const lines = spectrumOf(field, potential, window, { wavenumber: Math.sqrt(squared), depth });
    // One mode that gain or loss has shaped seems a mixture of those without it, as wide as the loss is uneven.
    const [, unevenLoss] = await indexUnderBeam(stage.device, window, losses);
    if (deviationOf(lines) < 4 * k0 * k * unevenLoss) return;

    this.stretch = { mark, length, error: Math.min(bound, errorAfter(lines, k, length)) || 0 };
    const error = Math.sqrt(this.earlier + this.stretch.error ** 2);
    if (!(error > Math.max(ERROR.limit, this.worst?.error ?? 0))) return;
    let safe = (length * ERROR.aim) / error;
    while (errorAfter(lines, k, safe) > 1.25 * ERROR.aim) safe *= 0.8;
    this.worst = { error, key, length, safe, indices: [lowest, highest] };
  }

  remember(memory: Memory): void {
    const { stretch, earlier, worst } = this;
    Object.assign(this, memory.optional('dephasing', { stretch, earlier, worst }));
  }

  warnings(): string[] {
    if (!this.worst) return [];
    const { error, key, length, safe, indices } = this.worst;
    const [lowest, highest] = indices.map((index) => formatNumber(index, 4));
    const cause = `the light is shared among modes or materials (indices ${lowest} to ${highest}), and the paraxial equation lets their phases drift apart`;
    const size = `after ${formatLength(length)} the field is wrong by roughly ${formatNumber(100 * Math.min(1, error), 1)}%`;
    const remedy = `No number of points mends this: keep this length below ${formatLength(safe, 2)}, launch fewer modes, or use a wide-angle or eigenmode-expansion solver`;
    return [`${key}: ${cause}, so ${size}. ${remedy}.`];
  }
}
