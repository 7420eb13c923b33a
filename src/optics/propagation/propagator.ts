// Steps of A′ = i·Δ⊥A/(2k0·n̄) + i·k0·(n² − n̄²)·A/(2n̄) + i·k0·(n̄ − n0)·A through one medium, whose reference index is
// n̄: sweeps for the first term, and the exact factor of the second in half steps on either side. Neighbouring half steps
// are taken as one. The third term keeps the envelope against the carrier of n0, and is applied once a batch.
import type { DeviceBuffer } from '../../../kernels/backend.js';
import * as z from '../../../kernels/expr/complex.js';
import * as real from '../../../kernels/expr/real.js';
import type { Launch } from '../../discretise/kernel-builder.js';
import { contrastsOf, excessesOf, isUniform, type Medium, variesAlongZ } from '../model/medium.js';
import type { Reader } from '../model/reader.js';
import { polar, times } from '../numbers.js';
import { AFTER, BEFORE, changingPlanes, upload } from './changing-planes.js';
import { findCornerRipples } from './corners.js';
import { type Device, grownBy, rational, U } from './device.js';
import type { Spread } from './measure.js';
import { padePoles } from './pade.js';
import { follower, type Reference } from './reference-index.js';

/** Queues `count` steps of length h from a distance `from` into the medium. Only a uniform one uses `degree`. */
export type Propagator = (u: DeviceBuffer, from: number, h: number, count: number, degree: number) => Promise<void>;

type Finish = Parameters<Device['sweeps']>[1];

const GROWTH = z.load('growth', 2);

/** The phase that a contrast of 1 gives in this part of a step. */
const TURN = real.scalar('turn');
const growthOf = (contrast: z.Complex): z.Complex => z.expm1(z.mul(z.complex(0, TURN), contrast));
const REFERENCE = real.scalar('reference');

/** Turns the whole field by the phase of an optical path, over and above that of the carrier. */
async function delay(device: Device, u: DeviceBuffer, { k0 }: Reader, path: number): Promise<void> {
  if (path !== 0) await device.scale(u, polar(1, k0 * path));
}

/** The table is of half a step. Between two steps it is applied twice. */
function indexPhase(field: z.Complex): z.Complex {
  return grownBy(z.mul(GROWTH, z.add(real.scalar('halves'), z.mul(real.scalar('twice'), GROWTH))), field);
}

/** Returns a function that takes one step of diffraction at an index. */
async function diffraction(
  device: Device,
  { k0, window }: Reader,
  index: number,
  h: number,
  degree: number,
  finish?: Finish,
): Promise<Launch> {
  const passes: Launch[] = [];
  for (const [copy, pole] of device.once(`poles ${degree}`, () => padePoles(degree)).entries()) {
    for (const [at, sweep] of (await device.sweeps(copy, finish)).entries()) {
      const reach = h / (2 * k0 * index * window.axes[at].spacing ** 2);
      const scalars = rational([0, 2 * pole[0] * reach], times(pole, [0, reach]));
      passes.push((buffers, more) => sweep(buffers, more ? { ...scalars, ...more } : scalars));
    }
  }
  return (buffers, more) => {
    for (const pass of passes) pass(buffers, more);
  };
}

/** Everything commutes here, so steps can have any order. */
function uniform(medium: Medium, reader: Reader, device: Device, index: number): Propagator {
  const [excess] = excessesOf(medium, reader.referenceIndex);
  const [re, im] = z.parts(excess).map((part) => (part.op === 'constant' ? part.value * reader.k0 : 0));
  return async (u, _, h, count, degree) => {
    const diffract = await diffraction(device, reader, index, h, degree);
    for (let step = 0; step < count; step++) diffract({ u });
    if (re || im) await device.scale(u, polar(Math.exp(-im * h * count), re * h * count));
  };
}

/** n² − n̄², or for light that stays in its index, what gives the phase of the optical path in its place. */
function potentialsOf(medium: Medium, { index, isRaylike }: Reference): z.Complex[] {
  return isRaylike ? excessesOf(medium, index).map((excess) => z.mul(2 * index, excess)) : contrastsOf(medium, index);
}

