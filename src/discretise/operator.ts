// The equation solved for its time derivative, with the right-hand side split by axis:
//   u_t = Σ over axes [ Σ weight·(conductivity·u′ + velocity·u)′ + drift·u′ ] + potential·u + source
import * as z from '../../kernels/expr/complex.js';
import type { Calculus, Unknown } from '../model/calculus.js';
import type { Formula } from '../model/formula.js';
import type { Axis } from '../model/grid.js';
import type { Problem } from '../model/problem.js';
import { variesAlong } from './mesh.js';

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

/** Why an unknown cannot be handled, if it cannot. */
function objection(unknown: Unknown, calculus: Calculus): string | undefined {
  if (unknown.kind === 'divergence') {
    const expanded = calculus.unknownsIn(calculus.expand(unknown.symbol));
    return expanded.map((each) => objection(each, calculus)).find(Boolean);
  }
  const { directions } = unknown;
  if (new Set(directions).size > 1) return 'has a mixed derivative';
  if (directions[0] === 'time' && directions.length > 1) return 'is of second or higher order in time';
  return directions.length > 2 ? 'has a derivative of third or higher order' : undefined;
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

export function splitOperator(equation: Formula, { calculus, axes, fields, time }: Problem): Operator {
  const objectionTo = (value: z.Complex): string | undefined =>
    calculus
      .unknownsIn(value)
      .map((unknown) => objection(unknown, calculus))
      .find(Boolean);
  const complaint = objectionTo(equation.scalar);
  if (complaint) {
    const remedy = 'Only one time derivative, and first and second derivatives along single axes, are supported.';
    equation.refuseTerm((term) => objectionTo(term) === complaint, complaint, remedy);
  }
  const { name } = fields[0];
  const mass = calculus.partial(equation.scalar, calculus.jet(name, ['time']));
  if (z.isZero(mass))
    equation.refuse('the equation has no time derivative', `Write it with ${name}_${time.name} in it.`, 0);

  const solved = (coefficient: z.Complex): z.Complex => z.neg(z.div(coefficient, mass));
  const coefficientOf = (...directions: Axis[]): z.Complex =>
    solved(calculus.partial(equation.scalar, calculus.jet(name, directions)));
  let source = solved(calculus.withoutUnknowns(equation.scalar));
  const parts = axes.map((axis): AxisOperator => {
    const fluxes: Flux[] = [{ weight: coefficientOf(axis, axis), conductivity: z.ONE, velocity: z.ZERO }];
    for (const unknown of calculus.unknownsIn(equation.scalar)) {
      if (unknown.kind !== 'divergence' || unknown.axis !== axis) continue;
      const weight = solved(calculus.partial(equation.scalar, unknown.symbol));
      if (z.isZero(weight)) continue;
      const [velocity, conductivity] = [[], [axis]].map((directions) =>
        calculus.partial(unknown.flux, calculus.jet(name, directions)),
      );
      fluxes.push({ weight, conductivity, velocity });
      source = z.add(source, z.mul(weight, calculus.chainRule(calculus.withoutUnknowns(unknown.flux), axis)));
    }
    return { axis, fluxes: merged(axis, fluxes), drift: coefficientOf(axis) };
  });
  return { parts, potential: coefficientOf(), source };
}
