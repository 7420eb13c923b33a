// Chooses the method and the discretisation that it runs on. docs/methods.md has the table and the reasons.
import * as z from '../../kernels/expr/complex.js';
import type { Analysis } from '../discretise/analysis.js';
import { isLosslessWave } from '../discretise/conservation/walls.js';
import { spaceOrderOf } from '../discretise/general/order.js';
import { conditionsOf } from '../discretise/linear/boundary.js';
import { structuralObstacle } from '../discretise/linear/numerov.js';
import { advects, splitOperator } from '../discretise/linear/operator.js';
import { type Separated, separate } from '../discretise/linear/separate.js';
import { atTime, holdsArray } from '../discretise/mesh.js';
import { freeBox } from '../discretise/well-posed.js';
import type { MethodName } from '../methods/catalogue.js';
import { type Character, characterOf } from './character.js';
import { equalStepCaution, kindsOf, type Placement, placementOf, requireFit } from './method-fit.js';

export interface MethodChoice extends Placement {
  readonly name: MethodName;
  readonly character: Character;
  /** Given if the fields are to be stepped each by its own linear scheme. */
  readonly separated?: readonly Separated[];
  /** Why `auto` chose it. */
  readonly reason?: string;
  readonly warnings: readonly string[];
}

/** Beside a fixed end the general differences are one-sided, which costs up to five times Numerov's error below this. */
const COARSE_POINTS = 32;

const ECCM_RTOL = 1e-8;
/** Its three complex factors take up to 5 kB for each. */
const MOST_ECCM_VALUES = 1 << 16;

const isLinear = (fields: readonly Separated[]): boolean => fields.length === 1 && z.isZero(fields[0].interaction);

/** Whether the general discretisation has a higher order in space than the linear one (1), or a lower (−1). */
function generalGain([{ linear }]: readonly Separated[], analysis: Analysis): number {
  const { problem, survey } = analysis;
  if (problem.solver.spaceOrder === 2) return 0;
  const operator = splitOperator(linear, analysis);
  const isCompact = !structuralObstacle(operator, conditionsOf(linear.field.name, analysis), survey);
  const gain = Number(spaceOrderOf(analysis).order === 4) - Number(isCompact);
  return gain > 0 && problem.solver.spaceOrder !== 4 && !operator.parts.some(advects) ? 0 : gain;
}

/** The fields, if each can take the one-stage scheme by itself with nothing lost. */
function splitFields(analysis: Analysis, character: Character): Separated[] | undefined {
  const fields = separate(analysis);
  if (!fields) return undefined;
  const { diffracts, isLossless, axes, isEntangled } = character;
  if (isLinear(fields)) {
    const isSafer = axes === 3 && isEntangled && analysis.problem.solver.spaceOrder !== 4;
    return diffracts || isSafer || generalGain(fields, analysis) <= 0 ? fields : undefined;
  }
  // Half steps would disturb boundary data, and lose the order.
  const hasData = analysis.ends.some(({ data }) => !z.isZero(analysis.calculus.withoutUnknowns(data)));
  return diffracts && !hasData && (isLossless || axes > 1) ? fields : undefined;
}

function hasBetterDifferences(fields: readonly Separated[], analysis: Analysis): boolean {
  const { calculus, ends } = analysis;
  if (!isLinear(fields)) return false;
  const unknowns = calculus.unknownsIn(fields[0].linear.rate);
  const fluxes = unknowns.flatMap((each) => (each.kind === 'divergence' ? [each.flux] : []));
  const isCoarse = ends.some(({ order, axis }) => order === 0 && axis.points < COARSE_POINTS);
  const { order, weighted = [] } = spaceOrderOf(analysis);
  // The general closure of a slope condition is not symmetric, and would not keep the power.
  const losesPower = weighted.length > 0 && isLosslessWave(fields[0].linear, analysis);
  return holdsArray(...fluxes) || generalGain(fields, analysis) < 0 || (isCoarse && order === 4) || losesPower;
}

function isSingularAtEnds([{ linear }]: readonly Separated[], analysis: Analysis): boolean {
  const { problem, glance, mesh, calculus, ends } = analysis;
  const data = [linear.rate, ...ends.filter(({ order }) => order > 0).map((end) => end.data)];
  const coefficients = data.flatMap((value) => [
    calculus.withoutUnknowns(value),
    ...calculus.jetsIn(value).map(({ symbol }) => calculus.partial(calculus.expand(value), symbol)),
  ]);
  const atEnds = [problem.time.from, problem.time.to].flatMap((t) =>
    coefficients.map((value) => atTime(mesh.sample(value), t)),
  );
  return glance.findNonFinite(atEnds, freeBox(analysis, linear.field.name)) !== undefined;
}

