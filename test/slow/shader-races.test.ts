// A software adapter runs threads in one order, and a GPU in another. So races are looked for in a log of accesses.
import { expect } from 'vitest';
import { gpuTest } from '../support/devices.js';
import { axis, freeBeam } from '../support/models.js';
import { tracedStep } from '../support/shader-trace.js';

/** Accesses whose outcome would depend on the order of threads, or on what workgroup memory held at the start. */
function hazardsOf({ label, threads, replay }) {
  const hazards = new Set();
  const cells = new Map();
  const groupOf = (thread) => Math.floor(thread / threads);
  replay(({ array, space, isWrite }, index, thread, turn) => {
    const key = `${array} ${space === 'workgroup' ? groupOf(thread) : ''} ${index}`;
    if (!cells.has(key)) cells.set(key, { reads: [] });
    const cell = cells.get(key);
    const isUnordered = (other) =>
      other && other.thread !== thread && (groupOf(other.thread) !== groupOf(thread) || other.turn === turn);
    if (isUnordered(cell.write) || (isWrite && cell.reads.some(isUnordered))) hazards.add(`${label}: race in ${array}`);
    if (!isWrite && !cell.write && space === 'workgroup') hazards.add(`${label}: ${array} is read unwritten`);
    if (isWrite) cells.set(key, { write: { thread, turn }, reads: [] });
    else cell.reads.push({ thread, turn });
  });
  return [...hazards];
}

const MODELS = {
  'lines that do not fill their workgroups': freeBeam(75, 131),
  'periodic lines in three dimensions, under error control': {
    grid: { x: axis(0, 1, 17, true), y: axis(0, 1, 19), z: axis(0, 1, 35, true) },
    equations: 'u_t = laplace(u)',
    initial: { u: 'sin(2*pi*x)*sin(pi*y)' },
    boundary: { all: 'u = 0' },
    time: { to: 0.01, rtol: 1e-3 },
  },
  'blocks with a matrix for each line': {
    grid: { x: axis(0, 1, 37), y: axis(0, 1, 41, true) },
    equations: ['u_t = laplace(u) + v_x - u*v^2', 'v_t = (1 + u^2)*laplace(v) + u_y'],
    initial: { u: 'cos(pi*x)', v: 'sin(2*pi*y)' },
    boundary: { all: ['u_n = 0', 'v_n = 0'] },
    time: { to: 0.01, rtol: 1e-3 },
  },
  'one line spread over workgroups': {
    ...freeBeam(8, 8),
    grid: { x: axis(-4, 4, 40001) },
    initial: { u: 'exp(-x^2)' },
  },
};

for (const [name, model] of Object.entries(MODELS)) {
  gpuTest(`no result depends on the order of threads: ${name}`, async () => {
    const dispatches = await tracedStep(model);
    expect(dispatches.length).toBeGreaterThan(1);
    expect(dispatches.flatMap(hazardsOf)).toEqual([]);
  });
}

for (const space of ['storage', 'workgroup']) {
  gpuTest(`that check fails without the ${space} barriers`, async () => {
    const rewrite = (code) => code.replaceAll(`${space}Barrier();`, '');
    const dispatches = await tracedStep(freeBeam(75, 131), { labels: /sweep/, rewrite });
    expect(dispatches.flatMap(hazardsOf).join()).toMatch(space === 'storage' ? /race in field/ : /race in handover/);
  });
}
