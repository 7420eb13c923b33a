// What this machine offers, and whether each back end gives right answers on it.
import { cpus } from 'node:os';
import ndarray from 'ndarray';
import ops from 'ndarray-ops';
import { formatBytes } from '../../kernels/backend.js';
import { coreCount, hostMemory } from '../../kernels/platform.js';
import { hasHardwareGpu, openGpu } from '../../kernels/webgpu/adapter.js';
import { formatNumber } from '../errors.js';
import type { ComplexField, Model, SolverSettings } from '../model/types.js';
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
const TOLERANCE = 1e-5;

interface Check {
  backend: string;
  precision: string;
  status: 'ok' | 'unavailable' | 'failed';
  detail: string;
}

function largestDifference(a: Result, b: Result): number {
  const [first, second] = [a, b].map(({ fields }) => fields.u as ComplexField);
  const difference = ndarray(new Float64Array(first.re.size), first.re.shape);
  return Math.max(
    ...(['re', 'im'] as const).map((part) => {
      ops.sub(difference, first[part], second[part]);
      return ops.norminf(difference);
    }),
  );
}

async function selfChecks(): Promise<Check[]> {
  const gpuAbsence = await openGpu().then(
    () => undefined,
    (error: Error) => error.message,
  );
  const settings: Required<Pick<SolverSettings, 'backend' | 'precision'>>[] = [
    { backend: 'cpu', precision: 'f64' },
    { backend: 'cpu', precision: 'f32' },
    { backend: 'webgpu', precision: 'f32' },
    { backend: 'gpujs', precision: 'f32' },
  ];
  const checks: Check[] = [];
  let reference: Result | undefined;
  for (const solver of settings) {
    if (solver.backend !== 'cpu' && gpuAbsence) {
      checks.push({ ...solver, status: 'unavailable', detail: gpuAbsence });
      continue;
    }
    try {
      const result = await solve({ ...SELF_CHECK, solver: { ...solver, threads: 2 } });
      const { adapter, software, error } = result.summary;
      const gap = reference ? largestDifference(result, reference) : (error?.u.max ?? Number.NaN);
      const detail = `${formatNumber(gap, 2)} from ${reference ? 'f64' : 'the exact solution'}; ${adapter}${software ? ' (software, not a GPU)' : ''}`;
      checks.push({ ...solver, status: gap < TOLERANCE ? 'ok' : 'failed', detail });
      if (solver.precision === 'f64') reference = result;
    } catch (error) {
      checks.push({ ...solver, status: 'failed', detail: (error as Error).message });
    }
  }
  return checks;
}

export async function doctor({ json }: { json?: boolean }): Promise<void> {
  const machine = {
    node: process.version,
    platform: `${process.platform} ${process.arch}`,
    processor: cpus()[0]?.model.trim() ?? 'unknown processor',
    cores: await coreCount(),
    memoryBytes: await hostMemory(),
    hardwareGpu: await hasHardwareGpu(),
  };
  const checks = await selfChecks();
  const lines = [
    `Node ${machine.node} on ${machine.platform}; ${machine.processor}, ${machine.cores} cores, ${formatBytes(machine.memoryBytes)}`,
    machine.hardwareGpu
      ? 'There is a hardware GPU: auto uses it for large grids.'
      : 'There is no hardware GPU: auto uses cpu.',
    '',
    ...checks.map(
      ({ backend, precision, status, detail }) => `${backend.padEnd(8)}${precision}  ${status.padEnd(13)}${detail}`,
    ),
  ];
  process.stdout.write(`${json ? JSON.stringify({ machine, checks }, null, 2) : lines.join('\n')}\n`);
  if (checks.some(({ status }) => status === 'failed')) process.exitCode = 1;
}
