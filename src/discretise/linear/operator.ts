// The equation solved for its time derivative, with the right-hand side split by axis:
//   u_t = Σ over axes [ Σ weight·(conductivity·u′ + velocity·u)′ + drift·u′ ] + potential·u + source
import * as z from '../../../kernels/expr/complex.js';
import * as real from '../../../kernels/expr/real.js';
import type { Calculus } from '../../model/calculus.js';
import type { Axis } from '../../model/grid.js';
import type { Analysis } from '../analysis.js';
import type { Evolution } from '../evolution.js';
import { meanArea, variesAlong } from '../mesh.js';

export interface Flux {
  readonly weight: z.Complex;
  readonly conductivity: z.Complex;
  readonly velocity: z.Complex;
}

export interface AxisOperator {
  readonly axis: Axis;
  readonly fluxes: readonly Flux[];
  readonly drift: z.Complex;
}

export interface Operator {
  readonly parts: readonly AxisOperator[];
  readonly potential: z.Complex;
  readonly source: z.Complex;
}

/** The coefficient of the second derivative. */
export function diffusivity({ fluxes }: AxisOperator): z.Complex {
  return z.add(...fluxes.map(({ weight, conductivity }) => z.mul(weight, conductivity)));
}

export function advects({ fluxes, drift }: AxisOperator): boolean {
  return !z.isZero(drift) || fluxes.some(({ velocity }) => !z.isZero(velocity));
}

export function coefficientsOf({ fluxes, drift }: AxisOperator): z.Complex[] {
  return [drift, ...fluxes.flatMap(({ weight, conductivity, velocity }) => [weight, conductivity, velocity])];
}

/** One axis's part applied to a known function, exactly. */
export function applyExactly({ axis, fluxes, drift }: AxisOperator, value: z.Complex, calculus: Calculus): z.Complex {
  const slope = calculus.chainRule(value, axis);
  const divergences = fluxes.map(({ weight, conductivity, velocity }) =>
    z.mul(weight, calculus.chainRule(z.add(z.mul(conductivity, slope), z.mul(velocity, value)), axis)),
  );
  return z.add(z.mul(drift, slope), ...divergences);
}

/** As few flux terms as will do, so that the same equation written another way is discretised the same way. */
function merged(axis: Axis, fluxes: readonly Flux[]): Flux[] {
  const isPlain = ({ conductivity, velocity }: Flux): boolean => z.isZero(velocity) && !variesAlong(axis, conductivity);
  const plain = diffusivity({ axis, fluxes: fluxes.filter(isPlain), drift: z.ZERO });
  const all = [
    ...fluxes.filter((flux) => !isPlain(flux)),
    ...(z.isZero(plain) ? [] : [{ weight: plain, conductivity: z.ONE, velocity: z.ZERO }]),
  ];
  if (all.length < 2 || all.some(({ weight }) => variesAlong(axis, weight))) return all;
  const total = (key: keyof Flux): z.Complex => z.add(...all.map((flux) => z.mul(flux.weight, flux[key])));
  return [{ weight: z.ONE, conductivity: total('conductivity'), velocity: total('velocity') }];
}

/** `rate` is linear in the field. */
export function splitOperator({ field, rate }: Evolution, { calculus, mesh }: Analysis): Operator {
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
    return { axis, fluxes: merged(axis, fluxes), drift: coefficientOf(rate, axis) };
  });
  return { parts, potential: coefficientOf(rate), source };
}
