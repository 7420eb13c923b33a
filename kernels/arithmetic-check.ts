// Runs kernels whose results a fast-math compiler would spoil, and compares them with those of the CPU in f64.
import type { Backend, FloatArray } from './backend.js';
import { openCpu } from './cpu/backend.js';
import type { Expr } from './expr/node.js';
import { abs, add, apply, load, mul, select, sub } from './expr/real.js';
import { along, type Triple } from './space.js';

const NODES = 4096;
const SHAPE: Triple = [1, 1, NODES];
/** Some twenty roundings of f32, relative to the value or to 1. */
const TOLERANCE = 2.5e-6;
const SPECIAL = [Number.NaN, Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY, 0, 1, -2];

const INPUTS: ((node: number) => number)[] = [
  (node) => 3 + Math.cos((2 * Math.PI * node) / NODES),
  // Up to where exp is about to overflow.
  (node) => 88.7 * (1 - (2 * node) / NODES),
  (node) => SPECIAL[node % SPECIAL.length],
  (node) => SPECIAL[Math.floor(node / SPECIAL.length) % SPECIAL.length],
];
const [smooth, ramp, a, b] = INPUTS.map((_, plane) => load('inputs', plane));
const towards = (side: number): Expr => sub(load('inputs', 0, along(2, side)), smooth);

/** Each fault, and the values that show it. */
const FAULTS: Record<string, Expr[]> = {
  'second differences lose accuracy': [mul((NODES / (2 * Math.PI)) ** 2, add(towards(-1), towards(1)))],
  'sin loses accuracy': [apply('sin', mul(4, ramp))],
  'exp loses accuracy or overflows early': [apply('exp', ramp)],
  'a comparison mistakes a NaN': [apply('less', a, b), apply('lessEqual', a, b), apply('equal', a, b), select(a, 2, 3)],
  'min or max drops a NaN': [apply('min', a, b), apply('max', a, b), apply('max', -1, apply('floor', a))],
  'exp drops a NaN': [apply('exp', a)],
};

interface Outcome {
  readonly planes: FloatArray[];
  readonly noticesNan: boolean;
}

async function outcomeOn(backend: Backend): Promise<Outcome> {
  try {
    const values = Object.values(FAULTS).flat();
    const buffers = {
      inputs: backend.allocate({ shape: SHAPE, planes: INPUTS.length }),
      outputs: backend.allocate({ shape: SHAPE, planes: values.length }),
    };
    const rows = INPUTS.map((input) => Float64Array.from({ length: NODES }, (_, node) => Math.fround(input(node))));
    buffers.inputs.write((accept) => accept(rows, 0, 0));
    const label = 'check of the arithmetic';
    (await backend.map({ label, buffers, output: 'outputs', values }))(buffers);
    const oneNan = { from: [0, 0, SPECIAL.length - 2], to: [1, 1, SPECIAL.length + 1] } as const;
    const largest = await backend.reduce({ label, buffers, combine: 'max', value: abs(a), box: oneNan });
    return { noticesNan: !Number.isFinite(await largest(buffers)()), planes: await buffers.outputs.read() };
  } finally {
    backend.dispose();
  }
}

const agrees = (found: number, exact: number): boolean =>
  Number.isFinite(Math.fround(exact))
    ? Math.abs(found - exact) <= TOLERANCE * Math.max(1, Math.abs(exact))
    : Object.is(Math.fround(found), Math.fround(exact));

/** What is wrong with the arithmetic of a back end: nothing, if the list is empty. */
export async function arithmeticFaults(open: (shape: Triple) => Promise<Backend>): Promise<string[]> {
  const exact = await outcomeOn(await openCpu(SHAPE, 'f64', 1));
  const found = await outcomeOn(await open(SHAPE));
  const faultOfPlane = Object.entries(FAULTS).flatMap(([fault, values]) => values.map(() => fault));
  const faults = faultOfPlane.filter((_, plane) =>
    found.planes[plane].some((value, node) => !agrees(value, exact.planes[plane][node])),
  );
  return [...new Set(faults), ...(found.noticesNan ? [] : ['a reduction misses a NaN'])];
}