/** The factor changes only with the step, so it is stored, and the last sweep of each step applies it. */
async function fused(medium: Medium, reader: Reader, device: Device, reference: Reference): Promise<Propagator> {
  const { index } = reference;
  const { k0, window, referenceIndex } = reader;
  const [before, growth] = [device.buffer('before'), device.buffer('growth')];
  const after = window.axes.length > 1 ? device.buffer('after') : undefined;
  upload(potentialsOf(medium, reference)[0], reader, before);
  const store = await device.map('index factor', 'growth', growthOf(after ? z.sub(BEFORE, AFTER.re) : BEFORE));
  const enter = await device.map('index phase', 'u', grownBy(GROWTH, U));
  let storedFor: number | undefined;
  return async (u, _, h, count) => {
    const diffract = await diffraction(device, reader, index, h, 1, indexPhase);
    if (h !== storedFor) {
      if (after)
        await findCornerRipples(device, window, h / (k0 * index), { contrast: before, ripples: after, work: growth });
      store({ growth, before, ...(after && { after }) }, { turn: (k0 * h) / (4 * index) });
      storedFor = h;
    }
    enter({ u, growth });
    for (let left = count; left > 0; left--)
      diffract({ u, growth }, { halves: left > 1 ? 2 : 1, twice: left > 1 ? 1 : 0 });
    await delay(device, u, reader, (index - referenceIndex) * h * count);
  };
}

/**
 * The factor depends on z or on the intensity, so each step computes it. Where the reference follows the index, the
 * factor is that of the optical path, k0·(n − n̄), which stays right while a surface is part of the way across the beam.
 */
async function changing(
  medium: Medium,
  reader: Reader,
  device: Device,
  chosen: Reference,
  spreads: () => readonly Spread[],
): Promise<Propagator> {
  const { index, follows } = chosen;
  const { window, k0, referenceIndex } = reader;
  const isStack = medium.indices.length > 1;
  const planes = follows ? excessesOf(medium, isStack ? index : REFERENCE) : potentialsOf(medium, chosen);
  const [given, ready] = changingPlanes(planes, medium, reader, device);
  const linear = follows && isStack ? z.sub(given, real.scalar('drift')) : given;
  // Gain and loss change the intensity within the step, so it is taken halfway.
  const intensity = real.mul(z.mul(U, z.conj(U)).re, real.apply('exp', real.neg(real.mul(TURN, linear.im))));
  const contrast = medium.n2 ? z.add(linear, real.mul(real.scalar('kerr'), intensity)) : linear;
  const value = grownBy(growthOf(contrast), U);
  const kernels = device.once(value.re, () => new Map<string, Promise<Launch>>());
  const widths = window.widths.join();
  if (!kernels.has(widths)) kernels.set(widths, device.kernels.map('index phase', 'u', window.extended(value)));
  const turn = await (kernels.get(widths) as Promise<Launch>);
  const buffers: Record<string, DeviceBuffer> = {};
  if (isStack) buffers.after = device.buffer('after');
  if (isStack || !variesAlongZ(medium)) buffers.before = device.buffer('before');
  const weight = follows ? 1 : 2 * index;
  return async (u, from, h, count) => {
    const referenceAt = follows ? follower(medium, window, spreads()) : () => index;
    let diffract: { index: number; launch: Launch } | undefined;
    let path = 0;
    for (let step = 0; step <= count; step++) {
      const [start, end] = [Math.max(0, step - 0.5), Math.min(count, step + 0.5)];
      const [middle, span] = [from + (h * (start + end)) / 2, h * (end - start)];
      const reference = referenceAt(middle);
      const numbers = {
        drift: reference - index,
        kerr: weight * medium.n2,
        turn: (k0 * span) / weight,
      };
      turn({ u, ...buffers }, { ...ready({ t: middle, span, reference }), ...numbers });
      path += (reference - referenceIndex) * span;
      if (step === count) break;
      const own = referenceAt(from + h * end);
      if (diffract?.index !== own) diffract = { index: own, launch: await diffraction(device, reader, own, h, 1) };
      diffract.launch({ u });
    }
    await delay(device, u, reader, path);
  };
}

export const isFree = (medium: Medium): boolean => isUniform(medium) && medium.n2 === 0;

/** It holds the device's tables of the index, so only the latest one made can be used. `spreads` gives the beam's latest. */
export async function propagatorFor(
  medium: Medium,
  reader: Reader,
  device: Device,
  reference: Reference,
  spreads: () => readonly Spread[],
): Promise<Propagator> {
  if (medium.n2 || variesAlongZ(medium)) return changing(medium, reader, device, reference, spreads);
  return isFree(medium) ? uniform(medium, reader, device, reference.index) : fused(medium, reader, device, reference);
}
