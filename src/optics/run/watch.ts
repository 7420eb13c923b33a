// The faults that leave a beam's result looking plausible and wrong, each with what would mend it.

import * as real from '../../../kernels/expr/real.js';
import { formatNumber } from '../../errors.js';
import { type Memory, rememberContents } from '../../memory.js';
import { formatLength, formatPair, roundedUp } from '../format.js';
import { probe, rimOf } from '../grid/probes.js';
import type { Window } from '../grid/window.js';
import { indexAt, type Medium, variesAcross } from '../model/medium.js';
import type { Reader } from '../model/reader.js';
import type { Measures, Spread } from '../propagation/measure.js';

/**
 * The share of the power that may be at the edge, and that may leave, without a warning. The wings of a beam count in
 * its measures. What a guide sheds or a hard edge scatters is lost in truth, unless an element ahead would gather it.
 */
export const ALLOWED = {
  beam: { atEdge: 1e-3, lost: 1e-3 },
  gathered: { atEdge: 2e-3, lost: 0.01 },
  stray: { atEdge: 0.02, lost: 0.1 },
};
export type Allowance = (typeof ALLOWED)['beam'];
/** With this share of its power at the edge from the start, a beam is about as bright there as anywhere. */
const FILLING = 0.03;
/** A cladding is level if it falls by less than this share of the guide's contrast over the edge of the window. */
const LEVEL = 1e-3;
/** A window should reach this many radii from the beam's centre. */
const RADII = 2.5;
/** The power of the Townes profile, in λ²/(4π·n0·n2). No beam with less can collapse. */
const TOWNES = 1.8623;
/** 2k0²·n0·n2·I·dx² at the peak of a filament about three nodes in radius. */
const FINEST_FILAMENT = 0.5;

/** How far from the axis the beam would reach after a distance in free space. */
export function freeReach(spread: Spread, distance: number, k: number): number {
  const angle = distance / k;
  const variance = spread.variance + angle * (2 * spread.covariance + angle * spread.wavenumberVariance);
  return Math.abs(spread.centre + angle * spread.meanWavenumber) + 2 * RADII * Math.sqrt(Math.max(0, variance));
}

/** Whether a medium has a guide in a cladding, so that light that gets to the edge would never come back. */
export function letsLightGo(medium: Medium, window: Window): boolean {
  const straight = { ...medium, bend: real.ONE };
  if (!variesAcross(straight)) return false;
  const [rim, inward] = [rimOf(window), rimOf(window, 0.95)];
  return [0, 0.5, 1].every((share) => {
    const index = indexAt(medium, share * medium.length);
    const [outer, inner] = [rim, inward].map((points) => probe(index, window, points)(0));
    return outer.every((value, at) => inner[at] - value <= LEVEL * (medium.range[1] - medium.range[0]));
  });
}

/** Watches the edge of one window. */
export class Edge {
  private worst?: { share: number; key: string; z: number; isFilled?: boolean };
  private readonly reaches: number[];

  constructor(
    private readonly reader: Reader,
    /** The section that sets this window. */
    private readonly key: string,
  ) {
    this.reaches = reader.window.axes.map(() => 0);
  }

  /** The beam will go on with nothing to hold it, as far as this distance at the index n0. */
  foresee(spreads: readonly Spread[], distance: number): void {
    for (const [at, spread] of spreads.entries())
      this.reaches[at] = Math.max(this.reaches[at], freeReach(spread, distance, this.reader.k) || 0);
  }

  see(share: number, key: string, z: number, allowed = ALLOWED.beam.lost): void {
    if (share > Math.max(allowed, this.worst?.share ?? 0))
      this.worst = { key, z, isFilled: z === 0 && share > FILLING, ...this.worst, share };
  }

  remember(memory: Memory): void {
    this.worst = memory.value('worst', this.worst);
    rememberContents(memory, 'reaches', this.reaches);
  }

  warnings(): string[] {
    if (!this.worst) return [];
    const { share, key, z, isFilled } = this.worst;
    const { widths, axes, isOpen } = this.reader.window;
    // Moments understate the wings that a sharp edge or a guide throws out.
    const isExplained = this.reaches.some((reach, at) => 2 * reach > 1.2 * widths[at]);
    const wider = widths.map((width, at) =>
      isExplained ? Math.max(width, roundedUp(2 * this.reaches[at])) : 2 * width,
    );
    const points = axes.map(({ points }, at) =>
      wider[at] > widths[at] ? roundedUp((points * wider[at]) / widths[at]) : points,
    );
    const fault = `${formatNumber(100 * Math.min(1, share), 2)}% of the power reaches the edge of the window, from z = ${formatLength(z)} on`;
    const fate = isOpen ? 'What leaves is lost to every measure' : 'The walls reflect it';
    const remedy = `To keep ${isExplained ? 'it' : 'more of it'}, use window: ${formatPair(wider.map((width) => formatLength(width)))} with ${formatPair(points)} points (${this.key}.window)`;
    const cut = isFilled ? ' The edge cuts this wave off: if it fills every window, give it an aperture.' : '';
    return [`${key}: ${fault}. ${fate}. ${remedy}.${cut}`];
  }
}

/** Warns of a beam that has the power to collapse, unless the medium is far too short for that. */
export function collapseAhead(
  { n2, length }: Medium,
  index: number,
  { wavelength, k0, window }: Reader,
  { power, spreads }: Measures,
): string | undefined {
  const critical = (TOWNES * wavelength ** 2) / (4 * Math.PI * index * n2);
  if (n2 <= 0 || power <= critical || (window.axes.length === 1 && !window.isRadial)) return undefined;
  // J. H. Marburger's fit for a collimated Gaussian beam.
  const range = 2 * k0 * index * Math.min(...spreads.map(({ variance }) => variance));
  const distance = (0.367 * range) / Math.sqrt(Math.max(1e-4, (Math.sqrt(power / critical) - 0.852) ** 2 - 0.0219));
  if (length < 0.1 * distance) return undefined;
  const fault = `the power is ${formatNumber(power / critical, 3)} times the critical power of ${formatNumber(critical, 3)} W`;
  return `${fault}, so Kerr self-focusing can collapse the beam: a collimated Gaussian would after about ${formatLength(distance, 2)}. No grid can follow a collapse. Lower the power, or end the medium well before that.`;
}

/** The points on which a Kerr medium's brightest filament would be resolved, if it is not on these. */
export function pointsForFilament(
  { n2 }: Medium,
  index: number,
  { k0, window }: Reader,
  peakIntensity: number,
): number[] | undefined {
  const excesses = window.axes.map(
    ({ spacing }) => (2 * index * n2 * peakIntensity * (k0 * spacing) ** 2) / FINEST_FILAMENT,
  );
  if (!(Math.max(...excesses) > 1)) return undefined;
  return window.axes.map(({ points }, at) => roundedUp(2 * points * Math.sqrt(Math.max(1, excesses[at]))));
}
