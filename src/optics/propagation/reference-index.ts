// The index at which light diffracts in a medium. The paraxial equation is right only near its reference index, so each
// medium has its own: that which the beam meets in it.
import * as z from '../../../kernels/expr/complex.js';
import * as real from '../../../kernels/expr/real.js';
import { acrossWindow, lattice, type Points, probe } from '../grid/probes.js';
import type { Window } from '../grid/window.js';
import type { Features } from '../model/features.js';
import { indexAt, type Medium, planeAt, variesAlongZ } from '../model/medium.js';
import type { Reader } from '../model/reader.js';
import { WEAK_CONTRAST } from '../modes/polarisation.js';
import { type Range, rangeOf } from '../numbers.js';
import type { Device } from './device.js';
import { indexUnderBeam, type Spread } from './measure.js';
import { keepsItsIndex } from './rays.js';

export interface Reference {
  /** At the entrance. */
  readonly index: number;
  /** The beam meets quite other indices further on, and the reference goes with them. */
  readonly follows: boolean;
  /** The index differs so much across the window that the equation may not hold. */
  readonly isStrong: boolean;
  /** Each part of the beam stays in the index that it enters, and has the phase of its optical path. */
  readonly isRaylike?: boolean;
}

/** How far from the beam's own index a reference may be, as a share: if it is beam.index, and if it is a core's. */
const NEAR = { given: 0.015, core: 0.005 };
/** A change of the index along z by less than this share is not worth following. */
const NEGLIGIBLE = 1e-6;
/** A thin feature that changes the index by this share has its phase wrong by half as much at a fixed reference. */
const THIN = 0.002;
/** Light whose index deviates by more than this share lies in unlike materials, and no one reference suits it. */
export const UNLIKE = 0.04;
/** Where the beam is probed, in standard deviations from its centre. */
const QUANTILES = { cartesian: [-1.3, -0.5, 0, 0.5, 1.3], radial: [0, 0.7, 1.1, 1.5, 2] };
const PROBES_ACROSS = 17;
const PLANES_SCANNED = 128;

/** `candidate` while it is within `reach` of `own`. Past that it gives way smoothly, so that a sweep has no jump. */
function preferring(candidate: number, own: number, reach: number): number {
  const gap = Math.abs(candidate - own);
  return gap <= reach ? candidate : candidate + (own - candidate) * Math.min(1, (3 * (gap - reach)) / reach);
}

function underBeam({ isRadial }: Window, spreads: readonly Spread[]): Points {
  const quantiles = QUANTILES[isRadial ? 'radial' : 'cartesian'];
  return lattice(
    spreads.map(({ centre, variance }) => quantiles.map((far) => centre + far * Math.sqrt(variance) || 0)),
  );
}

function indexProbe({ indices, length }: Medium, window: Window, points: Points): ReturnType<typeof probe> {
  if (indices.length === 1) return probe(indices[0].re, window, points);
  const planes: Float64Array[] = [];
  const valuesOf = (plane: number): Float64Array => (planes[plane] ??= probe(indices[plane].re, window, points)(0));
  return (distance) => {
    const [plane, share] = planeAt(indices.length, distance / length);
    const after = valuesOf(plane + 1);
    return valuesOf(plane).map((before, at) => before + share * (after[at] - before));
  };
}

/** The reference as a function of the distance into a medium that it follows: the median index under the beam. */
export function follower(medium: Medium, window: Window, spreads: readonly Spread[]): (distance: number) => number {
  const valuesAt = indexProbe(medium, window, underBeam(window, spreads));
  return (distance) => {
    const values = valuesAt(distance).sort();
    const median = values[values.length >> 1];
    return median > 0 ? median : medium.range[1];
  };
}

async function atEntrance(
  medium: Medium,
  { window, k0, referenceIndex: n0 }: Reader,
  device: Device,
  spreads: readonly Spread[],
): Promise<[index: number, deviation: number]> {
  const [lowest, highest] = medium.range;
  const width = highest - lowest;
  if (width === 0) return [highest, 0];
  if (lowest <= n0 && n0 <= highest && width <= NEAR.given * lowest) return [n0, 0];
  const straight = indexAt(medium, 0);
  const [values, unbent] = window.evaluate(z.complex(real.mul(medium.bend, straight), straight));
  const [mean, deviation] = await indexUnderBeam(device, window, values);
  // The Rayleigh quotient, which for a mode is its effective index.
  const transverse =
    spreads.reduce((total, spread) => total + spread.wavenumberVariance, 0) * (window.isRadial ? 2 : 1);
  const own = Math.max(lowest, Math.sqrt(mean ** 2 + deviation ** 2 - transverse / k0 ** 2));
  if (!(own > 0)) return [highest, 0];
  const [, peak] = rangeOf(unbent);
  const [, cladding] = rangeOf(window.edgeNodes.flat().map((node) => unbent[node]));
  const usual = peak > cladding ? preferring(peak, own, NEAR.core * own) : own;
  // A guide's phase is given against beam.index, wherever that is as good a choice as any index in it.
  const given = preferring(n0, own, Math.min(width, NEAR.given * own));
  return [n0 === own ? n0 : n0 + (usual - n0) * ((given - n0) / (own - n0)), deviation];
}

/** For the beam that is on the device, and has these moments. */
export async function chooseReference(
  medium: Medium,
  features: Features,
  reader: Reader,
  device: Device,
  spreads: readonly Spread[],
): Promise<Reference> {
  const [index, deviation] = await atEntrance(medium, reader, device, spreads);
  const isStrong = (width: number): boolean => width > WEAK_CONTRAST * index;
  const isRaylike = await keepsItsIndex(medium, index, reader, device, spreads);
  if (!variesAlongZ(medium))
    return { index, follows: false, isRaylike, isStrong: isStrong(medium.range[1] - medium.range[0]) };
  const { window } = reader;
  const beam = underBeam(window, spreads);
  const valuesAt = indexProbe(medium, window, [...beam, ...acrossWindow(window, PROBES_ACROSS)]);
  const count = Math.max(PLANES_SCANNED, medium.indices.length - 1);
  const distances = [
    ...Array.from({ length: count + 1 }, (_, at) => (medium.length * at) / count),
    ...features.layers.map(({ from, to }) => (from + to) / 2),
  ];
  const planes = distances.map((distance): Record<'beam' | 'window', Range> => {
    const values = valuesAt(distance);
    return { beam: rangeOf(values.subarray(0, beam.length)), window: rangeOf(values) };
  });
  const width = planes.reduce(
    (most, { window: [lowest, highest] }) => Math.max(most, highest - lowest),
    medium.range[1] - medium.range[0],
  );
  const reach = Math.max(NEGLIGIBLE * index, Math.min(width, NEAR.given * index));
  // A strong guide may wander from under the beam's present place, and take the beam with it.
  const ranges = planes.map((plane) => (deviation > UNLIKE * index ? plane.window : plane.beam));
  const follows = ranges.some(([lowest, highest]) => index < lowest - reach || index > highest + reach);
  // What is too thin for those planes to show must have the phase of its optical path, too.
  const seen = rangeOf([...medium.range, ...planes.flatMap((plane) => plane.window)]);
  const hasThin = features.departureFrom(seen) > THIN * index;
  return { index, follows: follows || hasThin, isRaylike, isStrong: isStrong(width) };
}
