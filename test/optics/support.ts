import { solve } from '../../src/index.js';
import type { ComplexField } from '../../src/model/types.js';
import type { Beam, BeamModel } from '../../src/optics/model/types.js';
import type { BeamResult } from '../../src/optics/run/result.js';

/** At a wavelength of 1 µm, which every beam has unless it gives another. */
export const K0 = 2e6 * Math.PI;

export const FIBRE = 'if(r < 5 um, 1.46, 1.45)';
export const FIBRE_WINDOW = { window: '45 um', index: 1.46 };

export type Overrides = Partial<Beam> & Pick<Beam, 'window'>;

export const modelOf = (beam: Overrides, rest: Partial<BeamModel> = {}): BeamModel => ({
  ...rest,
  beam: { wavelength: '1 um', samples: 4, ...beam },
  solver: { backend: 'cpu', threads: 1, ...rest.solver },
});

export const runModel = (model: BeamModel): Promise<BeamResult> => solve(model);

export const run = (beam: Overrides, rest?: Partial<BeamModel>): Promise<BeamResult> => runModel(modelOf(beam, rest));

export const relative = (value: number, exact: number): number => Math.abs(value / exact - 1);

/** The share of the source's power that is left. */
export const kept = ({ series: { power } }: BeamResult): number => power[power.length - 1] / power[0];

/** The largest distance from a complex function of (x, y), or of one coordinate. */
export function errorFrom({ fields, coordinates }: BeamResult, exact: (x: number, y: number) => number[]): number {
  const [xs, ys = [0]] = Object.values(coordinates);
  let worst = 0;
  for (const [j, x] of xs.entries()) {
    for (const [k, y] of ys.entries()) {
      const [at, [re, im = 0]] = [j * ys.length + k, exact(x, y)];
      worst = Math.max(worst, Math.hypot(fields.A.re.data[at] - re, fields.A.im.data[at] - im));
    }
  }
  return worst;
}

export function distance(a: ComplexField, b: ComplexField): number {
  const gap = (at: number): number => Math.hypot(a.re.data[at] - b.re.data[at], a.im.data[at] - b.im.data[at]);
  return Array.from(a.re.data, (_, at) => gap(at)).reduce((worst, each) => Math.max(worst, each));
}

export const polar = (size: number, phase: number): number[] => [size * Math.cos(phase), size * Math.sin(phase)];

/** One axis's factor of a Gaussian beam that left its waist through the rays' matrix, as modulus and phase. */
export function throughMatrix(waist: number, [a, b, c, d]: number[], k = K0): (x: number) => number[] {
  const slope = 2 / (k * waist ** 2);
  const size = a ** 2 + (b * slope) ** 2;
  const curvature = (a * c + b * d * slope ** 2) / size;
  return (x) => [
    size ** -0.25 * Math.exp(-(x ** 2) / (waist ** 2 * size)),
    (k * curvature * x ** 2 - Math.atan2(b * slope, a)) / 2,
  ];
}

export const product =
  (alongX: (x: number) => number[], alongY = alongX) =>
  (x: number, y: number): number[] =>
    polar(alongX(x)[0] * alongY(y)[0], alongX(x)[1] + alongY(y)[1]);
