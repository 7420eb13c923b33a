// A stage solve by a product of factors, which on request keeps its true residual, or goes on until that is gone.
import type { Vector } from '../methods/system.js';
import type { Iteration } from './host/iteration.js';
import type { Mesh } from './mesh.js';
import { type StageMatrix, shiftedSum } from './stage-matrix.js';

export type SolveMode = 'factors' | 'checked' | 'exact';

export class StageSolve {
  mode: SolveMode = 'factors';
  /** Is shown the right-hand side of the solve that decides the error of a step. */
  onRightSide?: (b: Vector, c: number) => void;
  /** Is told when a checked solve has left its residual. */
  onResidual?: () => void;
  /** Turns the error of the last checked solve into that of the fields. */
  unit = 1;
  /** Of the last checked solve. */
  c = 0;
  private readonly vectors: Vector[] = [];
  private iteration?: Iteration;

  /** `prepare` compiles what only estimates and exact solves need. */
  constructor(
    readonly matrix: StageMatrix,
    private readonly mesh: Mesh,
    readonly prepare: () => Promise<void> = async () => {},
  ) {}

  /** b − A·x of the last checked solve. */
  get residual(): Vector {
    return this.vector(0);
  }

  /** Free between solves. */
  get scratch(): Vector {
    return this.vector(1);
  }

  /** Only where the host can reach the vectors. `groups` has the planes of each field or velocity. */
  async allowExact(groups: readonly (readonly number[])[], tolerance: number): Promise<void> {
    if (this.iteration) return;
    await this.prepare();
    const { Iteration } = await import('./host/iteration.js');
    this.iteration = new Iteration(this.matrix, this.mesh, groups, tolerance);
  }

  /**
   * With b in `residual`, and the `x` that the factors gave. If the mode is exact, what x lacks is added to `out`, and
   * x must hold the fixed nodes alone: the factors' correction for moving data grows with the stiffness, to any size.
   */
  settle(x: Vector, c: number, u: Vector, out: Vector): void {
    const { matrix, residual } = this;
    this.c = c;
    matrix.multiply({ out: residual, weight: -1, keep: 1 }, x, c);
    if (this.mode !== 'exact') {
      this.onResidual?.();
      return;
    }
    this.iteration?.correction(residual, x, u, c);
    matrix.add({ out, keep: 1 }, residual);
  }

  /** About A⁻¹ times the residual, in a vector that is reused. */
  error(shifts: number): Vector {
    shiftedSum(this.matrix, [this.vector(2), this.scratch], this.residual, this.c, shifts);
    return this.vector(2);
  }

  private vector(which: number): Vector {
    this.vectors[which] ??= this.matrix.createVector();
    return this.vectors[which];
  }
}
