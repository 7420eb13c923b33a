// Everything between a problem and its first step.
import { type Backend, BackendError, type DeviceBuffer } from '../../kernels/backend.js';
import * as z from '../../kernels/expr/complex.js';
import { forEachRow } from '../../kernels/expr/evaluate.js';
import { gridNorms, gridSystem } from '../discretise/grid-system.js';
import { FieldKernels } from '../discretise/kernels.js';
import { atTime } from '../discretise/mesh.js';
import { halvingsNeeded } from '../discretise/roughness.js';
import { discretise, type Scheme } from '../discretise/scheme.js';
import { chooseSplitting, type Splitting } from '../discretise/splitting.js';
import { RunError } from '../errors.js';
import { adiRosenbrock } from '../methods/adi-rosenbrock.js';
import type { Method } from '../methods/system.js';
import type { Problem } from '../model/problem.js';
import { AdaptiveSteps } from './adaptive-steps.js';
import { advectionCautions, fixedStepCautions, orderCaution, singlePrecisionCautions } from './cautions.js';
import { type Choice, chooseBackend, cpuChoice, DEFAULT_RTOL, openBackend } from './choose-backend.js';
import { FixedSteps, stretchesOf } from './fixed-steps.js';
import { jumpsOf } from './jumps.js';
import type { SizeProbe, Stepper } from './stepper.js';

export interface Assembly {
  readonly backend: Backend;
  readonly scheme: Scheme;
  readonly splitting: Splitting;
  readonly method: Method;
  readonly state: DeviceBuffer;
  readonly stepper: Stepper;
  readonly warnings: readonly string[];
  readonly notes: readonly string[];
}

function refuseInitial({ problem, field, survey, conditions }: Scheme, initial: z.Complex): never {
  const where = survey.findNonFinite([initial], conditions.free);
  const path = ['initial', field.name];
  if (where === undefined) {
    const remedy = 'Check the boundary values at that time; in f32, keep values below 1e38.';
    throw problem.source.error(path, 'the state at the start is not finite in this precision', remedy);
  }
  const remedy = 'Look for a division by zero, or the root or log of a negative number; if(...) can mend one point.';
  throw problem.source.error(path, `the initial value is not finite${where}`, remedy);
}

async function assembleOn(backend: Backend, problem: Problem, notes: string[]): Promise<Assembly> {
  const { time } = problem;
  const [field] = problem.fields;
  const kernels = new FieldKernels(backend, field.planes);
  // First, so that a grid too large is refused before its coefficients are looked over.
  const state = kernels.allocate();
  const scheme = discretise(problem);
  const splitting = chooseSplitting(scheme);
  const system = await gridSystem(scheme, splitting, kernels);
  const method = adiRosenbrock(system);
  const trials = time.steps === undefined ? { whole: system.createVector(), halves: system.createVector() } : undefined;
  const largest = await kernels.largest('size', z.magnitude(kernels.u));
  const probe: SizeProbe = (u) => largest({ u });

  const initial = atTime(scheme.mesh.sample(field.initial), time.from);
  state.write((accept) => forEachRow(z.toPlanes(initial, field.planes), { shape: backend.shape }, accept));
  for (const vector of [state, ...Object.values(trials ?? {})]) system.start(vector, time.from);
  const size = await probe(state)();
  if (!Number.isFinite(size)) refuseInitial(scheme, initial);

  const warnings = [...problem.findings.warnings, ...advectionCautions(scheme)];
  const aboutOrder = orderCaution(scheme, initial);
  if (aboutOrder) (problem.solver.spaceOrder === 4 ? warnings : notes).push(aboutOrder);
  if (backend.precision === 'f32') warnings.push(...singlePrecisionCautions(scheme, initial, size));

  const common = { backend, scheme, splitting, method, state, warnings, notes };
  if (trials) {
    const stops = [...time.stops, ...Object.values(jumpsOf(scheme)).flat()].sort((a, b) => a - b);
    const timing = { ...time, stops, rtol: time.rtol ?? DEFAULT_RTOL[backend.precision] };
    const workspace = { state, ...trials, norms: await gridNorms(system, kernels), probe };
    return { ...common, stepper: new AdaptiveSteps(timing, method, workspace, field.name) };
  }
  const stretches = stretchesOf(time, time.steps as number);
  warnings.push(...fixedStepCautions(scheme, splitting, stretches));
  const halvings = await halvingsNeeded(scheme, kernels, state, size, { t: time.from, h: stretches[0].h });
  if (halvings > 0) {
    notes.push(
      `The initial data change too fast for the step, so the first step was taken in ${2 * halvings} growing parts.`,
    );
  }
  const names = { field: field.name, time: time.name };
  return { ...common, stepper: new FixedSteps(stretches, halvings, method, state, probe, names) };
}

async function assembleAs(choice: Choice, problem: Problem): Promise<Assembly> {
  const backend = await openBackend(choice, problem);
  try {
    return await assembleOn(
      backend,
      problem,
      choice.reason ? [`The back end is ${choice.name}, since ${choice.reason}.`] : [],
    );
  } catch (error) {
    backend.dispose();
    throw error;
  }
}

export async function assemble(problem: Problem): Promise<Assembly> {
  const choice = await chooseBackend(problem);
  try {
    return await assembleAs(choice, problem).catch((error) => {
      const mayFallBack = error instanceof BackendError && choice.name !== 'cpu' && choice.reason;
      if (!mayFallBack) throw error;
      return assembleAs(cpuChoice(problem, error.message), problem);
    });
  } catch (error) {
    if (!(error instanceof BackendError)) throw error;
    if (error.kind === 'range') throw problem.source.error(['solver'], error.message, error.remedy);
    if (error.kind !== 'capacity') throw new RunError(error.message, error.remedy);
    const size = problem.axes.map(({ points }) => points).join(' × ');
    throw problem.source.error(['grid'], `with ${size} nodes, ${error.message}`, error.remedy);
  }
}
