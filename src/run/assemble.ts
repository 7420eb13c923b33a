// Everything between a problem and its first step.
import { threadNotes } from '../../kernels/allocation.js';
import { type Backend, BackendError, EPSILON } from '../../kernels/backend.js';
import * as z from '../../kernels/expr/complex.js';
import { forEachRow } from '../../kernels/expr/evaluate.js';
import * as real from '../../kernels/expr/real.js';
import { Analysis } from '../discretise/analysis.js';
import { atTime } from '../discretise/mesh.js';
import { freeBox } from '../discretise/well-posed.js';
import { RunError } from '../errors.js';
import { factsOf } from '../methods/catalogue.js';
import type { Problem } from '../model/problem.js';
import { AdaptiveSteps } from './adaptive-steps.js';
import { backendNotes, type Choice, chooseBackend, cpuChoice, DEFAULT_RTOL, openBackend } from './choose-backend.js';
import { chooseMethod, type MethodChoice } from './choose-method.js';
import { detailFor } from './detail.js';
import { Diagnosis } from './diagnosis.js';
import { crawlCheck } from './f32/crawl.js';
import { RESCALE } from './f32/doubts.js';
import { FixedSteps, stretchesOf } from './fixed-steps.js';
import { forcingOf } from './forcing.js';
import { Gauges, type Measure } from './gauges.js';
import { gpuObstacle } from './gpu-obstacle.js';
import { type Grading, gradingOf } from './grading.js';
import { Growth, growthTests } from './growth.js';
import { SolveGuard } from './guard.js';
import { GuardedAttempts } from './guarded-attempts.js';
import { EqualStepGuard } from './lag.js';
import { missedCautions } from './missed-forcing.js';
import { feedsOf, onsetsOf } from './onset.js';
import { Pace } from './pace.js';
import { PeakWatch } from './peak-watch.js';
import type { DeviceState, Plan, View } from './plan.js';
import { inState } from './readings.js';
import { ResolutionWatch } from './resolution.js';
import { splitPlan } from './split-plan.js';
import type { Stepper, Workspace } from './stepper.js';
import { Tolerances } from './tolerances.js';
import { Variations } from './variation.js';

export interface Assembly {
  readonly backend: Backend;
  readonly analysis: Analysis;
  readonly methodName: string;
  readonly plan: Plan;
  readonly gauges: Gauges;
  readonly stepper: Stepper;
  readonly watch: ResolutionWatch;
  readonly warnings: readonly string[];
  readonly notes: readonly string[];
}

interface Setting extends Workspace {
  readonly analysis: Analysis;
  readonly choice: MethodChoice;
  readonly plan: Plan;
  readonly backend: Backend;
  /** Of the initial state. */
  readonly sizes: readonly number[];
  readonly spare: DeviceState;
  readonly warnings: string[];
  readonly notes: string[];
}

function writeInitial({ mesh, problem }: Analysis, { state, views }: Plan): void {
  for (const [part, buffer] of state.entries()) {
    const own = views.filter((view) => view.part === part).sort((a, b) => a.plane - b.plane);
    const planes = own.flatMap(({ initial, planes }) => z.toPlanes(mesh.sample(initial), planes));
    if (own.length > 0)
      buffer.write((accept) => forEachRow(planes, { shape: mesh.shape, scalars: { t: problem.time.from } }, accept));
  }
}

function refuseInitial(analysis: Analysis, { name, rateOf, initial }: View): never {
  const { problem, survey, mesh } = analysis;
  const where = survey.findNonFinite(
    [atTime(mesh.sample(initial), problem.time.from)],
    freeBox(analysis, rateOf ?? name),
    true,
  );
  const path = ['initial', name];
  if (where === undefined) {
    const remedy = 'Check the boundary values at that time; in f32, keep values below 1e38.';
    throw problem.source.error(path, 'the state at the start is not finite in this precision', remedy);
  }
  const remedy = 'Look for a division by zero, or the root or log of a negative number; if(...) can mend one point.';
  throw problem.source.error(path, `the initial value is not finite${where}`, remedy);
}

