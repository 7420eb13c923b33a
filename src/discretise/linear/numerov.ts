// Numerov's correction: a tridiagonal mass matrix that raises the three-point stencil to order 4.
//
// For w·(p·u′)′ the conductivity is a harmonic mean over each interval and the mass is w·(I + h²·K·p⁻¹/12)·w⁻¹, where
// K is the stencil of (p·u′)′. With constant coefficients that is (1, 10, 1)/12. At a slope condition the same
// expansion over the half cell leaves a term in the third derivative, which the equation itself supplies. The rows
// stay symmetric, so an imaginary coefficient still conserves power.
import * as z from '../../../kernels/expr/complex.js';
import * as real from '../../../kernels/expr/real.js';
import type { Calculus } from '../../model/calculus.js';
import { faceName, type Side } from '../../model/grid.js';
import { faceBox, holdsArray, isOn, type Mesh, onFace, variesAlong } from '../mesh.js';
import type { Survey } from '../survey.js';
import type { Condition, Conditions } from './boundary.js';
import { type AxisOperator, advects, applyExactly, coefficientsOf, type Operator } from './operator.js';
import { type AxisScheme, endRow, entriesOf, fluxScheme, IDENTITY, neighbour, withEnds } from './stencil.js';

/** The slope condition's left side applied to its own axis's part of the equation, less the terms in u. */
export function normalPartData(end: Condition, { parts, potential, source }: Operator, calculus: Calculus): z.Complex {
  const { data, axis } = end;
  const tangential = parts.filter((part) => part.axis !== axis).map((part) => applyExactly(part, data, calculus));
  const ofSource = z.add(calculus.chainRule(source, axis), z.mul(end.transfer, source));
  return onFace(z.sub(calculus.chainRule(data, 'time'), z.add(...tangential, z.mul(potential, data), ofSource)), end);
}

/** What the third derivative adds to the row of a slope condition, for each unit of `normalPartData`. */
export function closureWeight({ axis, side }: Condition): number {
  return (side * axis.spacing) / 6;
}

export function numerovScheme(
  part: AxisOperator,
  ends: readonly Condition[],
  { potential }: Operator,
  mesh: Mesh,
  calculus: Calculus,
): AxisScheme {
  if (part.fluxes.length === 0) return fluxScheme(part, ends, mesh);
  const { axis } = part;
  const [flux] = part.fluxes;
  const [w, p] = [mesh.sample(flux.weight), mesh.sample(flux.conductivity)];
  const resistance = z.add(
    z.div(1, p),
    z.div(4, mesh.sample(flux.conductivity, axis)),
    z.div(1, neighbour(p, axis, 1)),
  );
  const mean = variesAlong(axis, p) ? z.div(6, resistance) : p;
  const scheme = fluxScheme(part, ends, mesh, mean);

  const ratio = (a: z.Complex, b: z.Complex): z.Complex => (z.same(a, b) ? z.ONE : z.div(a, b));
  const share = (side: Side, of: z.Complex): z.Complex =>
    z.mul(1 / 12, ratio(side < 0 ? neighbour(mean, axis, -1) : mean, of));
  const towards = (side: Side): z.Complex =>
    z.mul(ratio(w, neighbour(w, axis, side)), share(side, neighbour(p, axis, side)));
  const excess = (side: Side): z.Complex => z.sub(towards(side), share(side, p));
  const interior = { lower: towards(-1), upper: towards(1), rowSum: z.add(1, excess(-1), excess(1)) };
  const closure = (end: Condition, value: z.Complex): z.Complex =>
    z.mul(closureWeight(end), mesh.sample(onFace(value, end)));

  const mass = withEnds(interior, ends, (end) => {
    if (end.kind === 'value') return IDENTITY;
    const inward = -end.side as Side;
    const transfer = z.add(end.transfer, z.div(calculus.chainRule(flux.weight, axis), flux.weight));
    return endRow(end.side, z.mul(2, towards(inward)), z.add(1, z.mul(2, excess(inward)), closure(end, transfer)));
  });
  const atSlopes = (value: (end: Condition) => z.Complex): z.Complex =>
    z.add(
      ...ends
        .filter(({ kind }) => kind === 'slope')
        .map((end) => z.select(isOn(end), z.neg(closure(end, value(end))), 0)),
    );
  const endPotential = atSlopes(() => calculus.chainRule(potential, axis));
  const rowSum = z.add(
    scheme.stiffness.rowSum,
    atSlopes(({ transfer }) => calculus.chainRule(transfer, 'time')),
    endPotential,
  );
  const endMass = z.div(z.mul(axis.spacing ** 2 / 12, endPotential), z.mul(w, p));
  return { ...scheme, mass, stiffness: { ...scheme.stiffness, rowSum }, endPotential, endMass };
}

