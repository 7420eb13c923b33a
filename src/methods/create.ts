// From a name to a method on a system. The caller has checked that it fits the problem: see `misfitOf`.
import { RunError } from '../errors.js';
import { type AdditiveOptions, additive } from './additive.js';
import { adiRosenbrock } from './adi-rosenbrock.js';
import { blockRosenbrock } from './block-rosenbrock.js';
import { collocationOf, factsOf, type MethodName } from './catalogue.js';
import { collocation } from './collocation.js';
import { eccm46 } from './eccm46.js';
import { falkner } from './falkner.js';
import { type FittedOptions, fittedRosenbrock } from './fitted-rosenbrock.js';
import { type HostSystem, isHostSystem } from './host-system.js';
import { type MkName, type MkOptions, mk } from './mk.js';
import { parallelRosenbrock } from './parallel-rosenbrock.js';
import { ros34pw2 } from './ros34pw2.js';
import { secondOrderRosenbrock } from './second-order-rosenbrock.js';
import type { Accuracy, Method, Stiffness, System } from './system.js';

/** Each method reads those that are its own. */
export interface MethodOptions extends MkOptions, FittedOptions, Omit<AdditiveOptions, 'matrix'> {
  readonly isAdaptive: boolean;
  /** For a method that has the choice, the solver to ask for. Otherwise it takes the cheapest that keeps its order. */
  readonly matrix?: Accuracy;
  /** Of second-order-rosenbrock. */
  readonly set?: 'A' | 'B' | 'C';
  /** Of falkner-K, which without it is reformed-falkner-K. */
  readonly stiffness?: Stiffness;
}

function onHost(name: MethodName, system: System): HostSystem {
  if (isHostSystem(system)) return system;
  throw new RunError(`${name} runs only on the cpu back end, in f64`, 'Use that, or ros34pw2.');
}

export async function createMethod(name: MethodName, system: System, options: MethodOptions): Promise<Method> {
  const { isAdaptive, matrix = 'any' } = options;
  const { order } = factsOf(name);
  const family = collocationOf(name);
  if (family) return collocation(onHost(name, system), family.family, family.degree);
  if (name.startsWith('mk-')) return mk(system, name as MkName, options);
  if (name.includes('falkner')) {
    return falkner(system, order - 1, name.startsWith('reformed') ? undefined : options.stiffness);
  }
  switch (name) {
    case 'adi-rosenbrock':
      return adiRosenbrock(system);
    case 'ros34pw2':
      return ros34pw2(system, matrix === 'any' ? 'any' : 'consistent', isAdaptive);
    case 'second-order-rosenbrock':
      return secondOrderRosenbrock(system, options.set ?? 'A');
    case 'additive':
      return additive(system, { ...options, matrix: matrix === 'any' ? 'any' : 'exact' });
    case 'parallel-rosenbrock-3':
    case 'parallel-rosenbrock-4':
      return parallelRosenbrock(system, order === 3 ? 3 : 4, matrix === 'exact' ? 'exact' : 'consistent');
    case 'block-rosenbrock':
      return blockRosenbrock(system, options);
    case 'fitted-rosenbrock':
      return fittedRosenbrock(system, options);
    case 'eccm46':
      return eccm46(onHost(name, system));
    default:
      throw new RunError(`${name} does not step a differential equation`, 'Call solveVolterra, or use ros34pw2.');
  }
}
