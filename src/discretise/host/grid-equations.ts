// A grid on the cpu back end as HostEquations, whose solves are exact: by a band matrix, or else by GMRES with the line
// sweeps as its preconditioner.
import type { HostEquations, Linearisation } from '../../methods/host-system.js';
import type { Moment, Vector } from '../../methods/system.js';
import type { GeneralSystem } from '../general/grid-system.js';
import type { SemiDiscrete } from '../general/semi-discrete.js';
import { stageMatrix } from '../general/stage-matrix.js';
import { bandedJacobian, type Factoriser } from './banded-jacobian.js';
import { Iteration, normEstimator } from './iteration.js';
import { Numbering, viewOf } from './numbering.js';

export interface GridEquations extends HostEquations {
  readonly numbering: Numbering;
  readonly solves: 'banded' | 'krylov';
}

async function krylov(equations: SemiDiscrete, system: GeneralSystem, tolerance: number): Promise<Factoriser> {
  const matrix = await stageMatrix(system, await system.solver('any'));
  const iteration = new Iteration(matrix, equations.analysis.mesh, equations.components.groups, tolerance);
  let updates = 0;
  return {
    update(u, at): void {
      matrix.linearise(u, at);
      updates++;
    },
    factorise(_, re, im) {
      const madeAt = updates;
      return (real, imaginary) => {
        if (updates !== madeAt) throw new Error('an iterative solve holds no matrix, and cannot outlast its Jacobian');
        iteration.solve(imaginary ? [real, imaginary] : [real], matrix.point.u, re, im);
      };
    },
  };
}

/** An iteration stops at a relative error near `tolerance`. */
export async function gridEquations(
  equations: SemiDiscrete,
  system: GeneralSystem,
  tolerance: number,
): Promise<GridEquations> {
  const [input, direction, out, point] = Array.from({ length: 4 }, system.createVector);
  const numbering = new Numbering(equations.analysis.mesh, viewOf(input).strides);
  const size = numbering.nodes * equations.components.all.length;
  const [slope, tangent] = [await system.timeSlope(), await system.tangent()];
  const onHost =
    (evaluate: GeneralSystem['rate']): HostEquations['rate'] =>
    (values, u, at) => {
      evaluate({ out }, numbering.write(input, u), at);
      numbering.read(values, out);
    };
  const multiplyAt = (values: Float64Array, u: Vector, at: Moment, v: Float64Array): void => {
    tangent({ out }, u, at, numbering.write(direction, v), 0);
    numbering.read(values, out);
  };

  let taken: { at: Moment; norm?: number };
  const product: Pick<Linearisation, 'multiply' | 'norm'> = {
    multiply: (values, v) => multiplyAt(values, point, taken.at, v),
    norm(): number {
      taken.norm ??= estimateNorm();
      return taken.norm;
    },
  };
  const estimateNorm = normEstimator(size, product.multiply);
  const banded = await bandedJacobian(equations, system, numbering);
  const { update, factorise } = banded ?? (await krylov(equations, system, tolerance));
  return {
    size,
    numbering,
    solves: banded ? 'banded' : 'krylov',
    rate: onHost(system.rate),
    timeSlope: slope && onHost(slope),
    tangent: (values, u, at, v) => multiplyAt(values, numbering.write(input, u), at, v),
    constrain([u], at, when): void {
      if (!system.constrains[when]) return;
      system.constrain([numbering.write(input, u)], at, when);
      numbering.read(u, input);
    },
    linearisation: {
      ...product,
      factorise,
      update(u, at): void {
        taken = { at };
        update(numbering.write(point, u), at);
      },
    },
  };
}
