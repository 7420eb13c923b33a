// The stage matrix of the general discretisation, and a solver that can be checked against it.
import type { Moment, Solver, System, Vector } from '../../methods/system.js';
import type { Mesh } from '../mesh.js';
import type { StageMatrix } from '../stage-matrix.js';
import { StageSolve } from '../stage-solve.js';

/** Its Jacobian is that of the point at which it was last linearised. */
export interface LinearisedMatrix extends StageMatrix, Pick<Solver, 'linearise'> {
  readonly point: { u: Vector; at: Moment };
}

export async function stageMatrix(system: System, solver: Solver): Promise<LinearisedMatrix> {
  const tangent = await system.tangent();
  const point = {} as LinearisedMatrix['point'];
  const add: StageMatrix['add'] = ({ out, weight = 1, keep = 0 }, v) =>
    system.combine(out, [
      [keep, out],
      [weight, v],
    ]);
  return {
    point,
    createVector: system.createVector,
    add,
    multiply(target, v, c): void {
      const { out, weight = 1 } = target;
      add(target, v);
      tangent({ out, weight: -c * weight, keep: 1 }, point.u, point.at, v, 0);
    },
    solve: (k, c) => solver.solve(k, c),
    linearise(u, at, ends): void {
      Object.assign(point, { u, at });
      solver.linearise(u, at, ends);
    },
  };
}

/** `solver`, with its solves in the mode that `stage` is set to. `fixedPart` compiles k ← k at the fixed nodes alone. */
export async function checkedSolver(
  system: System,
  solver: Solver,
  mesh: Mesh,
  fixedPart: () => Promise<(k: Vector) => void>,
): Promise<{ solver: Solver; stage: StageSolve }> {
  const matrix = await stageMatrix(system, solver);
  let guess: ((k: Vector) => void) | undefined;
  const stage = new StageSolve(matrix, mesh, async () => {
    guess ??= await fixedPart();
  });
  let isLast = false;
  const checked: Solver = {
    linearise: matrix.linearise,
    announceLast(unit): void {
      [isLast, stage.unit] = [true, unit];
    },
    solve(k, c, motion): void {
      const keepsResidual = stage.mode === 'exact' || (isLast && stage.mode === 'checked');
      if (isLast) stage.onRightSide?.(k, c);
      isLast = false;
      if (keepsResidual) matrix.add({ out: stage.residual }, k);
      if (stage.mode === 'exact') guess?.(k);
      else solver.solve(k, c, motion);
      if (keepsResidual) stage.settle(k, c, matrix.point.u, k);
    },
  };
  return { solver: checked, stage };
}
