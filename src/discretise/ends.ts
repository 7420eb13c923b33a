// Solves each boundary condition for the highest derivative across the boundary that it holds.
import * as z from '../../kernels/expr/complex.js';
import { axesOfJet, type Calculus, type Jet, orderAlong, type Unknown } from '../model/calculus.js';
import type { Formula } from '../model/formula.js';
import { type Face, faceName, isCentre } from '../model/grid.js';
import type { Boundary, Problem } from '../model/problem.js';
import { onFace } from './mesh.js';
import type { Survey } from './survey.js';
import { isAnalytic, isLinearIn } from './terms.js';

/** The derivative of `field` of this order, along the axis, equals `data` on the face. */
export interface End extends Face {
  readonly field: string;
  readonly order: number;
  /** It may hold the fields, unless the order is 0. */
  readonly data: z.Complex;
  /** Absent for the symmetry at r = 0. */
  readonly formula?: Formula;
}

export const isSameFace = (a: Face, b: Face): boolean => a.axis === b.axis && a.side === b.side;

export function endsAt(ends: readonly End[], face: Face, field: string): End[] {
  return ends.filter((end) => end.field === field && isSameFace(end, face));
}

const isNormal = ({ directions }: Jet, { axis }: Face): boolean => directions.every((each) => each === axis);

/** Its derivatives across the face, the highest first. */
function normalJets(value: z.Complex, face: Face, calculus: Calculus): (Jet & Unknown)[] {
  const jets = calculus.jetsIn(value).filter((jet) => isNormal(jet, face));
  return jets.sort((a, b) => b.directions.length - a.directions.length);
}

/** Puts in what other conditions say, and what follows from them along the face and in time. */
export function withKnown(value: z.Complex, known: readonly End[], calculus: Calculus): z.Complex {
  const replaced = calculus.replace(value, (jet) => {
    if (jet.kind !== 'jet') return undefined;
    const end = known.find(({ field, order, axis }) => field === jet.field && order === orderAlong(jet, axis));
    if (!end) return undefined;
    const further = jet.directions.filter((each) => each !== end.axis);
    return further.reduce((data, direction) => calculus.chainRule(data, direction), end.data);
  });
  return z.same(replaced, value) ? value : withKnown(replaced, known, calculus);
}

function solved(formula: Formula, face: Face, known: readonly End[], problem: Problem, survey: Survey): End {
  const { calculus, fields } = problem;
  const residual = withKnown(onFace(calculus.expand(formula.scalar), face), known, calculus);
  const jets = calculus.jetsIn(residual);
  const name = calculus.jetsIn(formula.scalar)[0]?.field ?? fields[0].name;
  const remedy = `Write the condition in ${name} and ${name}_${face.axis.name}, or ${name}_n for the outward slope at any end.`;
  const isForeign = (jet: Jet): boolean =>
    axesOfJet(jet).some((axis) => axis !== face.axis) ||
    orderAlong(jet, face.axis) > 3 ||
    (jet.directions.includes('time') &&
      (jet.directions.length > 1 || !fields.find((field) => field.name === jet.field)?.velocity));
  const foreign = jets.filter(isForeign);
  if (foreign.length > 0) {
    const holdsOne = (term: z.Complex): boolean => calculus.jetsIn(term).some((jet) => foreign.includes(jet));
    formula.refuseTerm(holdsOne, `cannot stand in a condition at ${faceName(face)}`, remedy);
  }
  const [subject] = normalJets(residual, face, calculus);
  if (!subject) {
    const repeats = known.some(({ field }) => field === name) && calculus.jetsIn(formula.scalar).length > 0;
    formula.refuse(`this says nothing ${repeats ? 'new ' : ''}about ${name} at ${faceName(face)}`, remedy, 0);
  }
  const order = subject.directions.length;
  const isTangled = (value: z.Complex): boolean =>
    !isLinearIn(value, calculus, (each) => each === subject) || !isAnalytic(value, [subject], calculus, survey);
  if (isTangled(residual)) {
    const wanted = order ? `${subject.field}_${face.axis.name.repeat(order)}` : subject.field;
    formula.refuseTerm(
      (term) => isTangled(calculus.expand(term)),
      `is not linear in ${wanted}`,
      'Solve the condition for it.',
    );
  }
  if (order === 0 && jets.length > 1) {
    const advice = `Give the value of ${subject.field} in coordinates and time, or couple the fields through a slope.`;
    formula.refuse(`this ties the value of ${subject.field} to another unknown`, advice, 0);
  }
  const rest = calculus.replace(residual, (each) => (each === subject ? z.ZERO : undefined));
  const data = z.neg(z.div(rest, calculus.partial(residual, subject.symbol)));
  return { axis: face.axis, side: face.side, field: subject.field, order, data, formula };
}

/** Each field takes its conditions from the most specific key that has any for it. */
function endsOn(boundary: Boundary, problem: Problem, survey: Survey): [specificity: number, End][] {
  const { calculus } = problem;
  const chosen: { formula: Formula; specificity: number; jets: Jet[] }[] = [];
  const covered = new Set<string>();
  for (const specificity of [2, 1, 0]) {
    const subjects: string[] = [];
    for (const formula of boundary.bySpecificity[specificity]) {
      const jets = calculus.jetsIn(formula.scalar);
      const highest = Math.max(0, ...jets.map((jet) => orderAlong(jet, boundary.axis)));
      const about = jets.filter((jet) => orderAlong(jet, boundary.axis) === highest).map(({ field }) => field);
      if (about.length > 0 && about.every((field) => covered.has(field))) continue;
      chosen.push({ formula, specificity, jets });
      subjects.push(...about);
    }
    for (const field of subjects) covered.add(field);
  }
  const difficulty = ({ jets }: { jets: Jet[] }): number =>
    100 * Math.max(0, ...jets.map(({ directions }) => directions.length)) + jets.length;
  const ends: End[] = [];
  const sorted = chosen.toSorted((a, b) => difficulty(a) - difficulty(b));
  for (const { formula } of sorted) ends.push(solved(formula, boundary, ends, problem, survey));
  return ends.map((end, at) => [sorted[at].specificity, { ...end, data: withKnown(end.data, ends, calculus) }]);
}

/** In order of precedence at a corner. */
export function endsOf(problem: Problem, survey: Survey): End[] {
  const given = problem.boundaries.flatMap((boundary) => endsOn(boundary, problem, survey));
  const ends = given.toSorted(([a], [b]) => b - a).map(([, end]) => end);
  for (const { axis, side } of problem.boundaries.filter(isCentre)) {
    for (const { name } of problem.fields) {
      const isSet = endsAt(ends, { axis, side }, name).length > 0;
      if (!isSet) ends.push({ axis, side, field: name, order: 1, data: z.ZERO });
    }
  }
  return ends;
}
