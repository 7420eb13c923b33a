// Problem 1 is a pair of oscillators. The others are wave equations, run on grids, whose errors the paper only plots.
import { RunError } from '../errors.js';
import { loadModel } from '../model/load.js';
import type { Model, RealField, SolverSettings } from '../model/types.js';
import type { VectorFunction } from '../ode/callbacks.js';
import { solveSecondOrder } from '../ode/solve-second-order.js';
import type { Result } from '../run/result.js';
import { solve } from '../run/simulation.js';
import type { Paper, Row, Table } from './table.js';

type Name = `${'' | 'reformed-'}falkner-${1 | 2 | 3 | 4}`;

/** The expected values are for exact starting values. Ours are computed, which moves the adapted methods' by up to 1.7%. */
const COMPUTED_START = { relative: 0.02 };

const CPU: SolverSettings = { backend: 'cpu', precision: 'f64', spaceOrder: 2 };

async function oscillators(): Promise<Row[]> {
  const f: VectorFunction = (_, y, out) => {
    out[0] = -y[0] + 2e-3 * y[0] * y[1];
    out[1] = -2 * y[1] + 1e-3 * y[0] * y[0] + 4e-3 * y[1] * y[1] * y[1];
  };
  const entries: [Name, perUnit: number, published: number, recomputed: number][] = [
    ['reformed-falkner-4', 10, 5.1453e-4, 5.1453e-4],
    ['reformed-falkner-4', 20, 2.1465e-5, 2.1465e-5],
    ['reformed-falkner-4', 80, 2.476e-8, 2.4762e-8],
    ['falkner-4', 10, 4.4302e-7, 4.4307e-7],
    ['falkner-4', 20, 2.5085e-8, 2.5085e-8],
    ['falkner-4', 40, 9.587e-10, 9.5681e-10],
  ];
  const rows: Row[] = [];
  for (const [method, perUnit, published, expected] of entries) {
    const matrix = method === 'falkner-4' ? [1, 0, 0, 2] : undefined;
    const options = { method, matrix, steps: 1000 * perUnit, times: [1000] };
    const [[a, b]] = (await solveSecondOrder(f, [0, 1000], [1, 1], [0, 0], options)).y;
    // Against a Taylor series in 80 bits.
    const computed = Math.hypot(a - 0.5621848749408214, b - 0.8451999287876656);
    const tolerance = matrix ? COMPUTED_START : { relative: 0.001 };
    rows.push({ name: `${method}, h = 1/${perUnit}`, published, expected, tolerance, computed });
  }
  return rows;
}

function largestError({ fields }: Result, reference: (node: number) => number): number {
  const u = fields.u as RealField;
  return Math.max(...Array.from({ length: u.size }, (_, node) => Math.abs(u.get(node) - reference(node))));
}

async function divergence(perUnit: number, errorOfRun: Promise<number>): Promise<Row> {
  const error = await errorOfRun.catch((failure: unknown) => {
    if (failure instanceof RunError && /non-finite/.test(failure.reason)) return Number.POSITIVE_INFINITY;
    throw failure;
  });
  const name = `reformed-falkner-4, h = 1/${perUnit}, 1/error`;
  return { name, tolerance: { below: 1e-10 }, computed: 1 / error, remark: 'diverges, as the paper says' };
}

/** Problem 3 at t = 10 from x = −1/2 to 1/2, by a Taylor series in 80 bits. It is symmetric about both. */
const RING = [
  8.11011002914196, 8.11480088544947, 8.12877585334511, 8.15174585833575, 8.18324160521375, 8.22263248006281,
  8.26915306620603, 8.32193675332004, 8.38005508167052, 8.44256037452686, 8.5085281167285, 8.57709478517414,
  8.64748677340717, 8.71903688078921, 8.79118650799789, 8.86347389131167, 8.93551090845531, 9.00695267016237,
  9.07746490432131, 9.14669394484774, 9.21424313285643, 9.27965798381397, 9.34242097069539, 9.40195552649296,
  9.45763802292433, 9.50881602215873, 9.55483091854502, 9.59504306890859, 9.62885757722234, 9.65574903094057,
  9.67528368932396, 9.68713789812014, 9.69111182186203,
];

async function ringError(method: Name, perUnit: number): Promise<number> {
  const model = await loadModel('sine-gordon');
  const result = await solve({ ...model, time: { to: 10, steps: 10 * perUnit }, solver: { ...CPU, method } });
  return largestError(result, (node) => RING[Math.min(Math.abs(node - 16), 80 - node)]);
}

