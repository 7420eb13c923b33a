// Differenced equations on a back end, as the System that methods see.
import type { Backend } from '../../../kernels/backend.js';
import { nodesOf } from '../../../kernels/expr/node.js';
import * as real from '../../../kernels/expr/real.js';
import type { Moment, Solver, State, System, Vector } from '../../methods/system.js';
import { axesOfJet, orderAlong, TIME } from '../../model/calculus.js';
import { facesOf } from '../../model/grid.js';
import { KernelBuilder, type Launch } from '../kernel-builder.js';
import { STATE } from './differences.js';
import { type Evaluate, Evaluation, kept } from './evaluation.js';
import { ImplicitKernels } from './implicit.js';
import { DURING, type SemiDiscrete } from './semi-discrete.js';

/** With the output, these fit the bindings of any adapter. */
const TERMS_AT_ONCE = 5;
const [WEIGHTS, VECTORS] = ['w', 'x'].map((prefix) => Array.from({ length: TERMS_AT_ONCE }, (_, at) => prefix + at));

export interface GeneralSystem extends System {
  /** Overwrites the fixed nodes: initial data need not agree with them. */
  start(state: State, at: Moment): void;
}

async function combination(builder: KernelBuilder, planes: number): Promise<System['combine']> {
  const kernels: Launch[] = [];
  for (let count = 1; count <= TERMS_AT_ONCE; count++) {
    // The first term is the large one, so it is added last.
    const term = (at: number, plane: number): real.Operand =>
      real.mul(real.scalar(WEIGHTS[at]), real.load(VECTORS[at], plane));
    const values = Array.from({ length: planes }, (_, plane) =>
      real.add(real.sum(Array.from({ length: count }, (_, at) => term(count - 1 - at, plane))), kept(plane)),
    );
    kernels.push(await builder.map('combination', 'out', values));
  }
  return (out, terms) => {
    let keep = 0;
    for (const [weight, vector] of terms) if (vector === out) keep += weight;
    const others = terms.filter(([, vector]) => vector !== out);
    for (let first = 0; first < others.length; first += TERMS_AT_ONCE) {
      const count = Math.min(TERMS_AT_ONCE, others.length - first);
      const [vectors, scalars]: [Record<string, Vector>, Record<string, number>] = [{ out }, { keep }];
      for (let at = 0; at < count; at++) {
        scalars[WEIGHTS[at]] = others[first + at][0];
        vectors[VECTORS[at]] = others[first + at][1];
      }
      kernels[count - 1](vectors, scalars);
      keep = 1;
    }
  };
}

/** The factors differ from I − cJ by more than their product does. */
function isApproximate({ analysis, space }: SemiDiscrete): boolean {
  const { jets, mesh, calculus, evolutions } = analysis;
  if (jets.some((jet) => axesOfJet(jet).length > 1)) return true;
  if (space.order !== 4) return false;
  const active = mesh.axes.filter((axis) => jets.some((jet) => orderAlong(jet, axis) > 0));
  const coefficients = evolutions.flatMap((each) =>
    active.flatMap((axis) => evolutions.map(({ field }) => analysis.coefficient(each, [axis, axis], field.name))),
  );
  const isUniform = calculus.unknownsIn(...coefficients).length === 0;
  const isEven = jets.every((jet) => active.every((axis) => orderAlong(jet, axis) !== 1));
  const isMirrored = active
    .flatMap(facesOf)
    .every((face) => space.mirrors.some(({ axis, side }) => axis === face.axis && side === face.side));
  return !(isUniform && isEven && isMirrored);
}

/** One round of defect correction, which squares the error of the matrix. */
function corrected({ linearise, solve }: Solver, system: System, tangent: Evaluate): Solver {
  const defect = system.createVector();
  let point: [Vector, Moment];
  return {
    linearise(u, at, ends): void {
      point = [u, at];
      linearise(u, at, ends);
    },
    solve(k, c, motion): void {
      system.combine(defect, [[1, k]]);
      solve(k, c, motion);
      system.combine(defect, [
        [1, defect],
        [-1, k],
      ]);
      tangent({ out: defect, weight: c, keep: 1 }, ...point, k, 0);
      solve(defect, c);
      system.combine(k, [
        [1, k],
        [1, defect],
      ]);
    },
  };
}

/** A state is one vector, or the fields and their velocities as `parts` 2. */
export async function generalSystem(equations: SemiDiscrete, backend: Backend, parts: 1 | 2): Promise<GeneralSystem> {
  const { all, fixedFaces: faces } = equations.components;
  const builder = new KernelBuilder(backend, all.length);
  const evaluation = new Evaluation(equations, builder);

  const boundaryValues = Array.from({ length: faces.length > 0 ? parts : 0 }, (_, part) =>
    all.map((own) =>
      equations.finished(equations.boundaryValue(own, part + Number(own.isVelocity), real.load(STATE, own.plane))),
    ),
  );
  const setters = await Promise.all(
    boundaryValues.map((values) => builder.map('boundary values', STATE, values, faces)),
  );
  const used = nodesOf(boundaryValues.flat());
  const isNeeded = { start: used.includes(DURING), end: used.includes(TIME) };
  const start = (state: State, at: Moment): void => {
    for (const [part, set] of setters.entries()) set({ u: state[part] }, { ...at });
  };

  let tangent: Promise<Evaluate> | undefined;
  const system: GeneralSystem = {
    createVector: () => builder.allocate(),
    combine: await combination(builder, all.length),
    rate: await evaluation.rate(),
    timeSlope: () => evaluation.derivative('time'),
    tangent(): Promise<Evaluate> {
      tangent ??= evaluation.derivative('state and time') as Promise<Evaluate>;
      return tangent;
    },
    async solver(matrix): Promise<Solver> {
      const solver = await new ImplicitKernels(equations, builder).compile(evaluation);
      if (matrix === 'any' || !isApproximate(equations)) return solver;
      return corrected(solver, system, (await system.tangent()) as Evaluate);
    },
    start,
    constrain(state, at, when): void {
      if (isNeeded[when]) start(state, at);
    },
  };
  return system;
}
