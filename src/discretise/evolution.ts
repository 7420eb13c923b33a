// Solves the equations for the highest time derivative of each field, and refuses those that cannot be.
import * as block from '../../kernels/expr/block.js';
import * as z from '../../kernels/expr/complex.js';
import { type Jet, orderAlong, type Unknown } from '../model/calculus.js';
import type { Formula } from '../model/formula.js';
import type { FieldDefinition, Problem } from '../model/problem.js';
import type { Balance } from './conservation/balance.js';
import type { Survey } from './survey.js';
import { isAnalytic, isLinearIn } from './terms.js';

export interface Evolution {
  readonly field: FieldDefinition;
  /** What u_t equals; or u_tt, if the field has a velocity. */
  readonly rate: z.Complex;
  /** The equation to blame for it. */
  readonly formula: Formula;
  /** Given if the discretisation must conserve these fluxes. */
  readonly balance?: Balance;
}

const timeOrder = ({ velocity }: FieldDefinition): number => (velocity ? 2 : 1);

function refuseJets(
  { equations, calculus }: Problem,
  guilty: (jet: Jet) => boolean,
  complaint: string,
  remedy: string,
): void {
  const holdsOne = (value: z.Complex): boolean => calculus.jetsIn(value).some(guilty);
  equations.find(({ scalar }) => holdsOne(scalar))?.refuseTerm(holdsOne, complaint, remedy);
}

/** Only a model with no grid may have `algebraic` equations, and fields with no derivative in time. */
export function requireTimeOrders(problem: Problem, algebraic = false): void {
  const { fields, equations, calculus, source, time } = problem;
  const inTime = (jet: Jet): number => orderAlong(jet, 'time');
  const byPairs = 'Name a lower derivative as a field of its own.';
  refuseJets(problem, (jet) => inTime(jet) > 2, 'is of third or higher order in time', byPairs);
  const isTooHigh = (jet: Jet): boolean => jet.directions.length - inTime(jet) > 4;
  refuseJets(
    problem,
    isTooHigh,
    'has a derivative of fifth or higher order',
    'Only orders up to 4 in space are supported.',
  );
  for (const equation of equations) {
    if (algebraic || calculus.jetsIn(equation.scalar).some(inTime)) continue;
    const remedy = `Write it with ${fields[0].name}_${time.name} in it. To name an expression in the fields, put it under parameters.`;
    equation.refuse('the equation has no time derivative', remedy, 0);
  }
  const jets = calculus.jetsIn(...equations.map(({ scalar }) => scalar));
  for (const field of fields) {
    const order = Math.max(0, ...jets.filter((jet) => jet.field === field.name).map(inTime));
    const rate = `${field.name}_${time.name}`;
    if (algebraic && !field.velocity && order === 0 && jets.some((jet) => jet.field === field.name)) continue;
    if (order === 0) {
      const remedy = 'Give it an equation, or move it to parameters.';
      throw source.error(
        ['initial', field.name],
        `no equation holds ${algebraic && !field.velocity ? field.name : rate}`,
        remedy,
      );
    }
    if (order > timeOrder(field)) {
      const reason = `${field.name} is of second order in time, and ${rate} is missing`;
      throw source.error(['initial'], reason, `Add it: "${rate}: 0" starts from rest.`);
    }
    if (order < timeOrder(field)) {
      const reason = `${rate} is given, but ${field.name} is of first order in time`;
      throw source.error(['initial', rate], reason, 'Remove it: the equation sets it.');
    }
    const isInSpaceToo = (jet: Jet): boolean =>
      jet.field === field.name && inTime(jet) === order && jet.directions.length > order;
    const remedy = 'The highest time derivative of a field cannot be differentiated in space.';
    refuseJets(problem, isInSpaceToo, 'mixes space with the highest time derivative', remedy);
  }
  if (equations.length !== fields.length) {
    const reason = `there are ${equations.length} equations for ${fields.map(({ name }) => name).join(', ')}`;
    throw source.error(['equations'], reason, 'Give one for each field.');
  }
}

/** For each field, a different equation that holds its derivative. */
function matching(mass: block.Block, taken: readonly number[] = []): readonly number[] | undefined {
  if (taken.length === mass.length) return taken;
  for (const [equation, row] of mass.entries()) {
    const found = !taken.includes(equation) && !z.isZero(row[taken.length]) && matching(mass, [...taken, equation]);
    if (found) return found;
  }
  return undefined;
}

export function evolutionsOf(problem: Problem, survey: Survey): Evolution[] {
  requireTimeOrders(problem);
  const { fields, equations, calculus, source } = problem;
  const leading = fields.map((field) => calculus.jet(field.name, Array(timeOrder(field)).fill('time')));
  const isLeading = ({ symbol }: Unknown): boolean => leading.some((each) => z.same(each, symbol));
  for (const equation of equations) {
    const isTangled = (value: z.Complex): boolean =>
      !isLinearIn(value, calculus, isLeading) ||
      !isAnalytic(value, calculus.unknownsIn(value).filter(isLeading), calculus, survey);
    if (isTangled(equation.scalar))
      equation.refuseTerm(isTangled, 'is not linear in the highest time derivative', 'Solve the equation for it.');
  }
  const mass = equations.map(({ scalar }) => leading.map((symbol) => calculus.partial(scalar, symbol)));
  const order = matching(mass);
  if (!order || z.isZero(block.determinant(order.map((at) => mass[at])))) {
    const remedy = 'Give each field an equation of its own: algebraic constraints are not supported.';
    throw source.error(['equations'], 'the equations do not determine every time derivative', remedy);
  }
  const rest = order.map((at) =>
    calculus.replace(equations[at].scalar, (each) => (isLeading(each) ? z.ZERO : undefined)),
  );
  const matrix = order.map((at) => mass[at]);
  const solved = block.isDiagonal(matrix)
    ? rest.map((value, at) => z.div(value, matrix[at][at]))
    : block.mul(block.invert(matrix), block.column(rest)).flat();
  return fields.map((field, at) => ({ field, rate: z.neg(solved[at]), formula: equations[order[at]] }));
}