async function requireFiniteRates({ analysis, plan, gauges, diagnosis, spare, backend }: Setting): Promise<void> {
  const { from, to } = analysis.problem.time;
  if (!plan.euler) return;
  plan.euler(spare, plan.state, from, 1e-9 * (to - from));
  if ((await gauges.sizes(spare)()).every(Number.isFinite)) return;
  const { field, where = '' } = (await diagnosis.singularStart(plan.state, from)) ?? {};
  if (field === undefined && backend.precision === 'f32') {
    const reason = 'at the initial state, the equation is finite in f64 but overflows f32';
    throw analysis.problem.source.error(['solver'], reason, RESCALE);
  }
  const { formula } = analysis.evolutions.find((each) => each.field.name === field) ?? analysis.evolutions[0];
  const remedy =
    'Look for a division by zero, a vanishing factor of the time derivative, or the root or log of a negative number.';
  formula.refuse(`at the initial state, the equation is not finite${where}`, remedy, 0);
}

async function adaptiveSteps(setting: Setting): Promise<Stepper> {
  const { analysis, plan, backend, gauges, sizes, spare } = setting;
  const { problem } = analysis;
  const timing = { ...problem.time, rtol: problem.time.rtol ?? DEFAULT_RTOL[backend.precision] };
  const [onsets, feeds] = [onsetsOf(analysis, plan.views, sizes), feedsOf(analysis, plan.views, sizes)];
  const guard = await SolveGuard.create(plan, gauges, true);
  const peaks = await PeakWatch.create(analysis, plan.views, gauges);
  const accuracy = { rtol: timing.rtol, precision: backend.precision };
  const stepper = new AdaptiveSteps(timing, setting, {
    result: spare,
    check: plan.createState(),
    tolerances: new Tolerances(timing, plan.views, backend.precision, sizes, onsets, feeds),
    pace: new Pace(forcingOf(analysis), problem),
    detail: detailFor(problem),
    expect: plan.expect,
    // The other methods take boundary values from inside each step by themselves.
    start: setting.choice.separated && plan.start,
    guarded: guard && new GuardedAttempts(guard, timing, plan.views),
    variations: timing.atol === undefined ? await Variations.create(plan, gauges, accuracy, peaks) : undefined,
    peaks,
    checkPace: backend.precision === 'f32' ? crawlCheck(analysis, timing.rtol) : undefined,
    distances: await gauges.distances(),
  });
  await stepper.chooseFirstStep(plan.euler);
  return stepper;
}

/** Growth that does not depend on the state is no sign of a blow-up, and only earns a warning. */
async function growthMeasure({ analysis, plan, gauges }: Setting): Promise<Measure | undefined> {
  const { calculus } = analysis;
  const levels = growthTests(analysis).map(({ exceeds }) => {
    const [doubtful, fatal] = Object.values(Growth).map((rate) => exceeds(real.div(real.scalar('h'), rate)));
    return calculus.unknownsIn(z.complex(fatal)).length > 0 ? real.select(fatal, 2, doubtful) : doubtful;
  });
  const onDevice = inState(z.complex(real.largest(levels)), analysis, plan.views).re;
  return onDevice.op === 'constant' ? undefined : gauges.measure('growth', onDevice);
}

