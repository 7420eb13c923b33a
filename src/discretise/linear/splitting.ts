// Chooses how a step is split among the axes. docs/method.md has the table and the reasons.
import * as z from '../../../kernels/expr/complex.js';
import type { SplitSystem } from '../../methods/split-system.js';
import { variesAlong } from '../mesh.js';
import { advects, coefficientsOf, diffusivity } from './operator.js';
import type { Scheme } from './scheme.js';

export interface Splitting {
  readonly form: SplitSystem['form']['kind'];
  /** The axes' derivative terms commute. */
  readonly separable: boolean;
  /** Three plain factors would amplify waves, so the potential is kept out of them and the right-hand side mended. */
  readonly threeWaveFactors: boolean;
}

/** The potential acts in half steps around the sweeps, not inside them. */
export function splitsOffPotential({ form, threeWaveFactors }: Splitting): boolean {
  return form === 'per-axis' || threeWaveFactors;
}

/** A field that `interacts` has pointwise terms besides those of its scheme. */
export function chooseSplitting({ operator, conditions, mesh }: Scheme, interacts: boolean): Splitting {
  const { parts, potential, source } = operator;
  const separable = parts.every((part) => {
    const transfers = conditions.along(part.axis, 'slope').map(({ transfer }) => transfer);
    return !mesh.others(part.axis).some((other) => variesAlong(other, ...coefficientsOf(part), ...transfers));
  });
  const unforced = [source, ...conditions.all.map(({ data }) => data)].every(z.isZero);
  const diffracts = parts.some((part) => !z.isReal(diffusivity(part)));
  const splitsExactly = separable && !mesh.axes.some((axis) => variesAlong(axis, potential));
  const plain = { separable, threeWaveFactors: false };
  if ((parts.length > 1 || interacts) && unforced && (diffracts || splitsExactly))
    return { ...plain, form: 'per-axis' };
  if (parts.length === 3 && !separable) return { ...plain, form: 'averaged' };
  return { separable, form: 'factorised', threeWaveFactors: parts.length === 3 && (diffracts || parts.some(advects)) };
}
