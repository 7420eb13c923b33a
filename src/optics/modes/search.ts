// Finds the modes of a guide: first between walls and without loss, where they are real and come in order; then each
// is followed into the true guide, with its loss and its open edges.
import { uniformFloat64 } from 'pure-rand/distribution/uniformFloat64';
import { mersenne } from 'pure-rand/generator/mersenne';
import * as z from '../../../kernels/expr/complex.js';
import * as real from '../../../kernels/expr/real.js';
import { RunError } from '../../errors.js';
import type { Choice } from '../../run/choose-backend.js';
import { cellAverage } from '../grid/cell-average.js';
import { fromArrays, type Planes, tabulate, Window } from '../grid/window.js';
import type { Guide, Study } from '../model/study.js';
import { over, type Scalar } from '../numbers.js';
import type { Device } from '../propagation/device.js';
import { openDevice } from '../propagation/open.js';
import { type Confinement, confinement } from './confine.js';
import { type Eigenpair, eigenvectorsOf, highest, iterate, nearestToLast } from './iteration.js';
import { ModeOperator } from './operator.js';
import { polarisationFault, polarisationTerms } from './polarisation.js';
import { combination, dot, norm, product, type Vector } from './vectors.js';

export interface FoundMode {
  readonly effectiveIndex: Scalar;
  /** On the device's grid. Its largest value in the window is 1. */
  readonly field: Planes;
}

export interface Findings {
  readonly modes: FoundMode[];
  /** There are no more than these. */
  readonly isComplete: boolean;
  /** The next field is held a little, and might be a mode if the walls were further off. */
  readonly hasMarginal: boolean;
  readonly device: Device;
}

export interface Wanted {
  readonly count: number;
  readonly coreRadius?: number;
  /** A mode that is launched must be purer than its effective index needs. */
  readonly isLaunched?: boolean;
}

/** A bound mode this accurate has an eigenvalue accurate to the square of it. */
const FOR_EIGENVALUE = 1e-5;
const DAMPING = 0.3;
const BASIS_SIZE = { bound: 10, leaky: 40 };
/** Eigenvalues this close, relative to their height over the cutoff, cannot be told apart. */
const DEGENERATE = 1e-5;

function notConverged({ source }: Study, { path }: Guide, order: number): RunError {
  const remedy = 'Ask for fewer modes; for a leaky one, try another coreRadius or a narrower window.';
  return new RunError(`the search for mode ${order} of ${source.place(path).key} did not converge`, remedy);
}

/** The shift of the approximate inverse: near the estimate, but off the spectrum of what is inverted. */
function shiftFor(operator: ModeOperator, { value, vector }: Eigenpair, floor: number): Scalar {
  const kinetic = Math.max(operator.meanContrast(vector) - value[0], floor);
  const gap = value[0] - operator.background;
  if (vector.im && gap < 0) return [value[0], -DAMPING * Math.min(kinetic, Math.max(-gap, floor))];
  return [operator.background + Math.max(kinetic / 4, Math.min(gap, 10 * kinetic)), 0];
}

/** Turns each degenerate set so that its lobes lie along the axes, as they would at any other number of points. */
function aligned(pairs: readonly Eigenpair[], window: Window, cutoff: number): Eigenpair[] {
  if (window.axes.length === 1) return [...pairs];
  const [x, y] = window.axes.map(({ coordinate, to }) => real.div(coordinate, to));
  const lopsided = real.sum([
    real.square(x),
    real.mul(-1.3, real.square(y)),
    real.mul(-3, real.square(real.mul(x, y))),
  ]);
  const [weights] = window.evaluate(z.complex(lopsided));
  const result: Eigenpair[] = [];
  while (result.length < pairs.length) {
    const [top] = pairs[result.length].value;
    const set = pairs.slice(result.length).filter(({ value }) => top - value[0] <= DEGENERATE * (top - cutoff));
    const vectors = set.map(({ vector }) => vector);
    const turns = eigenvectorsOf(vectors.map((a) => vectors.map((b) => dot(a, product(weights, b)))));
    result.push(...turns.map((factors, at) => ({ value: set[at].value, vector: combination(factors, vectors) })));
  }
  return result;
}

