// How many fields each method holds, from how its buffers grow with the grid.
import { factsOf, METHOD_NAMES } from '../dist/src/methods/catalogue.js';
import { probeMemory } from './memory.js';

const [SMALL, LARGE] = [24, 500];

/** @type {(method: string, points: number) => import('../src/index.js').Model} */
function modelFor(method, points) {
  const { isForSecondOrder, solves } = factsOf(method);
  const axis = { from: 0, to: 1, points };
  const firstOrder = solves.includes('ode') ? 'u_t = laplace(u) - u^3' : 'u_t = laplace(u)';
  return {
    grid: { x: axis, y: axis },
    equations: isForSecondOrder ? 'u_tt = laplace(u) - sin(u)' : firstOrder,
    initial: { u: 'sin(pi*x)*sin(pi*y)', ...(isForSecondOrder && { u_t: 0 }) },
    boundary: { all: 'u = 0' },
    // So short that GMRES needs only a few vectors.
    time: { to: 1e-7, steps: 100 },
    solver: { method, backend: 'cpu', threads: 1, spaceOrder: 2 },
  };
}

/** @returns {boolean} there is no target */
export function fieldsHeld() {
  console.log(`Fields held by each method, for one real unknown on ${LARGE}² nodes in equal steps`);
  for (const method of [...METHOD_NAMES, 'cbdf-2', 'cbdf-4', 'mbdf-2', 'mbdf-4']) {
    if (factsOf(method).solves.includes('volterra')) continue;
    const [small, large] = [SMALL, LARGE].map((points) => probeMemory('buffers', modelFor(method, points)));
    console.log(`  ${method.padEnd(26)}${((large - small) / (8 * (LARGE ** 2 - SMALL ** 2))).toFixed(1).padStart(6)}`);
  }
  return true;
}
