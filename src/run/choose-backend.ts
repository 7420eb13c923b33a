import type { Backend, BackendError, Precision } from '../../kernels/backend.js';
import { openCpu } from '../../kernels/cpu/backend.js';
import { hasHardwareWebGl } from '../../kernels/gpujs/webgl-context.js';
import { volume } from '../../kernels/space.js';
import { NO_GPU } from '../../kernels/webgpu/absence.js';
import { gpuAbsence, hasHardwareGpu } from '../../kernels/webgpu/adapter.js';
import { hasAllocatedGpu } from '../../kernels/webgpu/allocation.js';
import { shapeOf } from '../model/grid.js';
import type { Problem as WholeProblem } from '../model/problem.js';
import type { Placement } from './method-fit.js';

type Problem = Pick<WholeProblem, 'axes' | 'solver' | 'source' | 'time'>;

/** Gives a reason in the model's equations against a GPU. */
type Obstacle = () => string | undefined;

/** Below this a GPU spends longer on launching kernels than on running them. */
const NODES_WORTH_A_GPU = 1 << 18;

export const DEFAULT_RTOL: Record<Precision, number> = { f64: 1e-6, f32: 1e-5 };
export const TIGHTEST_RTOL: Record<Precision, number> = { f64: 1e-14, f32: 1e-6 };

export interface Choice {
  readonly name: Backend['name'];
  readonly precision: Precision;
  /** Why `auto` chose it. */
  readonly reason?: string;
  readonly warnings?: readonly string[];
}

/** For a run's summary. */
export const backendNotes = ({ name, reason }: Choice): string[] =>
  reason ? [`The back end is ${name}, since ${reason}.`] : [];

async function reasonAgainstGpu(
  { axes, solver, time }: Problem,
  obstacle?: Obstacle,
): Promise<string | BackendError | undefined> {
  if (solver.precision === 'f64') return 'a GPU has no f64';
  if (axes.length === 1 || volume(shapeOf(axes)) < NODES_WORTH_A_GPU)
    return 'the grid has too few lines to gain from a GPU';
  const rtol = time.rtol ?? DEFAULT_RTOL[solver.precision ?? 'f64'];
  if (time.steps === undefined && rtol < DEFAULT_RTOL.f32) return `a GPU's f32 cannot be trusted to meet rtol ${rtol}`;
  return (await hasHardwareGpu()) || hasHardwareWebGl() ? obstacle?.() : ((await gpuAbsence()) ?? NO_GPU);
}

async function gpuChoice(backend: 'auto' | 'webgpu' | 'gpujs'): Promise<Choice> {
  if (backend !== 'auto') return { name: backend, precision: 'f32' };
  const [name, found] = (await hasHardwareGpu())
    ? (['webgpu', 'there is a hardware GPU'] as const)
    : (['gpujs', 'only WebGL 2 offers a hardware GPU'] as const);
  return { name, precision: 'f32', reason: `${found}, and the grid is large` };
}

/** `against` is why `auto` took no GPU. Where it is the machine's fault, the remedy is given too. */
export function cpuChoice({ solver }: Pick<Problem, 'solver'>, against?: string | BackendError): Choice {
  const choice = { name: 'cpu', precision: solver.precision ?? 'f64' } as const;
  if (typeof against !== 'object') return { ...choice, reason: against };
  const { kind, message, remedy } = against;
  if (against === NO_GPU || kind === 'capacity' || kind === 'range') return { ...choice, reason: message };
  const warnings = hasAllocatedGpu()
    ? [`The job's GPU is idle, and this run is on the CPU: ${message}. ${remedy}`]
    : [];
  return { ...choice, reason: `${message}. ${remedy.replace(/\.$/, '')}`, warnings };
}

export function requireReachable({ time, source }: Problem, precision: Precision): void {
  const tightest = TIGHTEST_RTOL[precision];
  if (time.rtol === undefined || time.rtol >= tightest) return;
  const otherwise = precision === 'f32' ? ', or the cpu back end in f64' : '';
  throw source.error(
    ['time', 'rtol'],
    `${precision} cannot meet rtol ${time.rtol}`,
    `Use ${tightest} or more${otherwise}.`,
  );
}

export async function chooseBackend(
  problem: Problem,
  onHost?: Placement['onHost'],
  obstacle?: Obstacle,
): Promise<Choice> {
  const { solver, source } = problem;
  const { backend = 'auto' } = solver;
  if ((backend === 'webgpu' || backend === 'gpujs') && solver.precision === 'f64') {
    throw source.error(
      ['solver', 'precision'],
      `the ${backend} back end has no f64`,
      'Use precision f32, or the cpu back end.',
    );
  }
  if (onHost && (backend === 'webgpu' || backend === 'gpujs' || solver.precision === 'f32')) {
    const remedy = `Use the cpu back end in f64, or ${onHost.otherwise}.`;
    throw source.error(['solver', solver.precision === 'f32' ? 'precision' : 'backend'], onHost.reason, remedy);
  }
  const against = backend === 'auto' ? (onHost?.reason ?? (await reasonAgainstGpu(problem, obstacle))) : undefined;
  const choice: Choice = backend === 'cpu' || against ? cpuChoice(problem, against) : await gpuChoice(backend);
  requireReachable(problem, choice.precision);
  return choice;
}

export async function openBackend(
  { name, precision }: Choice,
  { axes, solver }: Problem,
  lanes?: number,
): Promise<Backend> {
  if (name === 'cpu') return openCpu(shapeOf(axes), precision, solver.threads, lanes);
  if (name === 'gpujs') return (await import('../../kernels/gpujs/backend.js')).openGpuJs(shapeOf(axes));
  const { openWebGpu } = await import('../../kernels/webgpu/backend.js');
  return openWebGpu(shapeOf(axes));
}