class ModeSearch {
  private readonly window: Window;
  private readonly averaged: z.Complex;
  private readonly confined: Confinement;
  /** How far the walls alone lower the highest eigenvalue. */
  private readonly wallLevel: number;

  constructor(
    private readonly study: Study,
    private readonly guide: Guide,
    coreRadius?: number,
  ) {
    const { window, k0 } = guide.reader;
    this.window = window;
    this.averaged = cellAverage(guide.contrast, window, 'sharpened');
    this.confined = confinement(guide.contrast, window, k0, coreRadius);
    const firstZero = window.isRadial ? 2 * 2.4048 : Math.PI;
    this.wallLevel = window.widths.reduce((total, width) => total + (firstZero / (k0 * width)) ** 2, 0);
  }

  /** The highest `count` that are held, and the eigenvalue of the first that is not, if it came to that. */
  async betweenWalls(device: Device, count: number): Promise<[Eigenpair[], unheld?: number]> {
    const { ceiling, cutoff } = this.confined;
    const walled = device.grid;
    const levels = walled.evaluate(this.averaged)[0].map((level, at) => Math.min(level, ceiling[at]));
    const operator = new ModeOperator(device, walled, this.guide.reader.k0, [levels, levels]);
    const [free] = tabulate([walled.confined(z.ONE).re], walled.shape);
    const top = levels.reduce((a, b) => Math.max(a, b));
    if (top <= cutoff) return [[], Number.NEGATIVE_INFINITY];
    const random = mersenne(1);
    const found: Eigenpair[] = [];
    const isTied = ([a, b]: Eigenpair[]): boolean => a.value[0] - b.value[0] <= DEGENERATE * (a.value[0] - cutoff);
    // One more than asked for shows whether the last has a twin, unless it is the fundamental.
    const goesOn = (): boolean =>
      found.length < count ||
      (count > 1 && walled.axes.length > 1 && (found.length === count || isTied(found.slice(-2))));
    while (goesOn()) {
      const bias = found.length === 0 ? 0 : 0.5;
      const noise = levels.map(
        (level, at) =>
          free[at] * (uniformFloat64(random) - bias) * (Math.max(0, level - cutoff) / (top - cutoff) + 1e-3),
      );
      const pair = await iterate(
        operator,
        await operator.invert({ re: noise }, [operator.background + top - cutoff, 0]),
        {
          select: highest,
          shift: (estimate) => shiftFor(operator, estimate, this.wallLevel),
          known: found.map(({ vector }) => vector),
          basisSize: BASIS_SIZE.bound,
          tolerance: Math.max(operator.accuracy, FOR_EIGENVALUE),
        },
      );
      if (!pair) throw notConverged(this.study, this.guide, found.length);
      if (pair.value[0] <= cutoff) return [aligned(found, walled, cutoff), pair.value[0]];
      found.push(pair);
    }
    return [aligned(found, walled, cutoff)];
  }

  isMarginal(unheld: number): boolean {
    return unheld > this.confined.cutoff - this.wallLevel;
  }

