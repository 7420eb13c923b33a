// What a run gives back.
import ndarray from 'ndarray';
import type { FloatArray } from '../../kernels/backend.js';
import * as z from '../../kernels/expr/complex.js';
import { forEachRow } from '../../kernels/expr/evaluate.js';
import { volume } from '../../kernels/space.js';
import type { Mesh } from '../discretise/mesh.js';
import { coordinates, GEOMETRIES } from '../model/grid.js';
import type { Field } from '../model/types.js';
import type { BeamMeasures } from '../optics/run/result.js';
import type { Assembly } from './assemble.js';
import { deviceFacts } from './engine.js';
import { singleCautions } from './f32/doubts.js';
import type { Frame } from './frames.js';
import type { Form } from './plan.js';

/** Moduli of the complex difference from the exact solution, over all nodes. */
export interface FieldError {
  max: number;
  rms: number;
  /** `max` over the largest modulus of the exact solution; null if that is 0. */
  relative: number | null;
}

export interface Summary {
  /** Of summary.json and the files beside it. */
  formatVersion: 1;
  backend: string;
  adapter: string;
  /** The adapter emulates a GPU on the CPU, so `seconds` are not GPU times. */
  software: boolean;
  /** On the cpu back end. */
  threads?: number;
  precision: 'f32' | 'f64';
  method: string;
  form: Form;
  /** 1 for upwind differences, and null with no grid. */
  spaceOrder: 1 | 2 | 4 | null;
  grid: Record<string, { from: number; to: number; points: number; periodic: boolean; geometry?: string }>;
  time: { name: string; from: number; reached: number };
  /** The key of `time` that ended the run early. */
  stopped?: 'until' | 'steady';
  steps: number;
  rejected: number;
  /** Stepping ends when the device has finished. */
  seconds: { setup: number; stepping: number };
  /** By field, where the model gives `exact`. */
  error?: Record<string, FieldError>;
  /** At the end of a beam's path. */
  beam?: BeamMeasures;
  /** Reasons to doubt the result. */
  warnings: string[];
  /** Choices that were made for the user. */
  notes: string[];
}

export interface Result {
  /**
   * With the grid's axes in order, and boundary nodes included. A complex field is `{ re, im }`. A field `u` of
   * second order in time comes with `u_t`.
   */
  fields: Record<string, Field>;
  coordinates: Record<string, Float64Array>;
  /** Columns against time, which is the first. They are the probes and integrals; with no grid, the fields too. */
  series?: Record<string, Float64Array>;
  summary: Summary;
}

/** A row at a time, so that no second copy of the field is needed. */
async function errorAgainst(
  exact: z.Complex,
  planes: readonly FloatArray[],
  mesh: Mesh,
  t: number,
): Promise<FieldError> {
  const { default: ops } = await import('ndarray-ops');
  const { shape } = mesh;
  const computed = planes.map((plane) => ndarray(plane, [...shape]));
  const [part, squares, exactSquares] = [0, 1, 2].map(() => ndarray(new Float64Array(shape[2])));
  let [worst, total, largest] = [0, 0, 0];
  forEachRow(z.parts(mesh.sample(exact)), { shape, scalars: { t } }, (rows, i, j) => {
    ops.assigns(squares, 0);
    ops.assigns(exactSquares, 0);
    rows.forEach((row, plane) => {
      const wanted = ndarray(row);
      ops.mul(part, wanted, wanted);
      ops.addeq(exactSquares, part);
      if (computed[plane]) {
        ops.sub(part, computed[plane].pick(i, j, null), wanted);
        ops.muleq(part, part);
      }
      ops.addeq(squares, part);
    });
    [worst, total, largest] = [
      Math.max(worst, ops.sup(squares)),
      total + ops.sum(squares),
      Math.max(largest, ops.sup(exactSquares)),
    ];
  });
  return {
    max: Math.sqrt(worst),
    rms: Math.sqrt(total / volume(shape)),
    relative: largest > 0 ? Math.sqrt(worst / largest) : null,
  };
}

