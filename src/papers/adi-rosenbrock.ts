// 2i·φ_z + Δφ = 0 from exp(−r²) to z = 1/2, on 2n + 1 nodes an axis over [−4.5, 4.5].
import type { ComplexField, SolverSettings } from '../model/types.js';
import { solve } from '../run/simulation.js';
import type { Paper, Row, Table } from './table.js';

type Entry = readonly [dimensions: 1 | 2, n: number, steps: number, published: number, recomputed: number];

const BASIC: readonly Entry[] = [
  [1, 60, 32, 8e-4, 7.447e-4],
  [1, 60, 16, 1e-3, 9.473e-4],
  [1, 60, 8, 2e-3, 1.756e-3],
  [1, 60, 4, 6e-3, 4.705e-3],
  [1, 60, 2, 1.8e-2, 1.326e-2],
  [1, 60, 1, 4.6e-2, 4.662e-2],
  [1, 15, 32, 1.1e-2, 1.087e-2],
  [1, 30, 32, 3e-3, 2.765e-3],
  [1, 120, 32, 2.5e-4, 2.376e-4],
  [2, 60, 32, 1e-3, 1.053e-3],
  [2, 60, 16, 1.2e-3, 1.218e-3],
  [2, 60, 8, 1.9e-3, 1.893e-3],
  [2, 30, 32, 4e-3, 4.092e-3],
  [2, 42, 32, 2e-3, 2.1e-3],
  [2, 84, 32, 5.6e-4, 5.627e-4],
  [2, 15, 8, 1.7e-2, 1.803e-2],
];

const NUMEROV: readonly Entry[] = [
  [2, 60, 32, 8.8e-5, 7.83e-5],
  [2, 30, 32, 1.2e-4, 1.083e-4],
  [2, 15, 32, 6.5e-4, 6.0e-4],
  [2, 8, 32, 8.3e-3, 8.49e-3],
];

/** The paper prints one or two digits. */
const AS_PRINTED = 0.15;

const isReproduced = ([dimensions, , steps]: Entry): boolean => dimensions === 2 || (steps !== 2 && steps !== 4);

/** Against q^(−d/2)·exp(−r²/q) with q = 1 + i. Table 3.1 compares moduli, and Table 3.2 complex values. */
async function beamError([dimensions, n, steps]: Entry, solver: SolverSettings): Promise<number> {
  const axes = ['x', 'y'].slice(0, dimensions);
  const { fields, coordinates } = await solve({
    grid: Object.fromEntries(axes.map((axis) => [axis, { from: -4.5, to: 4.5, points: 2 * n + 1 }])),
    equations: '2*i*φ_z + laplace(φ) = 0',
    initial: { φ: `exp(${axes.map((axis) => `-${axis}^2`).join('')})` },
    boundary: { all: 'φ = 0' },
    time: { name: 'z', to: 0.5, steps },
    solver,
  });
  const { re, im } = fields.φ as ComplexField;
  const squares = [...coordinates.x].map((x) => x * x);
  const radiiSquared = dimensions === 1 ? squares : squares.flatMap((x2) => squares.map((y2) => x2 + y2));
  return radiiSquared.reduce((worst, r2, node) => {
    const [size, phase] = [2 ** (-dimensions / 4) * Math.exp(-r2 / 2), r2 / 2 - (dimensions * Math.PI) / 8];
    const [a, b] = [re.data[node], im.data[node]];
    const error =
      solver.spaceOrder === 2
        ? Math.hypot(a, b) - size
        : Math.hypot(a - size * Math.cos(phase), b - size * Math.sin(phase));
    return Math.max(worst, Math.abs(error));
  }, 0);
}

function table(title: string, entries: readonly Entry[], solver: SolverSettings): Table {
  return {
    title,
    async compute(): Promise<Row[]> {
      const rows: Row[] = [];
      for (const entry of entries) {
        const [dimensions, n, steps, published, expected] = entry;
        const name = `${dimensions}-D, n = ${n}, ${steps} ${steps === 1 ? 'step' : 'steps'}`;
        const computed = await beamError(entry, solver);
        const remark = isReproduced(entry) ? undefined : 'the printed value does not reproduce';
        rows.push({ name, published, expected, tolerance: { relative: 0.01 }, computed, remark });
        if (!remark)
          rows.push({ name: `${name}, as printed`, published, tolerance: { relative: AS_PRINTED }, computed });
      }
      return rows;
    },
  };
}

/** The paper's tables, on any back end. */
export function beamTables(device: SolverSettings): Table[] {
  const solver: SolverSettings = { ...device, method: 'adi-rosenbrock' };
  return [
    table('Table 3.1: the basic scheme, largest difference of moduli', BASIC, { ...solver, spaceOrder: 2 }),
    table("Table 3.2: Numerov's correction, largest complex difference", NUMEROV, { ...solver, spaceOrder: 4 }),
  ];
}

export const adiRosenbrock: Paper = {
  name: 'adi-rosenbrock',
  citation:
    'S. V. Miginsky, "An effective numerical scheme for parabolic partial differential equations", Budker INP 2011-25',
  tables: beamTables({ backend: 'cpu', precision: 'f64' }),
};
