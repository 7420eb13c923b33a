// Steps of A′ = i·Δ⊥A/(2k) + i·k0²(n² − n0²)·A/(2k) through one medium: sweeps for the first term, and the exact
// factor of the second in half steps on either side. Neighbouring half steps are taken as one.
import type { DeviceBuffer } from '../../../kernels/backend.js';
import * as z from '../../../kernels/expr/complex.js';
import type { Scalars } from '../../../kernels/expr/evaluate.js';
import { type Expr, memoised, Uses } from '../../../kernels/expr/node.js';
import * as real from '../../../kernels/expr/real.js';
import type { Launch } from '../../discretise/kernel-builder.js';
import { cellAverage } from '../grid/cell-average.js';
import { softened } from '../grid/soften.js';
import { isUniform, type Medium, variesAlongZ } from '../model/medium.js';
import type { Reader } from '../model/reader.js';
import { polar, times } from '../numbers.js';
import { findCornerRipples } from './corners.js';
import { type Device, grownBy, rational, U } from './device.js';
import { padePoles } from './pade.js';

/** Queues `count` steps of length h from a distance `from` into the medium. Only a uniform one uses `degree`. */
export type Propagator = (u: DeviceBuffer, from: number, h: number, count: number, degree: number) => Promise<void>;

type Finish = Parameters<Device['sweeps']>[1];

const [GROWTH, BEFORE, AFTER] = ['growth', 'before', 'after'].map((name) => z.load(name, 2));

/** The phase that a contrast of 1 gives in this part of a step. */
const TURN = real.scalar('turn');
const growthOf = (contrast: z.Complex): z.Complex => z.expm1(z.mul(z.complex(0, TURN), contrast));
const turnRate = ({ k0, k }: Reader): number => k0 ** 2 / (2 * k);

/** The table is of half a step. Between two steps it is applied twice. */
function indexPhase(field: z.Complex): z.Complex {
  return grownBy(z.mul(GROWTH, z.add(real.scalar('halves'), z.mul(real.scalar('twice'), GROWTH))), field);
}

/** Returns a function that takes one step of diffraction. */
async function diffraction(
  device: Device,
  { k, window }: Reader,
  h: number,
  degree: number,
  finish?: Finish,
): Promise<Launch> {
  const passes: Launch[] = [];
  for (const [copy, pole] of device.once(`poles ${degree}`, () => padePoles(degree)).entries()) {
    for (const [at, sweep] of (await device.sweeps(copy, finish)).entries()) {
      const reach = h / (2 * k * window.axes[at].spacing ** 2);
      const scalars = rational([0, 2 * pole[0] * reach], times(pole, [0, reach]));
      passes.push((buffers, more) => sweep(buffers, more ? { ...scalars, ...more } : scalars));
    }
  }
  return (buffers, more) => {
    for (const pass of passes) pass(buffers, more);
  };
}

/** Everything commutes here, so steps can have any order. */
function uniform({ contrasts }: Medium, reader: Reader, device: Device): Propagator {
  const [re, im] = z.parts(contrasts[0]).map((part) => (part.op === 'constant' ? part.value * turnRate(reader) : 0));
  return async (u, _, h, count, degree) => {
    const diffract = await diffraction(device, reader, h, degree);
    for (let step = 0; step < count; step++) diffract({ u });
    if (re || im) await device.scale(u, polar(Math.exp(-im * h * count), re * h * count));
  };
}

function upload(contrast: z.Complex, { window }: Reader, buffer: DeviceBuffer): void {
  window.write(buffer, window.extended(cellAverage(contrast, window, 'sharpened')));
}

/** The factor changes only with the step, so it is stored, and the last sweep of each step applies it. */
async function fused({ contrasts }: Medium, reader: Reader, device: Device): Promise<Propagator> {
  const [before, growth] = [device.buffer('before'), device.buffer('growth')];
  const after = reader.window.axes.length > 1 ? device.buffer('after') : undefined;
  upload(contrasts[0], reader, before);
  const store = await device.map('index factor', 'growth', growthOf(after ? z.sub(BEFORE, AFTER.re) : BEFORE));
  const enter = await device.map('index phase', 'u', grownBy(GROWTH, U));
  let storedFor: number | undefined;
  return async (u, _, h, count) => {
    const diffract = await diffraction(device, reader, h, 1, indexPhase);
    if (h !== storedFor) {
      if (after) await findCornerRipples(device, reader, h, { contrast: before, ripples: after, work: growth });
      store({ growth, before, ...(after && { after }) }, { turn: (turnRate(reader) * h) / 2 });
      storedFor = h;
    }
    enter({ u, growth });
    for (let left = count; left > 0; left--)
      diffract({ u, growth }, { halves: left > 1 ? 2 : 1, twice: left > 1 ? 1 : 0 });
  };
}