function reasonForSplit(fields: readonly Separated[], analysis: Analysis, character: Character): string | undefined {
  if (character.diffracts) return 'it keeps the power of a wave, at any step';
  if (analysis.problem.time.steps !== undefined)
    return 'for a linear equation in equal steps it is stable and takes the fewest passes';
  if (character.onlyAdvects && character.axes > 1) return 'ros34pw2 would amplify waves that nothing damps';
  if (character.axes === 3 && character.isEntangled)
    return 'its averaged form is stable for three axes that do not commute';
  return hasBetterDifferences(fields, analysis) ? 'its differences are the more accurate for this equation' : undefined;
}

/** Product forms of ros34pw2 amplify undamped waves of first order in time. */
const defeatsRos = ({ axes, diffracts, onlyAdvects }: Character): boolean => axes > 1 && (diffracts || onlyAdvects);

function automatic(character: Character): [MethodName, string] {
  const { isUndamped, isAutonomous, mixedOrder, axes } = character;
  if (isUndamped && isAutonomous && mixedOrder === 0)
    return ['second-order-rosenbrock', 'for an undamped u_tt it has order 4 and is stable at any step'];
  if (!defeatsRos(character))
    return ['ros34pw2', 'it is stable at any step for this kind of equation, and has order 3'];
  if (axes === 2) return ['adi-rosenbrock', 'on two axes ros34pw2 would amplify waves that nothing damps'];
  return ['adi-rosenbrock', 'on three axes it amplifies undamped waves the least'];
}

function instability(name: MethodName, character: Character, analysis: Analysis, isSplit: boolean): string | undefined {
  const { axes, mixedOrder, isEntangled, diffracts } = character;
  const hasEqualSteps = analysis.problem.time.steps !== undefined;
  if (name === 'ros34pw2' && defeatsRos(character)) {
    const kind = diffracts ? 'a Schrödinger-type equation' : 'advection without diffusion';
    return `ros34pw2 is unstable for ${kind} on ${axes} axes: it amplifies some waves by up to ${axes > 2 ? 7.3 : 2.7} a step. Use adi-rosenbrock.`;
  }
  if (name === 'adi-rosenbrock' && mixedOrder > 2) {
    return 'adi-rosenbrock is known to be unstable at long steps for a plate, or any mixed fourth derivative, and only a correction holds it here. Use ros34pw2.';
  }
  if (isSplit || axes < 3 || !hasEqualSteps || name.includes('falkner')) return undefined;
  if (defeatsRos(character))
    return `On three axes ${name} amplifies undamped waves at long steps. Use rtol, which keeps them short enough.`;
  return isEntangled
    ? `On three axes whose coefficients vary across each other, ${name} can be unstable at long steps. Use rtol, or adi-rosenbrock if the equation is linear.`
    : undefined;
}

/** On one axis, where its matrices are narrow bands. */
function isForEccm({ problem, mesh }: Analysis): boolean {
  const { time, solver, fields } = problem;
  const isOnCpu = (solver.backend ?? 'auto') === 'auto' || solver.backend === 'cpu';
  const isSmall = mesh.axes.length === 1 && mesh.axes[0].points * fields.length <= MOST_ECCM_VALUES;
  return isOnCpu && isSmall && solver.precision !== 'f32' && (time.rtol ?? 1) <= ECCM_RTOL;
}

export function chooseMethod(analysis: Analysis): MethodChoice {
  const { method = 'auto' } = analysis.problem.solver;
  const character = characterOf(analysis);
  const fields = method === 'auto' || method === 'adi-rosenbrock' ? splitFields(analysis, character) : undefined;
  const pick = (): [MethodName, string] => {
    if (fields && isLinear(fields) && analysis.problem.time.steps === undefined && isSingularAtEnds(fields, analysis))
      return ['adi-rosenbrock', 'it never evaluates the equation at the start or the end, where that is singular'];
    const forSplit = fields && reasonForSplit(fields, analysis, character);
    if (isForEccm(analysis) && !(fields && hasBetterDifferences(fields, analysis)))
      return ['eccm46', `on one axis, at an rtol of ${ECCM_RTOL} or less, order 8 takes the least time`];
    return forSplit ? ['adi-rosenbrock', forSplit] : automatic(character);
  };
  const [name, reason] = method === 'auto' ? pick() : [method];
  requireFit(name, kindsOf(analysis, character), analysis.problem);
  const separated = name === 'adi-rosenbrock' ? fields : undefined;
  const placement = placementOf(name, analysis, character);
  const hasWaves = character.isLossless || character.onlyAdvects || character.isUndamped;
  const warnings = [
    placement.isExact ? undefined : instability(name, character, analysis, separated !== undefined),
    analysis.problem.time.steps === undefined ? undefined : equalStepCaution(name, hasWaves),
  ];
  return { ...placement, name, character, separated, reason, warnings: warnings.filter((each) => each !== undefined) };
}
