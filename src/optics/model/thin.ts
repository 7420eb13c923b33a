// Elements of no thickness, which multiply the field.
import * as z from '../../../kernels/expr/complex.js';
import type { Expr } from '../../../kernels/expr/node.js';
import * as real from '../../../kernels/expr/real.js';
import type { Path } from '../../model/source.js';
import type { Expression } from '../../model/types.js';
import { type Averaging, cellAverage } from '../grid/cell-average.js';
import { changeAlong } from '../grid/soften.js';
import { phaseFactor, type Window } from '../grid/window.js';
import type { Reader } from './reader.js';
import type { BeamElement, Pair } from './types.js';

type Of<Type extends BeamElement['type']> = Extract<BeamElement, { type: Type }>;
type Given = Of<'lens' | 'aperture' | 'mask' | 'tilt' | 'screen'>;

export interface Thin {
  readonly kind: 'thin';
  readonly type: Given['type'];
  readonly path: Path;
  /** Made when the beam arrives, since a path may have many. */
  transmission(edges: Averaging): Promise<z.Complex>;
  /** How far its phase turns from node to node along each axis. Unlike the nodes' values, this cannot alias. */
  readonly turns: readonly Expr[];
  /** Of a mask: its transmission before any averaging. */
  readonly formula?: z.Complex;
}

/** The turn of the phase of `value` between nodes, where a formula gives it. */
export function turnsOf(value: z.Complex, { axes }: Window): Expr[] {
  const intensity = z.mul(value, z.conj(value)).re;
  return axes.map((axis) => {
    const turn = real.div(z.mul(z.conj(value), z.mapParts(value, changeAlong(axis))).im, intensity);
    return turn === real.ZERO ? turn : real.select(real.less(real.abs(turn), 1e9), turn, 0);
  });
}

export function tiltPhase(angle: Expression | Pair | undefined, path: Path, reader: Reader): Expr[] {
  const angles = reader.sideways(angle, path, 'angle');
  return reader.window.axes.map(({ coordinate }, at) => real.mul(reader.k * angles[at], coordinate));
}

function lensPhase({ focalLength, axis, offset }: Of<'lens'>, path: Path, reader: Reader): Expr[] {
  const { axes } = reader.window;
  if (axis) reader.requireCartesian([...path, 'axis'], 'a cylindrical lens');
  if (axis === 'y' && axes.length === 1) reader.refuse([...path, 'axis'], 'a slab has no y axis', 'Use axis: x.');
  const lengths = reader.each(focalLength, [...path, 'focalLength'], (given, at) =>
    reader.length(given, at, 'along', 'non-zero'),
  );
  return reader
    .centredOn(offset, [...path, 'offset'])
    .map((x, at) => real.mul(axis && axis !== axes[at].name ? 0 : -reader.k / (2 * lengths[at]), real.square(x)));
}

function opening({ radius, width, offset, invert }: Of<'aperture'>, path: Path, reader: Reader): z.Complex {
  const position = reader.centredOn(offset, [...path, 'offset']);
  let isInside: Expr;
  if (radius !== undefined && width === undefined) {
    const size = reader.length(radius, [...path, 'radius'], 'across');
    isInside = real.less(real.sum(position.map(real.square)), size ** 2);
  } else if (width !== undefined && radius === undefined) {
    reader.requireCartesian([...path, 'width'], 'a rectangle');
    const widths = reader.each(width, [...path, 'width'], (given, at) => reader.length(given, at, 'across'));
    isInside = position.map((x, at) => real.less(real.abs(x), widths[at] / 2)).reduce((a, b) => real.mul(a, b));
  } else {
    return reader.refuse(path, 'an aperture has one shape', 'Give either radius, for a circle, or width.');
  }
  return z.complex(invert ? real.sub(1, isInside) : isInside);
}

function mask({ amplitude, phase }: Of<'mask'>, path: Path, reader: Reader): z.Complex {
  if (amplitude === undefined && phase === undefined)
    reader.refuse(path, 'this mask does nothing', 'Give it an amplitude, a phase or both.');
  const angle = reader.plane(phase ?? 0, [...path, 'phase']);
  if (!z.isReal(angle)) reader.refuse([...path, 'phase'], 'a phase is real', 'Give a complex factor as the amplitude.');
  return z.mul(reader.plane(amplitude ?? 1, [...path, 'amplitude']), phaseFactor(angle.re));
}

function screen({ r0, seed, outerScale }: Of<'screen'>, path: Path, reader: Reader): Thin['transmission'] {
  reader.requireCartesian([...path, 'type'], 'a phase screen');
  const turbulence = {
    r0: reader.length(r0, [...path, 'r0'], 'across'),
    // Screens with no seed differ by their place on the path.
    seed: reader.count(seed ?? path[path.length - 1], [...path, 'seed'], 0),
    outerScale:
      outerScale === undefined
        ? Number.POSITIVE_INFINITY
        : reader.number(outerScale, [...path, 'outerScale'], 'positive'),
  };
  if (turbulence.seed >= 2 ** 32) reader.refuse([...path, 'seed'], 'this seed is too large', 'Keep it below 2^32.');
  const { axes, mesh } = reader.window;
  return async () => {
    const { phaseScreen } = await import('./screen.js');
    return phaseFactor(real.hostArray({ shape: mesh.shape, values: phaseScreen(axes, turbulence) }));
  };
}

export function readThin(given: Given, path: Path, reader: Reader): Thin {
  const { window } = reader;
  const element = { kind: 'thin', type: given.type, path } as const;
  if (given.type === 'screen') return { ...element, transmission: screen(given, path, reader), turns: [] };
  if (given.type === 'aperture' || given.type === 'mask') {
    const value = given.type === 'mask' ? mask(given, path, reader) : opening(given, path, reader);
    return {
      ...element,
      transmission: async (edges) => cellAverage(value, window, edges),
      turns: turnsOf(value, window),
      formula: given.type === 'mask' ? value : undefined,
    };
  }
  const phases =
    given.type === 'lens' ? lensPhase(given, path, reader) : tiltPhase(given.angle, [...path, 'angle'], reader);
  return {
    ...element,
    transmission: async () => phases.map(phaseFactor).reduce((a, b) => z.mul(a, b)),
    turns: window.axes.map((axis, at) => changeAlong(axis)(phases[at])),
  };
}
