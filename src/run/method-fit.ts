// Whether a method that was asked for can solve a model, and where.
import * as z from '../../kernels/expr/complex.js';
import type { Analysis } from '../discretise/analysis.js';
import { isApproximate, spaceOrderOf } from '../discretise/general/order.js';
import { isLinearIn } from '../discretise/terms.js';
import { factsOf, type MethodName, misfitOf, type ProblemKind } from '../methods/catalogue.js';
import { orderAlong } from '../model/calculus.js';
import type { Problem } from '../model/problem.js';
import type { Character } from './character.js';

/** `kinds` are all that the model is, the most general first. */
export function requireFit(name: MethodName, kinds: readonly ProblemKind[], problem: Problem): void {
  const { source, time, solver, fields } = problem;
  const { isForSecondOrder, solves } = factsOf(name);
  const kind = kinds.find((each) => solves.includes(each));
  if (!kind && isForSecondOrder && kinds[0] === 'ode') {
    const fault = fields.every(({ velocity }) => velocity)
      ? 'has damping, or another term in a velocity'
      : 'is of first order in time';
    const reason = `${name} solves only u_tt = G(t, u), and this model ${fault}`;
    throw source.error(['solver', 'method'], reason, 'Use ros34pw2, or auto.');
  }
  const misfit = misfitOf(name, kind ?? kinds[0], time.steps === undefined);
  if (misfit)
    throw source.error(['solver', 'method'], misfit.reason, misfit.remedy.replace('a number of steps', 'time.steps'));
  if (solver.set && name !== 'second-order-rosenbrock') {
    const remedy = 'Remove it, or set the method to second-order-rosenbrock.';
    throw source.error(['solver', 'set'], `${name} has no sets of coefficients`, remedy);
  }
  if (solver.upwind && solver.spaceOrder === 4) {
    throw source.error(['solver', 'upwind'], 'upwind differences have order 1, not 4', 'Remove upwind or spaceOrder.');
  }
}

export function kindsOf({ evolutions, ends, calculus }: Analysis, { isUndamped }: Character): ProblemKind[] {
  const values = [...evolutions.map(({ rate }) => calculus.expand(rate)), ...ends.map(({ data }) => data)];
  const isLinear = values.every((value) => isLinearIn(value, calculus, () => true));
  return ['ode', ...(isLinear ? ['linear' as const] : []), ...(isUndamped ? ['second-order' as const] : [])];
}

/** One correction of the factors is known to be stable only for two parts that commute and have real eigenvalues. */
function isCorrectable(analysis: Analysis, character: Character): boolean {
  const { axes, diffracts, mixedOrder, isEntangled } = character;
  const { jets, mesh, evolutions } = analysis;
  const isEven = jets.every((jet) => mesh.axes.every((axis) => orderAlong(jet, axis) % 2 === 0));
  const isReal = evolutions.every(({ field, rate }) => !field.velocity && z.isReal(rate));
  return axes <= 2 && isEven && isReal && !diffracts && !isEntangled && mixedOrder === 0;
}

export interface Placement {
  /** The line sweeps invert I − cJ, and not only a matrix near it. */
  readonly isExact: boolean;
  /** Why the method must run on the host, in f64; and what would spare it that, if anything. */
  readonly onHost?: { readonly reason: string; readonly otherwise: string };
}

export function placementOf(name: MethodName, analysis: Analysis, character: Character): Placement {
  const { runsOn } = factsOf(name);
  if (runsOn === 'any') return { isExact: false };
  if (runsOn === 'cpu')
    return { isExact: true, onHost: { reason: `${name} iterates on the host`, otherwise: 'ros34pw2' } };
  const isOneLine = character.axes <= 1;
  if (isOneLine && !isApproximate(analysis, spaceOrderOf(analysis))) return { isExact: true };
  if (name.startsWith('parallel') && isCorrectable(analysis, character)) return { isExact: false };
  const reason = `${name} needs exact solves, which line sweeps do not give ${isOneLine ? 'at order 4 in space' : 'on several axes'}`;
  return { isExact: true, onHost: { reason, otherwise: isOneLine ? 'spaceOrder 2' : 'ros34pw2' } };
}

/** For a method in equal steps, which nothing keeps short. `hasWaves` if some modes are not damped. */
export function equalStepCaution(name: MethodName, hasWaves: boolean): string | undefined {
  if (name === 'fitted-rosenbrock')
    return 'fitted-rosenbrock is not A-stable, so in equal steps a stiff equation can give a wrong answer. Use rtol, or mk-5-4l.';
  if (name === 'block-rosenbrock')
    return 'block-rosenbrock hardly damps, and in equal steps its order falls to 1 if the equation is very stiff. Use rtol, or mk-5-4l.';
  if (!hasWaves || !factsOf(name).stability.includes('°')) return undefined;
  return `${name} amplifies some undamped waves, by up to 3% a step. Use ${name === 'mk-5-4' ? 'mk-5-4l' : name.replace('c', 'm')}.`;
}
