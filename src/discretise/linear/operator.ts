// The equation solved for its time derivative, with the right-hand side split by axis:
//   u_t = Σ over axes [ Σ weight·(conductivity·u′ + velocity·u)′ + drift·u′ + skew·u′ + skew′·u/2 ] + potential·u + source
import * as z from '../../../kernels/expr/complex.js';
import * as real from '../../../kernels/expr/real.js';
import type { Calculus } from '../../model/calculus.js';
import type { Axis } from '../../model/grid.js';
import type { Analysis } from '../analysis.js';
import { isLosslessWave } from '../conservation/walls.js';
import type { Evolution } from '../evolution.js';
import { holdsArray, meanArea, variesAlong } from '../mesh.js';

export interface Flux {
  readonly weight: z.Complex;
  readonly conductivity: z.Complex;
  readonly velocity: z.Complex;
}

export interface AxisOperator {
  readonly axis: Axis;
  readonly fluxes: readonly Flux[];
  readonly drift: z.Complex;
  /** The V of a further term V·u′ + V′·u/2, which keeps the power of a wave. */
  readonly skew: z.Complex;
}

export interface Operator {
  readonly parts: readonly AxisOperator[];
  readonly potential: z.Complex;
  readonly source: z.Complex;
}

/** The coefficient of the second derivative. */
export function diffusivity({ fluxes }: Pick<AxisOperator, 'fluxes'>): z.Complex {
  return z.add(...fluxes.map(({ weight, conductivity }) => z.mul(weight, conductivity)));
}

export function advects({ fluxes, drift, skew }: AxisOperator): boolean {
  return !z.isZero(drift) || !z.isZero(skew) || fluxes.some(({ velocity }) => !z.isZero(velocity));
}

export function coefficientsOf({ fluxes, drift, skew }: AxisOperator): z.Complex[] {
  return [drift, skew, ...fluxes.flatMap(({ weight, conductivity, velocity }) => [weight, conductivity, velocity])];
}

/** One axis's part applied to a known function, exactly. */
export function applyExactly(
  { axis, fluxes, drift, skew }: AxisOperator,
  value: z.Complex,
  calculus: Calculus,
): z.Complex {
  const slope = calculus.chainRule(value, axis);
  const divergences = fluxes.map(({ weight, conductivity, velocity }) =>
    z.mul(weight, calculus.chainRule(z.add(z.mul(conductivity, slope), z.mul(velocity, value)), axis)),
  );
  const spreading = z.mul(0.5, calculus.chainRule(skew, axis));
  return z.add(z.mul(z.add(drift, skew), slope), z.mul(spreading, value), ...divergences);
}

/** As few flux terms as will do, so that the same equation written another way is discretised the same way. */
function merged(axis: Axis, fluxes: readonly Flux[]): Flux[] {
  const isPlain = ({ conductivity, velocity }: Flux): boolean => z.isZero(velocity) && !variesAlong(axis, conductivity);
  const plain = diffusivity({ fluxes: fluxes.filter(isPlain) });
  const all = [
    ...fluxes.filter((flux) => !isPlain(flux)),
    ...(z.isZero(plain) ? [] : [{ weight: plain, conductivity: z.ONE, velocity: z.ZERO }]),
  ];
  if (all.length < 2 || all.some(({ weight }) => variesAlong(axis, weight))) return all;
  const total = (key: keyof Flux): z.Complex => z.add(...all.map((flux) => z.mul(flux.weight, flux[key])));
  return [{ weight: z.ONE, conductivity: total('conductivity'), velocity: total('velocity') }];
}

/** The first derivatives of a wave in skew-symmetric form, and what that leaves to the potential. */
function skewed(part: AxisOperator, { calculus, mesh, survey }: Analysis): [AxisOperator, z.Complex] {
  const { axis, fluxes, drift } = part;
  const skew = z.add(drift, ...fluxes.map(({ weight, velocity }) => z.mul(weight, velocity)));
  const isSmooth = (): boolean => !holdsArray(skew) && !survey.isRough(mesh.sample(skew));
  if (z.isZero(skew) || !z.isReal(skew) || axis.curvature > 0 || !isSmooth()) return [part, z.ZERO];
  const spreading = fluxes.map(({ weight, velocity }) => z.mul(weight, calculus.chainRule(velocity, axis)));
  const still = merged(
    axis,
    fluxes.map((flux) => ({ ...flux, velocity: z.ZERO })),
  );
  return [
    { axis, fluxes: still, drift: z.ZERO, skew },
    z.sub(z.add(...spreading), z.mul(0.5, calculus.chainRule(skew, axis))),
  ];
}

/** `rate` is linear in the field. */
export function splitOperator(evolution: Evolution, analysis: Analysis): Operator {
  const [{ field, rate }, { calculus, mesh }] = [evolution, analysis];
  const coefficientOf = (value: z.Complex, ...directions: Axis[]): z.Complex =>
    calculus.partial(value, calculus.jet(field.name, directions));
  let source = calculus.withoutUnknowns(rate);
  const parts = mesh.axes.map((axis): AxisOperator => {
    const fluxes: Flux[] = [{ weight: coefficientOf(rate, axis, axis), conductivity: z.ONE, velocity: z.ZERO }];
    for (const unknown of calculus.unknownsIn(rate)) {
      if (unknown.kind !== 'divergence' || unknown.axis !== axis) continue;
      const { flux, curved, symbol } = unknown;
      const weight = calculus.partial(rate, symbol);
      if (z.isZero(weight)) continue;
      const area = curved ? real.apply('pow', axis.coordinate, axis.curvature) : 1;
      fluxes.push({
        weight: curved ? z.div(weight, meanArea(axis)) : weight,
        conductivity: z.mul(area, coefficientOf(flux, axis)),
        velocity: z.mul(area, coefficientOf(flux)),
      });
      source = z.add(source, z.mul(weight, calculus.spread(calculus.withoutUnknowns(flux), axis, curved)));
    }
    return { axis, fluxes: merged(axis, fluxes), drift: coefficientOf(rate, axis), skew: z.ZERO };
  });
  const potential = coefficientOf(rate);
  if (!isLosslessWave(evolution, analysis)) return { parts, potential, source };
  const waves = parts.map((part) => skewed(part, analysis));
  return { parts: waves.map(([part]) => part), potential: z.add(potential, ...waves.map(([, left]) => left)), source };
}