/** Makes launch arguments of the numbers beside z, so that tapers that differ only in those share a kernel. */
function withNumbersApart(value: z.Complex, numbers: Record<string, number>): z.Complex {
  const apart = (arg: Expr): Expr | undefined => {
    if (arg.op !== 'constant') return undefined;
    const name = `number${Object.keys(numbers).length}`;
    numbers[name] = arg.value;
    return real.scalar(name);
  };
  return z.mapParts(
    value,
    memoised<Expr>((expr, recurse) =>
      expr.uses & Uses.scalar ? real.rebuild(expr, (arg) => apart(arg) ?? recurse(arg)) : expr,
    ),
  );
}

/** The contrast as a kernel sees it, and a function that readies it for a distance and gives its launch arguments. */
function changingContrast(medium: Medium, reader: Reader, device: Device): [z.Complex, (at: number) => Scalars] {
  const { contrasts, length } = medium;
  const { window } = reader;
  if (contrasts.length > 1) {
    let loaded: number | undefined;
    const ready = (at: number): Scalars => {
      const position = (at / length) * (contrasts.length - 1);
      const plane = Math.max(0, Math.min(contrasts.length - 2, Math.floor(position)));
      if (plane !== loaded) upload(contrasts[plane], reader, device.buffer('before'));
      if (plane !== loaded) upload(contrasts[plane + 1], reader, device.buffer('after'));
      loaded = plane;
      return { share: position - plane };
    };
    return [z.add(BEFORE, z.mul(real.scalar('share'), z.sub(AFTER, BEFORE))), ready];
  }
  if (!variesAlongZ(medium)) {
    upload(contrasts[0], reader, device.buffer('before'));
    return [z.isReal(contrasts[0]) ? z.complex(BEFORE.re) : BEFORE, () => ({})];
  }
  const numbers: Record<string, number> = {};
  return [withNumbersApart(softened(contrasts[0], window.axes), numbers), (t) => ({ ...numbers, t })];
}

/** The factor depends on z or on the intensity, so each step computes it. */
async function changing(medium: Medium, reader: Reader, device: Device): Promise<Propagator> {
  const [linear, ready] = changingContrast(medium, reader, device);
  // Gain and loss change the intensity within the step, so it is taken halfway.
  const intensity = real.mul(z.mul(U, z.conj(U)).re, real.apply('exp', real.neg(real.mul(TURN, linear.im))));
  const contrast = medium.n2 ? z.add(linear, real.mul(real.scalar('kerr'), intensity)) : linear;
  const value = grownBy(growthOf(contrast), U);
  const kernels = device.once(value.re, () => new Map<string, Promise<Launch>>());
  const widths = reader.window.widths.join();
  if (!kernels.has(widths)) kernels.set(widths, device.kernels.map('index phase', 'u', reader.window.extended(value)));
  const turn = await (kernels.get(widths) as Promise<Launch>);
  const planes: Record<string, DeviceBuffer> = {};
  if (medium.contrasts.length > 1) planes.after = device.buffer('after');
  if (medium.contrasts.length > 1 || !variesAlongZ(medium)) planes.before = device.buffer('before');
  const kerr = 2 * reader.referenceIndex * medium.n2;
  return async (u, from, h, count) => {
    const diffract = await diffraction(device, reader, h, 1);
    for (let step = 0; step <= count; step++) {
      const [start, end] = [Math.max(0, step - 0.5), Math.min(count, step + 0.5)];
      const scalars = { ...ready(from + (h * (start + end)) / 2), kerr, turn: turnRate(reader) * h * (end - start) };
      turn({ u, ...planes }, scalars);
      if (step < count) diffract({ u });
    }
  };
}

export const isFree = (medium: Medium): boolean => isUniform(medium) && medium.n2 === 0;

/** It holds the device's tables of the index, so only the latest one made can be used. */
export async function propagatorFor(medium: Medium, reader: Reader, device: Device): Promise<Propagator> {
  if (isFree(medium)) return uniform(medium, reader, device);
  return (medium.n2 || variesAlongZ(medium) ? changing : fused)(medium, reader, device);
}
