// What this machine offers, and whether each back end gives right answers on it.
import { cpus } from 'node:os';
import ndarray from 'ndarray';
import ops from 'ndarray-ops';
import { arithmeticFaults } from '../../kernels/arithmetic-check.js';
import { BackendError, formatBytes } from '../../kernels/backend.js';
import { openGpuJs } from '../../kernels/gpujs/backend.js';
import { coreCount, hostMemory } from '../../kernels/platform.js';
import { NO_GPU } from '../../kernels/webgpu/absence.js';
import { gpuAbsence, openGpu } from '../../kernels/webgpu/adapter.js';
import { openWebGpu } from '../../kernels/webgpu/backend.js';
import { formatNumber } from '../errors.js';
import type { Model, SolverSettings } from '../model/types.js';
import type { Result } from '../run/result.js';
import { solve } from '../run/simulation.js';

/** Complex, with a potential, a source, and every kind of boundary, so that each kind of kernel runs. */
const SELF_CHECK: Model = {
  grid: { x: { from: 0, to: 1, points: 67 }, y: { from: 0, to: '2*pi', points: 90, periodic: true } },
  parameters: { U: 'exp(i*(x + y - t))' },
  equations: 'u_t = (1 + i)*laplace(u) - x*cos(y)*u + (2 + i + x*cos(y))*U',
  initial: { u: 'U' },
  boundary: { 'x.min': 'u = U', 'x.max': 'u_x + u = (1 + i)*U' },
  time: { to: 0.1, steps: 40 },
  exact: { u: 'U' },
};
/** So fine that f32 holds its second differences only if they are summed in the order written. */
const FINE_GRID: Model = {
  grid: { x: { from: 0, to: 1, points: 30000 } },
  equations: 'u_t = u_xx',
  initial: { u: 'sin(pi*x)' },
  boundary: { all: 'u = 0' },
  time: { to: 0.01, steps: 4 },
};
const TOLERANCE = 1e-5;

interface Check {
  backend: string;
  precision: string;
  status: 'ok' | 'unavailable' | 'failed';
  detail: string;
}

type Solver = Required<Pick<SolverSettings, 'backend' | 'precision'>>;

const CPU_F64: Solver = { backend: 'cpu', precision: 'f64' };
const GPU_OPENERS = { webgpu: openWebGpu, gpujs: openGpuJs };

const explained = (error: Error): string =>
  error instanceof BackendError ? `${error.message}. ${error.remedy}` : error.message;

const solved = (model: Model, solver: Solver): Promise<Result> =>
  solve({ ...model, solver: { ...solver, threads: 2 } });

function largestDifference(a: Result, b: Result): number {
  const [first, second] = [a, b].map(({ fields: { u } }) => ('re' in u ? [u.re, u.im] : [u]));
  const difference = ndarray(new Float64Array(first[0].size), first[0].shape);
  return Math.max(
    ...first.map((part, at) => {
      ops.sub(difference, part, second[at]);
      return ops.norminf(difference);
    }),
  );
}

/** What the shader compiler has spoilt, and the gap from f64 on the fine grid. */
async function compilerCheck(backend: keyof typeof GPU_OPENERS): Promise<{ gap: number; faults: string[] }> {
  const faults = await arithmeticFaults(GPU_OPENERS[backend]);
  const gap = largestDifference(
    await solved(FINE_GRID, { backend, precision: 'f32' }),
    await solved(FINE_GRID, CPU_F64),
  );
  return { gap, faults: gap < TOLERANCE ? faults : ['a fine grid loses accuracy', ...faults] };
}

async function selfChecks(): Promise<Check[]> {
  const noAdapter = await openGpu().then(() => undefined, explained);
  const settings: Solver[] = [
    CPU_F64,
    { backend: 'cpu', precision: 'f32' },
    { backend: 'webgpu', precision: 'f32' },
    { backend: 'gpujs', precision: 'f32' },
  ];
  const checks: Check[] = [];
  let reference: Result | undefined;
  for (const solver of settings) {
    const { backend } = solver;
    const isGpu = backend === 'webgpu' || backend === 'gpujs';
    if (isGpu && noAdapter) {
      checks.push({ ...solver, status: 'unavailable', detail: noAdapter });
      continue;
    }
    try {
      const result = await solved(SELF_CHECK, solver);
      const { adapter, software, error } = result.summary;
      const gap = reference ? largestDifference(result, reference) : (error?.u.max ?? Number.NaN);
      const fine = isGpu ? await compilerCheck(backend) : undefined;
      const faults = fine?.faults.join(', ');
      const detail = [
        `${formatNumber(gap, 2)} from ${reference ? 'f64' : 'the exact solution'}`,
        fine ? `, and ${formatNumber(fine.gap, 2)} on a fine grid` : '',
        `; ${adapter}${software ? ' (software, not a GPU)' : ''}`,
        faults ? `. Its shader compiler alters the arithmetic: ${faults}. Use --backend cpu, or another driver.` : '',
      ].join('');
      checks.push({ ...solver, status: gap < TOLERANCE && !faults ? 'ok' : 'failed', detail });
      if (solver.precision === 'f64') reference = result;
    } catch (error) {
      checks.push({ ...solver, status: 'failed', detail: explained(error as Error) });
    }
  }
  return checks;
}

function gpuVerdict(absence?: BackendError): string {
  if (!absence) return 'There is a hardware GPU: auto uses it for large grids.';
  return absence === NO_GPU ? 'There is no hardware GPU: auto uses cpu.' : `auto uses cpu, since ${explained(absence)}`;
}

export async function doctor({ json }: { json?: boolean }): Promise<void> {
  const absence = await gpuAbsence();
  const machine = {
    node: process.version,
    platform: `${process.platform} ${process.arch}`,
    processor: cpus()[0]?.model.trim() ?? 'unknown processor',
    cores: await coreCount(),
    memoryBytes: await hostMemory(),
    hardwareGpu: !absence,
    noGpuReason: absence && explained(absence),
  };
  const checks = await selfChecks();
  const lines = [
    `Node ${machine.node} on ${machine.platform}; ${machine.processor}, ${machine.cores} cores, ${formatBytes(machine.memoryBytes)}`,
    gpuVerdict(absence),
    '',
    ...checks.map(
      ({ backend, precision, status, detail }) => `${backend.padEnd(8)}${precision}  ${status.padEnd(13)}${detail}`,
    ),
  ];
  process.stdout.write(`${json ? JSON.stringify({ machine, checks }, null, 2) : lines.join('\n')}\n`);
  if (checks.some(({ status }) => status === 'failed')) process.exitCode = 1;
}