async function fixedSteps(setting: Setting, steps: number): Promise<Stepper> {
  const { analysis, choice, plan, gauges, spare, warnings, notes } = setting;
  const { time } = analysis.problem;
  const stretches = stretchesOf(time, steps);
  const followsBoundary = !choice.separated && choice.character.axes === 1;
  const forcing = forcingOf(analysis);
  warnings.push(...missedCautions(forcing, time, followsBoundary));
  const epsilon = EPSILON[setting.backend.precision];
  // On several axes, what needs no guard is not driven either, and the state alone shows whether it will ring.
  const before = plan.solves || choice.character.axes === 1 ? [plan.createState()] : [];
  const regrade = (): Promise<Grading> =>
    gradingOf(forcing, time, plan, gauges, [spare, ...before], { h: stretches[0].h, epsilon });
  const grading = await regrade();
  if (grading.first > 0) {
    notes.push(
      `The initial data change too fast for the step, so the first step was taken in ${2 * grading.first} growing parts.`,
    );
  }
  const growth = choice.separated || plan.form === 'explicit' ? undefined : await growthMeasure(setting);
  const guard = await SolveGuard.create(plan, gauges, false);
  const lag =
    guard && (await EqualStepGuard.create(guard, gauges, { present: plan.state, before: before[0] }, epsilon));
  const watch = await PeakWatch.create(analysis, plan.views, gauges);
  const peaks = watch && { watch, before: plan.createState() };
  return new FixedSteps(stretches, setting, {
    grading,
    regrade,
    growth,
    lag,
    peaks,
    saved: spare,
    timeName: time.name,
  });
}

async function assembleOn(
  backend: Backend,
  analysis: Analysis,
  choice: MethodChoice,
  notes: string[],
  ofBackend: readonly string[] = [],
): Promise<Assembly> {
  const { problem } = analysis;
  const plan = await (choice.separated
    ? splitPlan(analysis, choice.separated, choice.character, backend)
    : (await import('./general-plan.js')).generalPlan(analysis, choice, backend));
  const { method, state, views } = plan;
  const [gauges, spare] = [await Gauges.create(plan, backend), plan.createState()];
  writeInitial(analysis, plan);
  plan.start(state, problem.time.from);
  const sizes = await gauges.sizes(state)();
  for (const [at, view] of views.entries()) if (!Number.isFinite(sizes[at])) refuseInitial(analysis, view);

  const warnings = [...ofBackend, ...problem.findings.warnings, ...choice.warnings, ...plan.warnings];
  notes.push(...(choice.reason ? [`The method is ${choice.name}, since ${choice.reason}.`] : []), ...plan.notes);
  notes.push(...threadNotes(backend.threads, problem.solver.threads));
  const diagnosis = new Diagnosis(analysis, views, plan.form !== 'explicit', backend.precision);
  const setting = {
    analysis,
    choice,
    plan,
    backend,
    method,
    state,
    views,
    gauges,
    diagnosis,
    sizes,
    spare,
    warnings,
    notes,
  };
  await requireFiniteRates(setting);
  const { steps } = problem.time;
  const stepper = await (steps === undefined ? adaptiveSteps(setting) : fixedSteps(setting, steps));
  const watch = await ResolutionWatch.create(analysis, views, gauges, backend.precision);
  return { backend, analysis, methodName: choice.name, plan, gauges, stepper, watch, warnings, notes };
}

async function assembleAs(choice: Choice, analysis: Analysis, method: MethodChoice): Promise<Assembly> {
  const backend = await openBackend(choice, analysis.problem, method.onHost ? 1 : factsOf(method.name).lanes);
  try {
    return await assembleOn(backend, analysis, method, backendNotes(choice), choice.warnings);
  } catch (error) {
    backend.dispose();
    throw error;
  }
}

export async function assemble(problem: Problem): Promise<Assembly> {
  const analysis = new Analysis(problem);
  const method = chooseMethod(analysis);
  const choice = await chooseBackend(problem, method.onHost, () => gpuObstacle(analysis));
  try {
    return await assembleAs(choice, analysis, method).catch((error) => {
      const mayFallBack = error instanceof BackendError && choice.name !== 'cpu' && choice.reason;
      if (!mayFallBack) throw error;
      return assembleAs(cpuChoice(problem, error), analysis, method);
    });
  } catch (error) {
    if (!(error instanceof BackendError)) throw error;
    if (error.kind === 'range') throw problem.source.error(['solver'], error.message, error.remedy);
    if (error.kind !== 'capacity') throw new RunError(error.message, error.remedy);
    const size = problem.axes.map(({ points }) => points).join(' × ');
    throw problem.source.error(['grid'], `with ${size} nodes, ${error.message}`, error.remedy);
  }
}