/** The planes of each view. Before the first step they are the data as given, whatever the conditions say. */
export async function readViews({ plan, analysis, stepper, backend }: Assembly): Promise<FloatArray[][]> {
  const { mesh } = analysis;
  if (stepper.steps === 0) {
    return plan.views.map(({ initial, planes }) => {
      const exprs = z.toPlanes(mesh.sample(initial), planes);
      const arrays = exprs.map(
        () => new (backend.precision === 'f32' ? Float32Array : Float64Array)(volume(mesh.shape)),
      );
      forEachRow(exprs, { shape: mesh.shape, scalars: { t: stepper.time } }, (rows, i, j) => {
        for (const [plane, row] of rows.entries()) arrays[plane].set(row, (i * mesh.shape[1] + j) * mesh.shape[2]);
      });
      return arrays;
    });
  }
  const parts = new Map<number, FloatArray[]>();
  for (const { part } of plan.views) if (!parts.has(part)) parts.set(part, await plan.state[part].read());
  return plan.views.map(({ part, plane, planes }) => (parts.get(part) as FloatArray[]).slice(plane, plane + planes));
}

export function frameOf({ plan, analysis: { mesh }, stepper }: Assembly, views: readonly FloatArray[][]): Frame {
  const shape = mesh.axes.map(({ points }) => points);
  const fields = views.map((planes, at) => {
    const [re, im] = planes.map((plane) => ndarray(plane, shape));
    return [plan.views[at].name, im ? { re, im } : re];
  });
  return {
    time: stepper.time,
    fields: Object.fromEntries(fields),
    coordinates: Object.fromEntries(mesh.axes.map((axis) => [axis.name, coordinates(axis)])),
  };
}

export async function collectResult(assembly: Assembly, seconds: Summary['seconds']): Promise<Result> {
  const { backend, plan, stepper } = assembly;
  const { mesh, problem } = assembly.analysis;
  const warnings = await assembly.watch.warnings(plan.state, stepper, [...assembly.warnings, ...stepper.warnings]);
  const views = await readViews(assembly);
  if (backend.precision === 'f32') {
    const values = new Map(plan.views.map(({ name }, at) => [name, views[at]]));
    warnings.push(...singleCautions(assembly.analysis, values, stepper.steps, stepper.time));
  }
  const errors: [string, FieldError][] = [];
  for (const [at, planes] of views.entries()) {
    const { name, exact } = plan.views[at];
    const error = exact && (await errorAgainst(exact, planes, mesh, stepper.time));
    if (error && Number.isFinite(error.rms)) errors.push([name, error]);
    else if (error) warnings.push(`exact.${name} is not finite at some node, so no error is reported.`);
  }
  const { time: _, ...frame } = frameOf(assembly, views);
  return {
    ...frame,
    summary: {
      formatVersion: 1,
      ...deviceFacts(backend),
      method: assembly.methodName,
      form: 2 * (stepper.guard?.exactSteps ?? 0) > stepper.steps ? 'krylov' : plan.form,
      spaceOrder: plan.spaceOrder,
      grid: Object.fromEntries(
        mesh.axes.map(({ name, from, to, points, periodic, curvature }) => [
          name,
          { from, to, points, periodic, ...(curvature > 0 ? { geometry: GEOMETRIES[curvature] } : {}) },
        ]),
      ),
      time: { name: problem.time.name, from: problem.time.from, reached: stepper.time },
      steps: stepper.steps,
      rejected: stepper.rejected,
      seconds: { ...seconds },
      ...(errors.length > 0 ? { error: Object.fromEntries(errors) } : {}),
      warnings,
      notes: [...assembly.notes, ...(stepper.guard?.notes(problem.time.name) ?? [])],
    },
  };
}
