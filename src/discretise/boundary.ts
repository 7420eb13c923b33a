// Boundary conditions in standard form: u = data, or u′ + transfer·u = data with u′ along the axis.
import * as z from '../../kernels/expr/complex.js';
import type { Box } from '../../kernels/space.js';
import type { Unknown } from '../model/calculus.js';
import type { Formula } from '../model/formula.js';
import { type Axis, type Face, faceName } from '../model/grid.js';
import type { Boundary, Problem } from '../model/problem.js';
import { requireLinear } from './linear.js';
import { faceBox, isOn, type Mesh, onFace, withoutFace } from './mesh.js';
import { advects, diffusivity, type Operator } from './operator.js';
import type { Survey } from './survey.js';

export interface Condition extends Face {
  readonly kind: 'value' | 'slope';
  readonly transfer: z.Complex;
  readonly data: z.Complex;
  readonly formula: Formula;
}

export class Conditions {
  /** In order of precedence at a corner. */
  readonly values: readonly Condition[];
  readonly slopes: readonly Condition[];
  /** The nodes that no value condition fixes. */
  readonly free: Box;
  /** The rest: for each value condition, the nodes at which it prevails. */
  readonly fixed: Box[] = [];

  constructor(
    readonly all: readonly Condition[],
    private readonly mesh: Mesh,
  ) {
    this.values = all.filter(({ kind }) => kind === 'value');
    this.slopes = all.filter(({ kind }) => kind === 'slope');
    this.free = mesh.whole;
    for (const condition of this.values) {
      this.fixed.push(faceBox(this.free, condition));
      this.free = withoutFace(this.free, condition);
    }
  }

  /** Sampled: the prevailing condition's value at fixed nodes, and 0 at free ones. */
  get fixedValue(): z.Complex {
    return this.values.reduceRight((rest, each) => z.select(isOn(each), this.mesh.sample(each.data), rest), z.ZERO);
  }

  zeroAtFixedNodes(value: z.Complex): z.Complex {
    return this.values.reduceRight((rest, each) => z.select(isOn(each), 0, rest), value);
  }

  /** The conditions at the ends of one axis: all of them, or those of one kind. */
  along(axis: Axis, kind?: Condition['kind']): Condition[] {
    return this.all.filter((end) => end.axis === axis && (kind === undefined || end.kind === kind));
  }
}

function standardForm(face: Face, formula: Formula, { calculus, fields }: Problem, survey: Survey): Condition {
  const { name } = fields[0];
  requireLinear(formula, calculus, survey);
  const isForeign = (unknown: Unknown): boolean =>
    unknown.kind === 'jet' && (unknown.directions.length > 1 || unknown.directions.some((each) => each !== face.axis));
  const hasForeign = (value: z.Complex): boolean => calculus.unknownsIn(calculus.expand(value)).some(isForeign);
  const remedy = `Write the condition in ${name} and ${name}_${face.axis.name}, or ${name}_n for the outward slope at any end.`;
  if (hasForeign(formula.scalar))
    formula.refuseTerm(hasForeign, `cannot stand in a condition at ${faceName(face)}`, remedy);

  const residual = calculus.expand(formula.scalar);
  const [ofValue, ofSlope] = [[], [face.axis]].map((directions) =>
    onFace(calculus.partial(residual, calculus.jet(name, directions)), face),
  );
  if (z.isZero(ofValue) && z.isZero(ofSlope))
    formula.refuse(`this says nothing about ${name} at ${faceName(face)}`, remedy, 0);
  const data = z.neg(onFace(calculus.withoutUnknowns(residual), face));
  const common = { axis: face.axis, side: face.side, formula };
  if (z.isZero(ofSlope)) return { ...common, kind: 'value', transfer: z.ZERO, data: z.div(data, ofValue) };
  return { ...common, kind: 'slope', transfer: z.div(ofValue, ofSlope), data: z.div(data, ofSlope) };
}

function readCondition(boundary: Boundary, operator: Operator, problem: Problem, survey: Survey): Condition[] {
  const { axis, conditions } = boundary;
  const { name } = problem.fields[0];
  const part = operator.parts[problem.axes.indexOf(axis)];
  const diffuses = !z.isZero(diffusivity(part));
  if (!diffuses && advects(part)) {
    const remedy = `That is supported only on a periodic axis: make ${axis.name} periodic, or add some diffusion.`;
    problem.equations[0].refuse(`the equation has a first derivative along ${axis.name} but no second`, remedy, 0);
  }
  if (conditions.length === 0 && diffuses) {
    const remedy = `Add one, such as "${faceName(boundary)}: ${name} = 0" or "all: ${name}_n = 0", or make ${axis.name} periodic.`;
    throw problem.source.error(['boundary'], `there is no boundary condition at ${faceName(boundary)}`, remedy);
  }
  if (conditions.length > 1) {
    const remedy = `This equation takes one at each end: give different ones under ${axis.name}.min and ${axis.name}.max.`;
    conditions[1].refuse(`there are ${conditions.length} conditions at ${faceName(boundary)}`, remedy, 0);
  }
  return conditions.map((formula) => standardForm(boundary, formula, problem, survey));
}

export function readConditions(operator: Operator, problem: Problem, survey: Survey): Conditions {
  const { mesh } = survey;
  const bySpecificity = problem.boundaries.toSorted((a, b) => b.specificity - a.specificity);
  const conditions = new Conditions(
    bySpecificity.flatMap((boundary) => readCondition(boundary, operator, problem, survey)),
    mesh,
  );
  for (const condition of conditions.all) {
    const box = conditions.fixed[conditions.values.indexOf(condition)] ?? faceBox(conditions.free, condition);
    const where = survey.findNonFinite([mesh.sample(condition.transfer), mesh.sample(condition.data)], box);
    if (where === undefined) continue;
    const remedy = 'Its data must be finite, and it must be of one kind, value or slope, along the whole side.';
    condition.formula.refuse(`the condition at ${faceName(condition)} is not finite${where}`, remedy, 0);
  }
  return conditions;
}
