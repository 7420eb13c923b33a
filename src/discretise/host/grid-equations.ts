// A grid on the cpu back end as HostEquations, whose solves are exact: by a band matrix, or else by GMRES with the line
// sweeps as its preconditioner.
import { Gmres } from '../../algebra/krylov.js';
import { StepFailure } from '../../methods/failure.js';
import type { HostEquations, Linearisation } from '../../methods/host-system.js';
import { largestOf } from '../../methods/host-vectors.js';
import type { Moment, Vector } from '../../methods/system.js';
import type { GeneralSystem } from '../general/grid-system.js';
import type { SemiDiscrete } from '../general/semi-discrete.js';
import { bandedJacobian, type Factoriser } from './banded-jacobian.js';
import { Numbering, viewOf } from './numbering.js';

const POWER_ROUNDS = 8;

export interface GridEquations extends HostEquations {
  readonly numbering: Numbering;
  readonly solves: 'banded' | 'krylov';
}

type Product = Pick<Linearisation, 'multiply' | 'norm'>;

/** Twice what a few rounds of the power method find, from a vector with every wavelength in it. */
function normEstimator(size: number, multiply: Linearisation['multiply']): () => number {
  const [v, product] = [new Float64Array(size), new Float64Array(size)];
  return () => {
    for (let i = 0; i < size; i++) v[i] = Math.sin(i * i + 1);
    let growth = 1;
    // In pairs, since a field and its velocity are of different sizes.
    for (let round = 0; round < POWER_ROUNDS && growth > 0; round += 2) {
      multiply(product, v);
      multiply(v, product);
      growth = largestOf(v);
      for (let i = 0; i < size; i++) v[i] /= growth;
    }
    return 2 * Math.sqrt(growth);
  };
}

async function krylov(
  system: GeneralSystem,
  numbering: Numbering,
  jacobian: Product,
  size: number,
  tolerance: number,
): Promise<Factoriser> {
  const [sweeps, k] = [await system.solver('any'), system.createVector()];
  const spaces: { gmres: Gmres; x: Float64Array }[] = [];
  const partsOf = (v: Float64Array): Float64Array[] =>
    v.length > size ? [v.subarray(0, size), v.subarray(size)] : [v];
  let updates = 0;
  return {
    update(u, at): void {
      sweeps.linearise(u, at);
      updates++;
    },
    factorise(_, re, im) {
      const madeAt = updates;
      const isComplex = im !== 0;
      spaces[Number(isComplex)] ??= {
        gmres: new Gmres(size, isComplex),
        x: new Float64Array(isComplex ? 2 * size : size),
      };
      const { gmres, x } = spaces[Number(isComplex)];
      const shift = Math.hypot(re, im);
      const multiply = (out: Float64Array, v: Float64Array): void => {
        const [outs, ins] = [partsOf(out), partsOf(v)];
        for (const [which, part] of outs.entries()) {
          const [own, other, turn] = [ins[which], ins[ins.length - 1 - which], which === 0 ? -im : im];
          jacobian.multiply(part, own);
          for (let i = 0; i < size; i++) part[i] = re * own[i] + turn * other[i] - part[i];
        }
      };
      // The sweeps are real, so a complex shift is matched in size alone.
      const precondition = (v: Float64Array): void => {
        for (const part of partsOf(v)) {
          sweeps.solve(numbering.write(k, part), 1 / shift);
          numbering.read(part, k);
        }
      };
      return (real, imaginary) => {
        if (updates !== madeAt) throw new Error('an iterative solve holds no matrix, and cannot outlast its Jacobian');
        x.set(real);
        if (imaginary) x.set(imaginary, size);
        if (!gmres.solve({ multiply, precondition, norm: shift + jacobian.norm() }, x, tolerance))
          throw new StepFailure('singular', 'the iteration that solves for a stage did not converge');
        real.set(partsOf(x)[0]);
        imaginary?.set(partsOf(x)[1]);
      };
    },
  };
}

/** An iteration stops at a residual of `tolerance`, relative to its right-hand side. */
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
  const product: Product = {
    multiply: (values, v) => multiplyAt(values, point, taken.at, v),
    norm(): number {
      taken.norm ??= estimateNorm();
      return taken.norm;
    },
  };
  const estimateNorm = normEstimator(size, product.multiply);
  const banded = await bandedJacobian(equations, system, numbering);
  const { update, factorise } = banded ?? (await krylov(system, numbering, product, size, tolerance));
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