  async inTheOpen(device: Device, pairs: readonly Eigenpair[], isLaunched = false): Promise<FoundMode[]> {
    const { window } = this;
    const { k0, referenceIndex } = this.guide.reader;
    const [re, im] = tabulate(z.parts(window.extended(this.averaged)), window.shape);
    const operator = new ModeOperator(device, window, k0, [re, im]);
    const modes: FoundMode[] = [];
    for (const [order, { value, vector }] of pairs.entries()) {
      const start = (): Vector => {
        const planes = tabulate(
          [window.confined(fromArrays(window.mesh.shape, [vector.re, vector.re])).re, real.ZERO],
          window.shape,
        );
        return { re: planes[0], im: planes[1] };
      };
      const leaks = value[0] < this.confined.outside;
      const pair = await iterate(operator, start(), {
        select: nearestToLast,
        shift: (estimate) => shiftFor(operator, estimate, this.wallLevel),
        known: [],
        basisSize: leaks ? BASIS_SIZE.leaky : 2 * BASIS_SIZE.bound,
        tolerance: Math.max(operator.accuracy, leaks || isLaunched ? 0 : FOR_EIGENVALUE),
      });
      if (!pair || Math.hypot(...dot(start(), pair.vector)) < 0.3 * norm(pair.vector))
        throw notConverged(this.study, this.guide, order);
      // A real guide that holds its mode loses nothing, and what is left of the imaginary part is iteration error.
      const isLossless = !leaks && z.isReal(this.averaged);
      const [squared, lossy] = [referenceIndex ** 2 + pair.value[0], isLossless ? 0 : pair.value[1]];
      const index = Math.sqrt((Math.hypot(squared, lossy) + squared) / 2);
      modes.push({ effectiveIndex: [index, lossy / (2 * index)], field: this.peakOfOne(operator.field(pair.vector)) });
    }
    const rank = ({ effectiveIndex }: FoundMode): number => Math.round(effectiveIndex[0] * 1e11);
    return modes.sort((a, b) => rank(b) - rank(a));
  }

  /** Warns of the first mode on which polarisation has a marked effect. */
  doubtScalar(modes: readonly FoundMode[]): void {
    const { window, guide } = this;
    const { k0, referenceIndex } = guide.reader;
    const squared = window.evaluate(guide.contrast)[0].map((level) => level + referenceIndex ** 2);
    const terms = polarisationTerms(squared, window, k0);
    const [weights] = tabulate([window.weight], window.mesh.shape);
    for (const [order, { field, effectiveIndex }] of modes.entries()) {
      const [re, im] = field.map((plane) => window.crop(plane.slice()));
      const weighted = product(weights, { re, im });
      const means = terms.map((term) => dot(weighted, product(term, { re, im }))[0] / dot(weighted, { re, im })[0]);
      const fault = polarisationFault(means, effectiveIndex[0], window);
      if (!fault) continue;
      guide.reader.warn(guide.path, order > 0 ? `from mode ${order} on, ${fault}` : fault);
      return;
    }
  }

  private peakOfOne(field: Vector): Planes {
    const [re, im] = [field.re, field.im as Float64Array].map((plane) => this.window.crop(plane.slice()));
    let [peak, size] = [0, 0];
    for (let at = 0; at < re.length; at++) {
      // Of lobes that are equal but for rounding, the last is the positive one.
      const own = Math.hypot(re[at], im[at]) * (1 + (1e-4 * at) / re.length);
      if (own > size) [peak, size] = [at, own];
    }
    const scaled = combination([over([1, 0], [re[peak], im[peak]])], [field]);
    return [scaled.re, scaled.im as Float64Array];
  }
}

export async function searchModes(study: Study, choice: Choice, guide: Guide, wanted: Wanted): Promise<Findings> {
  const { window } = guide.reader;
  const search = new ModeSearch(study, guide, wanted.coreRadius);
  const devices = [await openDevice(study, choice, new Window(window.axes, false))];
  try {
    const [pairs, unheld] = await search.betweenWalls(devices[0], wanted.count);
    if (window.isOpen) devices.unshift(await openDevice(study, choice, window));
    const modes = await search.inTheOpen(devices[0], pairs.slice(0, wanted.count), wanted.isLaunched);
    search.doubtScalar(modes);
    return {
      modes,
      isComplete: unheld !== undefined && pairs.length <= wanted.count,
      hasMarginal: unheld !== undefined && search.isMarginal(unheld),
      device: devices[0],
    };
  } finally {
    for (const { backend } of devices) backend.dispose();
  }
}
