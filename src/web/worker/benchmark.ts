// Times the complex Numerov step on every back end that the browser has, beside a plain copy of the same field.

import { BYTES } from '../../../kernels/backend.js';
import { load } from '../../../kernels/expr/real.js';
import { counted } from '../../errors.js';
import type { Model, SolverSettings } from '../../model/types.js';
import type { GridEngine } from '../../run/grid-engine.js';
import { createSimulation, engineOf } from '../../run/simulation.js';
import type { BenchmarkRow, Report } from '../protocol.js';

const CONTENDERS: readonly SolverSettings[] = [
  { backend: 'webgpu' },
  { backend: 'gpujs' },
  { backend: 'cpu', precision: 'f32' },
  { backend: 'cpu', precision: 'f64' },
];
const SIZES = [128, 512, 1024, 2048, 4096];
/** In seconds: the length of one timing, and the step past which a larger grid is not tried. */
const ROUND = 0.15;
const SLOWEST_STEP = 0.04;
const ROUNDS = 3;
const MOST_IN_A_ROUND = 512;
const STEPS = 4096;

/** The beam spreads so little that it never reaches the edge, however many steps are timed. */
function beamOn(points: number, solver: SolverSettings): Model {
  const axis = { from: -4.5, to: 4.5, points };
  return {
    grid: { x: axis, y: axis },
    parameters: { q: '1 + 2*i*z' },
    equations: '2*i*A_z + laplace(A) = 0',
    initial: { A: 'exp(-x^2 - y^2)' },
    boundary: { all: 'A = 0' },
    exact: { A: 'exp(-(x^2 + y^2)/q)/q' },
    time: { name: 'z', to: 0.25, steps: STEPS },
    solver: { ...solver, spaceOrder: 4 },
  };
}

/** The median seconds for one of the things that `repeat` does and waits for. Finding the count warms it up. */
async function secondsEach(repeat: (count: number) => Promise<void>): Promise<number> {
  const timed = async (count: number): Promise<number> => {
    const started = performance.now();
    await repeat(count);
    return (performance.now() - started) / 1000;
  };
  await repeat(1);
  let [count, seconds] = [1, await timed(1)];
  if (seconds > ROUND) return seconds;
  while (count < MOST_IN_A_ROUND && seconds < ROUND / 2) {
    count *= 2;
    seconds = await timed(count);
  }
  const rounds: number[] = [];
  while (rounds.length < ROUNDS) rounds.push((await timed(count)) / count);
  return rounds.sort((a, b) => a - b)[ROUNDS >> 1];
}

export async function measure(points: number, solver: SolverSettings): Promise<BenchmarkRow> {
  const simulation = await createSimulation(beamOn(points, solver));
  try {
    const { backend, plan } = (engineOf(simulation) as GridEngine).assembly;
    const stepSeconds = await secondsEach((steps) => simulation.advance({ steps }));
    const { summary } = await simulation.result();
    const layout = { shape: backend.shape, planes: 2 };
    const values = [load('from', 0), load('from', 1)];
    const copy = await backend.map({ label: 'copy', buffers: { from: layout, to: layout }, output: 'to', values });
    const buffers = { from: plan.state[0], to: backend.allocate(layout) };
    const copySeconds = await secondsEach((count) => {
      for (let done = 0; done < count; done++) copy(buffers);
      return backend.finish();
    });
    const { name, precision, software, threads } = backend;
    return {
      ...{ backend: name, precision, software, points, stepSeconds, copySeconds },
      adapter: threads === undefined ? backend.adapter : `${backend.adapter}, ${counted(threads, 'thread')}`,
      copyBytes: 4 * BYTES[precision] * points ** 2,
      error: summary.error?.A.max ?? Number.NaN,
    };
  } finally {
    simulation.dispose();
  }
}

/** Small grids first, so that every back end soon has a row. */
export async function benchmark(report: (message: Report) => void): Promise<void> {
  const left = new Set(CONTENDERS);
  for (const points of SIZES) {
    for (const solver of left) {
      try {
        const row = await measure(points, solver);
        report({ kind: 'measured', row });
        if (row.stepSeconds > SLOWEST_STEP) left.delete(solver);
      } catch (error) {
        left.delete(solver);
        report({ kind: 'unmeasured', backend: `${solver.backend} on ${points}²`, reason: (error as Error).message });
      }
    }
  }
  report({ kind: 'benchmarked' });
}
