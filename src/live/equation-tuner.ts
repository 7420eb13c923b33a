// Sets a model of equations up with dials for its parameters, and turns them where the same scheme still holds.
import { dialAt, pin, reading } from '../../kernels/expr/dial.js';
import type { Dial } from '../../kernels/expr/node.js';
import { ModelError } from '../errors.js';
import type { GridlessEngine } from '../gridless/engine.js';
import { type Problem, readProblem } from '../model/problem.js';
import { dialsBySource } from '../model/scope.js';
import { parseModel, sourceOf } from '../model/source.js';
import { SolverError } from '../ode/error.js';
import { GridEngine } from '../run/grid-engine.js';
import { createSimulation, engineOf, type Simulation } from '../run/simulation.js';
import type { Tuner, Values } from './tunable.js';

const AT_ZERO = 'at 0 its terms are left out of the equations';
const IN_THE_FORM = 'the form of the equations depends on its value';

const planesOf = ({ fields }: Problem): string => fields.map(({ planes }) => planes).join();

/** Undefined where the model is refused, or has other fields complex, unless its numbers are known. */
async function setUpWith(text: string, dials: ReadonlyMap<string, Dial>): Promise<Simulation | undefined> {
  const model = parseModel(text);
  dialsBySource.set(sourceOf(model), dials);
  try {
    const isAlike = planesOf(await readProblem(model)) === planesOf(await readProblem(text));
    return isAlike ? await createSimulation(model) : undefined;
  } catch (error) {
    if (error instanceof ModelError) return undefined;
    throw error;
  }
}

/** False if the present state cannot go on under the new equations. */
function restart(engine: GridEngine | GridlessEngine): boolean {
  try {
    if (engine instanceof GridEngine) {
      const { plan } = engine.assembly;
      plan.method.restart?.();
      plan.start(plan.state, engine.time);
    } else engine.restart();
    return true;
  } catch (error) {
    if (error instanceof SolverError) return false;
    throw error;
  }
}

export async function equationTuner(text: string, values: Values): Promise<Tuner> {
  const dials = new Map([...values].flatMap(([name, value]) => (value === 0 ? [] : [[name, dialAt(value)] as const])));
  const withDials = dials.size > 0 ? await setUpWith(text, dials) : undefined;
  const simulation = withDials ?? (await createSimulation(text));
  const engine = engineOf(simulation) as GridEngine | GridlessEngine;
  const isOnGrid = engine instanceof GridEngine;
  const method = isOnGrid ? engine.assembly.methodName : (await simulation.result()).summary.method;
  const all = [...dials.values()].map(reading);
  if (!withDials) pin(all, IN_THE_FORM);
  if (method.includes('falkner')) pin(all, `${method} is fitted to the frequencies of the equations`);
  // What is concluded after the set-up is only for warnings.
  const assumptions = new Map([...dials].map(([name, dial]) => [name, dial.assumptions.splice(0)]));

  /** Returns the values that they had. */
  const set = (wanted: Values): Values =>
    new Map(
      [...wanted].map(([name, value]) => {
        const dial = dials.get(name) as Dial;
        const old = dial.value;
        dial.value = value;
        dial.assumptions.length = 0;
        return [name, old];
      }),
    );
  return {
    simulation,
    obstacleTo: (name) => (values.get(name) === 0 ? AT_ZERO : dials.get(name)?.pinnedSince),
    async turn(wanted) {
      if ([...wanted.values()].includes(0)) return AT_ZERO;
      // A fault is found by taking the steps since the last check again, which must be under the same equations.
      await engine.verify();
      const before = set(wanted);
      const holds = [...wanted.keys()].every((name) => assumptions.get(name)?.every((isTrue) => isTrue()));
      if (holds && restart(engine)) {
        if (isOnGrid) await engine.assembly.stepper.prepare?.();
        return undefined;
      }
      set(before);
      if (holds) restart(engine);
      return holds
        ? 'the algebraic equations have no solution near the present state'
        : 'this value needs another scheme';
    },
  };
}
