// Any method on the general discretisation.
import type { Backend, DeviceBuffer } from '../../kernels/backend.js';
import type { Analysis } from '../discretise/analysis.js';
import { Components } from '../discretise/general/components.js';
import { type GeneralSystem, generalSystem } from '../discretise/general/grid-system.js';
import { spaceOrderOf } from '../discretise/general/order.js';
import { SemiDiscrete } from '../discretise/general/semi-discrete.js';
import { LinearPart } from '../discretise/general/stiffness.js';
import { weightChange } from '../discretise/general/wall-weights.js';
import { gridEquations } from '../discretise/host/grid-equations.js';
import { requireWellPosed } from '../discretise/well-posed.js';
import { formatNumber } from '../errors.js';
import { factsOf } from '../methods/catalogue.js';
import { createMethod } from '../methods/create.js';
import type { Stiffness } from '../methods/system.js';
import type { Timing } from '../model/time.js';
import type { MethodChoice } from './choose-method.js';
import { generalCautions } from './general-cautions.js';
import { diffusionRate, halvingsFor } from './general-stiffness.js';
import { hostMethod } from './host-method.js';
import type { Plan, View } from './plan.js';
import { exactMode, iterationTolerance, type StageSolves } from './stage-solves.js';

/** The largest ωh at which each reformed Falkner method is stable, or for the fourth nearly so. */
const EXPLICIT_LIMITS = [2, Math.sqrt(3), Math.SQRT2, 1.1];
/** Past this the polynomials of an adapted Falkner method have thousands of terms. */
const WIDEST_ADAPTED_STEP = 4000;

/** Where an iteration on a stage stops in equal steps, for a method that must show its own order. */
const FINEST_ERROR = 1e-12;
const STEPS_PER_CHECK = 16;

const SOLVES = {
  banded: 'Each stage is solved exactly, with one band matrix for the whole grid.',
  krylov: 'Each stage is solved by GMRES, with the line sweeps as its preconditioner.',
};

/** The linear part that an adapted Falkner method takes exactly. */
async function falknerStiffness(
  { name }: MethodChoice,
  equations: SemiDiscrete,
  backend: Backend,
  warnings: string[],
): Promise<Stiffness | undefined> {
  const { time, source } = equations.analysis.problem;
  const k = factsOf(name).order - 1;
  const linear = new LinearPart(equations);
  const periods = (time.to - time.from) * Math.sqrt(linear.bound);
  const widest = periods / (time.steps ?? Number.POSITIVE_INFINITY);
  if (name.startsWith('reformed')) {
    const steps = Math.ceil(periods / EXPLICIT_LIMITS[k - 1]);
    if (widest > EXPLICIT_LIMITS[k - 1])
      warnings.push(
        `${name} is explicit, and may be unstable in fewer than ${steps} steps. Use more, or falkner-${k}.`,
      );
    return undefined;
  }
  if (widest > WIDEST_ADAPTED_STEP) {
    const reason = `on this grid a step of ${name} would take about ${formatNumber(widest, 2)} sweeps`;
    throw source.error(['solver', 'method'], reason, 'Use more steps, or second-order-rosenbrock.');
  }
  return linear.compile(backend);
}

function viewsOf({ all }: Components, isInTwoParts: boolean): View[] {
  return all
    .filter(({ part }) => part === 're')
    .flatMap(({ evolution: { field }, isVelocity, plane }) => {
      const velocity = field.velocity && { ...field.velocity, rateOf: field.name, plane };
      if (isVelocity) return velocity ? [{ ...velocity, part: 0 }] : [];
      return [{ ...field, part: 0, plane }, ...(isInTwoParts && velocity ? [{ ...velocity, part: 1 }] : [])];
    });
}

function solvesOf(
  { stage }: GeneralSystem,
  { groups, all, fields }: Components,
  { name }: MethodChoice,
  time: Timing,
  backend: Backend,
): StageSolves | undefined {
  if (!stage) return undefined;
  const common = { stages: [stage], showsRightSide: true, stepsPerCheck: STEPS_PER_CHECK };
  if (!factsOf(name).needsEqualSteps)
    return { ...common, ...exactMode([stage], [groups], time, backend, all.length > fields.length) };
  const obstacle = `${name} builds on earlier steps, and cannot take one again with another solver`;
  return { ...common, otherwise: { obstacle, remedy: 'ros34pw2 on the cpu back end' } };
}

export async function generalPlan(analysis: Analysis, choice: MethodChoice, backend: Backend): Promise<Plan> {
  const { name, character } = choice;
  const { time, solver, fields } = analysis.problem;
  const parts = factsOf(name).isForSecondOrder ? 2 : 1;
  const components = new Components(analysis, parts === 1);
  const createState = (): DeviceBuffer[] =>
    Array.from({ length: parts }, () => backend.allocate({ shape: backend.shape, planes: components.all.length }));
  // First, so that a grid too large is refused before its coefficients are looked over.
  const state = createState();
  requireWellPosed(analysis);
  const equations = new SemiDiscrete(analysis, spaceOrderOf(analysis), components);
  const system = await generalSystem(equations, backend, parts, character.axes > 1 && !choice.isExact);
  const { warnings, notes } = generalCautions(equations, backend.precision);

  const views = viewsOf(components, parts === 2);
  const isAdaptive = time.steps === undefined;
  // The factors leave out mixed derivatives. Uncorrected, that is unstable on three axes, and costs a plate's velocity
  // two orders.
  const matrix = choice.isExact ? 'exact' : character.mixedOrder > 0 ? 'consistent' : 'any';
  const options = { isAdaptive, matrix, set: solver.set } as const;
  const create = async (): Promise<Pick<Plan, 'method' | 'form' | 'expect'>> => {
    if (choice.onHost) {
      const onHost = await gridEquations(
        equations,
        system,
        isAdaptive ? iterationTolerance(time, backend) : FINEST_ERROR,
      );
      notes.push(SOLVES[onHost.solves]);
      const own = await hostMethod(onHost, views, isAdaptive, (host) => createMethod(name, host, options));
      return { ...own, form: onHost.solves };
    }
    const isExplicit = name.includes('falkner');
    const stiffness = isExplicit ? await falknerStiffness(choice, equations, backend, warnings) : undefined;
    return {
      method: await createMethod(name, system, { ...options, stiffness }),
      form: isExplicit ? 'explicit' : 'factorised',
    };
  };
  const damps = !character.isLossless && fields.every(({ velocity }) => !velocity);
  return {
    ...(await create()),
    solves: solvesOf(system, components, choice, time, backend),
    spaceOrder: equations.space.order,
    quadrature: { weightChange: (axis) => weightChange(axis, equations.space.weighted) },
    views,
    state,
    createState,
    start: (vectors, t) => system.start(vectors, { t, during: t }),
    euler(out, from, t, h): void {
      const last = parts - 1;
      if (last > 0)
        system.combine(out[0], [
          [1, from[0]],
          [h, from[1]],
        ]);
      system.combine(out[last], [[1, from[last]]]);
      system.rate({ out: out[last], weight: h, keep: 1 }, from[0], { t, during: t + h / 2 });
    },
    halvings: async (gauges, spare, h) =>
      damps ? halvingsFor(system, [state[0], spare[0]], gauges, views, { t: time.from, h }) : 0,
    undampedRate: () => (damps && name === 'adi-rosenbrock' ? diffusionRate(analysis) : 0),
    warnings,
    reconsider: () => generalCautions(equations, backend.precision).warnings,
    notes,
  };
}
