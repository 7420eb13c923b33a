// A user's choice of past points and abscissae, and what is wrong with it.
import { formatNumber } from '../errors.js';
import { tableauOf } from '../methods/hermite-volterra.js';
import { describe, isList } from '../ode/callbacks.js';
import { badInput } from '../ode/error.js';
import { type Scheme, starterOf } from './hermite.js';
import { largestGrowth, zeroStabilityRadius } from './stability.js';

/** The paper's Method 2: A-stable, and of order 8. */
const DEFAULT_SCHEME: Scheme = { pastPoints: 2, abscissae: [0.7, 1] };

/** Beyond this, half of the digits would be lost. */
const MOST_MAGNIFICATION = 1e8;
/** The starter alone passes `MOST_MAGNIFICATION` before this many nodes, so there is no need to build it. */
const MOST_NODES = 32;

/** By how much the polynomial of a step can magnify errors in its data. */
function magnificationOf(scheme: Scheme): number {
  const { atRule, endValue, endSlope } = tableauOf(scheme);
  return Math.max(
    ...[...atRule, endValue, endSlope].map((row) => row.reduce((sum, weight) => sum + Math.abs(weight), 0)),
  );
}

function checkedAbscissae(given: unknown): number[] {
  const remedy = 'Give numbers that increase, above 0 and at most 1, such as [0.7, 1].';
  if (!isList(given) || given.length === 0) throw badInput(`abscissae is ${describe(given)}`, remedy);
  const abscissae = Array.from(given) as number[];
  const bad = abscissae.findIndex((c, i) => !(typeof c === 'number' && c > (abscissae[i - 1] ?? 0) && c <= 1));
  if (bad >= 0) throw badInput(`entry ${bad} of abscissae is ${describe(abscissae[bad])}`, remedy);
  return abscissae;
}

const nameOf = ({ pastPoints, abscissae }: Scheme): string =>
  `the scheme with pastPoints ${pastPoints} and abscissae [${abscissae.map((c) => formatNumber(c, 12)).join(', ')}]`;

export function checkedScheme(
  pastPoints: number = DEFAULT_SCHEME.pastPoints,
  given: unknown = DEFAULT_SCHEME.abscissae,
): Scheme {
  if (!Number.isInteger(pastPoints) || pastPoints < 1) {
    throw badInput(`pastPoints is ${describe(pastPoints)}`, 'Give a whole number, 1 or more.');
  }
  const scheme = { pastPoints, abscissae: checkedAbscissae(given) };
  const isTooLarge = pastPoints + scheme.abscissae.length > MOST_NODES;
  if (isTooLarge || ![scheme, starterOf(scheme)].every((one) => magnificationOf(one) <= MOST_MAGNIFICATION)) {
    const reason = `${nameOf(scheme)} would lose more than half of the digits to rounding`;
    throw badInput(reason, 'Use fewer points, or abscissae that lie further apart.');
  }
  const radius = zeroStabilityRadius(scheme);
  if (radius >= 1 - 1e-12) {
    const reason = `${nameOf(scheme)} is not zero-stable: its spectral radius is ${formatNumber(radius, 3)}`;
    throw badInput(`${reason}, and must be below 1`, 'Make the last abscissa 1, which always suffices.');
  }
  return scheme;
}

export function stabilityWarnings(scheme: Scheme): string[] {
  if (nameOf(scheme) === nameOf(DEFAULT_SCHEME)) return [];
  const { factor, re, im } = largestGrowth(scheme, 1.01);
  if (factor < 1 + 1e-7) return [];
  const z = im === 0 ? formatNumber(re, 3) : `${formatNumber(im, 3)}i`;
  return [
    `With K = λy and hλ = ${z}, errors grow by a factor ${formatNumber(factor)} a step: ${nameOf(scheme)} is not A-stable. ` +
      'If the kernel is stiff, leave out pastPoints and abscissae.',
  ];
}