/** Why the form of the equation rules out order 4, if it does. */
export function structuralObstacle({ parts }: Operator, { slopes }: Conditions, survey: Survey): string | undefined {
  const { mesh } = survey;
  for (const part of parts) {
    const { axis, fluxes } = part;
    const across = mesh.others(axis).find((other) => variesAlong(other, ...coefficientsOf(part)));
    if (axis.curvature > 0) return `${axis.name} is a radius`;
    if (advects(part)) return `the first derivative along ${axis.name} is differenced at order 2`;
    if (across) return `the coefficient of the derivative along ${axis.name} varies with ${across.name}`;
    if (fluxes.length > 1) return `the second derivatives along ${axis.name} do not combine into one flux`;
    if (holdsArray(...fluxes.map(({ conductivity }) => conductivity)))
      return `the coefficient in the flux along ${axis.name} is known only at the nodes`;
    if (coefficientsOf(part).some((value) => survey.isRoughAnywhere(value, [axis]))) {
      return `the coefficient of the derivative along ${axis.name} has a jump or a kink`;
    }
  }
  const uneven = slopes.find(({ axis, transfer }) => mesh.others(axis).some((other) => variesAlong(other, transfer)));
  return uneven && `the coefficients of the condition at ${faceName(uneven)} vary along that side`;
}

/** Why the values in the rows of order 4 rule them out, if they do. */
export function numericalObstacle(
  schemes: readonly AxisScheme[],
  operator: Operator,
  conditions: Conditions,
  survey: Survey,
  calculus: Calculus,
): string | undefined {
  const { mesh } = survey;
  for (const { axis, mass, stiffness, endPotential } of schemes) {
    const offDiagonal = real.add(z.abs(mass.lower), z.abs(mass.upper));
    const dominant = real.less(offDiagonal, z.abs(z.sub(mass.rowSum, z.add(mass.lower, mass.upper))));
    const where =
      survey.find(real.sub(1, dominant), mesh.whole) ?? survey.findNonFinite(entriesOf(stiffness), mesh.whole);
    if (where !== undefined)
      return `a coefficient along ${axis.name} vanishes or changes too fast for the grid${where}`;
    const steep = survey.find(
      real.less(z.abs(z.add(stiffness.lower, stiffness.upper)), real.mul(12, z.abs(endPotential))),
      mesh.whole,
    );
    if (steep !== undefined) return `the potential changes too fast for the grid${steep}`;
  }
  const onEdges = [
    ...conditions.fixed.map((box) => ({ box, values: [operator.potential, operator.source] })),
    ...conditions.slopes.map((end) => ({
      box: faceBox(mesh.whole, end),
      values: [end.data, normalPartData(end, operator, calculus)],
    })),
  ];
  for (const { box, values } of onEdges) {
    const where = survey.findNonFinite(
      values.map((value) => mesh.sample(value)),
      box,
    );
    if (where !== undefined) return `the equation or its data are singular on the boundary${where}`;
  }
  return undefined;
}