async function ring(): Promise<Row[]> {
  const entries: [Name, recomputed: number][] = [
    ['falkner-1', 9.3616e-5],
    ['falkner-2', 6.138e-6],
    ['falkner-3', 1.1436e-7],
    ['falkner-4', 2.0482e-8],
    ['reformed-falkner-1', 3.1529e-3],
    ['reformed-falkner-2', 6.7923e-5],
    ['reformed-falkner-3', 5.0464e-6],
    ['reformed-falkner-4', 5.0137e-7],
  ];
  const rows: Row[] = [];
  for (const [method, expected] of entries) {
    const [coarse, fine] = [await ringError(method, 100), await ringError(method, 200)];
    const tolerance = /^falkner-[234]/.test(method) ? COMPUTED_START : { relative: 0.01 };
    const order = { published: Number(method.at(-1)) + 1, computed: Math.log2(coarse / fine) };
    rows.push({ name: `${method}, h = 1/100`, expected, tolerance, computed: coarse });
    rows.push({ name: `${method}, order`, tolerance: { absolute: 0.2 }, ...order });
  }
  return [...rows, await divergence(50, ringError('reformed-falkner-4', 50))];
}

/** u_tt − u_xx = force on [0, 1], with 20 cells and fixed ends, from rest. */
interface Wire {
  readonly force: string;
  readonly shape: string;
  readonly to: number;
  /** u at the last time from x = 0 to 1/2, about which it is symmetric: by SciPy's DOP853 at rtol 2.3e-14. */
  readonly reference: readonly number[];
}

const SECOND: Wire = {
  force: '-u^3/5',
  shape: 'sin(pi*x)/2',
  to: 150,
  reference: [
    0, 0.076902555084, 0.151900339324, 0.223137841629, 0.288856389035, 0.347438479254, 0.397447532944, 0.437662057834,
    0.467103601214, 0.485058246429, 0.491091708796,
  ],
};

export const FOURTH: Wire = {
  // As one product, the linear term stays in g, where the paper has it.
  force: 'u*(u^4 - u^2 - 10)',
  shape: 'x*(1 - x)/100',
  to: 100,
  reference: [
    0, 0.000366116794, 0.000726820918, 0.001064520227, 0.001352342142, 0.001581984456, 0.001763109094, 0.00190462799,
    0.002004109999, 0.00206349629, 0.002085424306,
  ],
};

export function wireModel({ force, shape, to }: Wire, method: Name, perUnit: number): Model {
  return {
    grid: { x: { from: 0, to: 1, points: 21 } },
    equations: `u_tt - u_xx = ${force}`,
    initial: { u: shape, u_t: 0 },
    boundary: { all: 'u = 0' },
    time: { to, steps: to * perUnit },
    solver: { ...CPU, method },
  };
}

function wireTable(title: string, wire: Wire, recomputed: readonly [number, number]): Table {
  return {
    title,
    async compute(): Promise<Row[]> {
      const errorOf = async (method: Name, perUnit: number): Promise<number> =>
        largestError(
          await solve(wireModel(wire, method, perUnit)),
          (node) => wire.reference[Math.min(node, 20 - node)],
        );
      const rows: Row[] = [];
      for (const [at, perUnit] of [30, 60].entries()) {
        const computed = await errorOf('falkner-4', perUnit);
        rows.push({
          name: `falkner-4, h = 1/${perUnit}`,
          expected: recomputed[at],
          tolerance: COMPUTED_START,
          computed,
        });
      }
      return [...rows, await divergence(30, errorOf('reformed-falkner-4', 30))];
    },
  };
}

export const falkner: Paper = {
  name: 'falkner',
  citation:
    'J. Li and X. Wu, "Adapted Falkner-type methods solving oscillatory second-order differential equations", Numerical Algorithms (2012)',
  tables: [
    { title: 'Table 1: Problem 1, Euclidean error at t = 1000', compute: oscillators },
    wireTable('Figure 3: Problem 2, largest error at t = 150', SECOND, [4.1913e-7, 1.3608e-8]),
    { title: 'Figure 4: Problem 3, the sine-Gordon ring, largest error at t = 10', compute: ring },
    wireTable('Figure 5: Problem 4, largest error at t = 100', FOURTH, [4.511e-6, 1.7049e-7]),
  ],
};
