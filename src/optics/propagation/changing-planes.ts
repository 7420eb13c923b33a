// The index of a medium as the kernel of one step sees it: a table, a blend of two, or a formula in z.
import type { DeviceBuffer } from '../../../kernels/backend.js';
import * as z from '../../../kernels/expr/complex.js';
import { type Scalars, scalarProgram } from '../../../kernels/expr/evaluate.js';
import { type Expr, memoised, Uses } from '../../../kernels/expr/node.js';
import * as real from '../../../kernels/expr/real.js';
import { cellAverage } from '../grid/cell-average.js';
import { softened } from '../grid/soften.js';
import { type Medium, planeAt, variesAlongZ } from '../model/medium.js';
import type { Reader } from '../model/reader.js';
import type { Device } from './device.js';
import { requireLengthsInRange } from './single-range.js';

export const [BEFORE, AFTER] = ['before', 'after'].map((name) => z.load(name, 2));

/** The middle and the length of the part of the medium whose phase is applied, and the reference index there. */
type Slice = Readonly<Record<'t' | 'span' | 'reference', number>>;
/** The value in a kernel, and a function that readies it for a slice and gives its arguments. */
type Changing = [z.Complex, (slice: Slice) => Scalars];

export function upload(contrast: z.Complex, { window }: Reader, buffer: DeviceBuffer): void {
  window.write(buffer, window.extended(cellAverage(contrast, window, 'sharpened')));
}

/**
 * Makes launch arguments of what depends on z alone, and of the numbers beside it. So tapers that differ only in those
 * share a kernel, and the host places a surface in f64.
 */
function withNumbersApart(value: z.Complex): Changing {
  const numbers: Expr[] = [];
  const apart = (expr: Expr): Expr => real.scalar(`number${numbers.push(expr) - 1}`);
  const inKernel = z.mapParts(
    value,
    memoised<Expr>((expr, recurse) => {
      if (!(expr.uses & Uses.scalar)) return expr;
      if (expr.uses === Uses.scalar && !expr.axes) return apart(expr);
      return real.rebuild(expr, (arg) => (arg.op === 'constant' ? apart(arg) : recurse(arg)));
    }),
  );
  const valuesAt = scalarProgram(numbers);
  return [inKernel, (slice) => Object.fromEntries(Array.from(valuesAt(slice), (each, at) => [`number${at}`, each]))];
}

/** The mean between two positions, counted in planes, of the straight lines from each plane to the next. */
function meanOf(planes: readonly z.Complex[], from: number, to: number): z.Complex {
  const upTo = (offset: number): number => {
    const within = Math.max(-1, Math.min(1, offset));
    return within - (within * Math.abs(within)) / 2;
  };
  const sumOf = (first: number, last: number): z.Complex => {
    if (first === last) return z.mul((upTo(to - first) - upTo(from - first)) / (to - from), planes[first]);
    const middle = (first + last) >> 1;
    return z.add(sumOf(first, middle), sumOf(middle + 1, last));
  };
  return sumOf(Math.max(0, Math.floor(from)), Math.min(planes.length - 1, Math.ceil(to)));
}

/** A slice that is longer than the spacing of the planes takes their mean, so that it passes over none. */
function stacked(planes: readonly z.Complex[], { length }: Medium, reader: Reader, device: Device): Changing {
  const spacing = length / (planes.length - 1);
  const [before, after] = [device.buffer('before'), device.buffer('after')];
  let loaded: number | undefined;
  const ready = ({ t, span }: Slice): Scalars => {
    if (span > spacing) {
      const mean = meanOf(planes, (t - span / 2) / spacing, (t + span / 2) / spacing);
      for (const buffer of [before, after]) upload(mean, reader, buffer);
      loaded = undefined;
      return { share: 0 };
    }
    const [plane, share] = planeAt(planes.length, t / length);
    if (plane !== loaded) upload(planes[plane], reader, before);
    if (plane !== loaded) upload(planes[plane + 1], reader, after);
    loaded = plane;
    return { share };
  };
  return [z.add(BEFORE, z.mul(real.scalar('share'), z.sub(AFTER, BEFORE))), ready];
}

export function changingPlanes(planes: readonly z.Complex[], medium: Medium, reader: Reader, device: Device): Changing {
  if (planes.length > 1) return stacked(planes, medium, reader, device);
  if (!variesAlongZ(medium)) {
    upload(planes[0], reader, device.buffer('before'));
    return [z.isReal(planes[0]) ? z.complex(BEFORE.re) : BEFORE, () => ({})];
  }
  const value = softened(planes[0], reader.window.axes, real.scalar('span'));
  if (device.backend.precision === 'f32') requireLengthsInRange(value, medium, reader);
  return withNumbersApart(value);
}
