// Differenced equations on a back end, as the System that methods see.
import type { Backend } from '../../../kernels/backend.js';
import { type Expr, nodesOf } from '../../../kernels/expr/node.js';
import * as real from '../../../kernels/expr/real.js';
import type { Accuracy, Lane, Moment, Solver, State, System, Vector } from '../../methods/system.js';
import { TIME } from '../../model/calculus.js';
import { KernelBuilder } from '../kernel-builder.js';
import type { StageSolve } from '../stage-solve.js';
import { DURING } from '../switches.js';
import { STATE } from './differences.js';
import { type Evaluate, Evaluation } from './evaluation.js';
import { ImplicitKernels } from './implicit.js';
import { isApproximate } from './order.js';
import type { SemiDiscrete } from './semi-discrete.js';
import { checkedSolver } from './stage-matrix.js';
import { vectorKernels } from './vector-kernels.js';

export interface GeneralSystem extends System {
  /** Overwrites the fixed nodes: initial data need not agree with them. */
  start(state: State, at: Moment): void;
  /** Whether `constrain` has anything to do. */
  readonly constrains: { readonly start: boolean; readonly end: boolean };
  /** What the solves of its first solver go through, if it `isChecked`. */
  stage?: StageSolve;
  /** Evaluates expressions in the state and its compact derivatives, into the planes of one buffer that is reused. */
  tabulate(values: readonly Expr[]): Promise<(u: Vector, at: Moment) => Vector>;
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

async function laneOf(system: System, matrix: Accuracy): Promise<Lane> {
  const { combine, rate } = system;
  return { combine, rate, tangent: await system.tangent(), ...(await system.solver(matrix)) };
}

/** A state is one vector, or the fields and their velocities as `parts` 2. */
export async function generalSystem(
  equations: SemiDiscrete,
  backend: Backend,
  parts: 1 | 2,
  isChecked = false,
): Promise<GeneralSystem> {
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

  const fixedPart = async (): Promise<(k: Vector) => void> => {
    const values = all.map((own) => equations.unlessFixed(own, 0, real.load('k', own.plane)));
    const launch = await builder.map('fixed nodes', 'k', values);
    return (k) => launch({ k });
  };

  let tangent: Promise<Evaluate> | undefined;
  const system: GeneralSystem = {
    createVector: () => builder.allocate(),
    ...(await vectorKernels(builder, all.length)),
    rate: await evaluation.rate(),
    timeSlope: () => evaluation.derivative('time'),
    tangent(): Promise<Evaluate> {
      tangent ??= evaluation.derivative('state and time') as Promise<Evaluate>;
      return tangent;
    },
    async solver(matrix): Promise<Solver> {
      const factors = await new ImplicitKernels(equations, builder).compile(evaluation);
      const isCorrected = matrix !== 'any' && isApproximate(equations.analysis, equations.space);
      const solver = isCorrected ? corrected(factors, system, (await system.tangent()) as Evaluate) : factors;
      // Any further solver only starts a method off.
      if (!isChecked || system.stage) return solver;
      const checked = await checkedSolver(system, solver, equations.analysis.mesh, fixedPart);
      system.stage = checked.stage;
      return checked.solver;
    },
    async lanes(count, matrix) {
      const apart = backend.lanes?.(count);
      const lanes: Lane[] = [];
      for (const each of apart?.backends ?? [])
        lanes.push(await laneOf(await generalSystem(equations, each, parts), matrix));
      if (apart) return (work) => apart.together(() => lanes.forEach(work));
      const inTurn = Array<Lane>(count).fill(await laneOf(system, matrix));
      return (work) => inTurn.forEach(work);
    },
    tabulate: (values) => evaluation.table(values),
    start,
    constrains: isNeeded,
    constrain(state, at, when): void {
      if (isNeeded[when]) start(state, at);
    },
  };
  return system;
}
