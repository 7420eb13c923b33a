// Problems I to IV with their derivatives in closed form, and the claims about stability.
import { HermiteVolterra, type Settings } from '../methods/hermite-volterra.js';
import { type Derivatives, type Forcing, type KernelFunction, volterraEquations } from '../volterra/equations.js';
import type { Scheme } from '../volterra/hermite.js';
import { History } from '../volterra/history.js';
import { amplificationOf, largestGrowth, zeroStabilityRadius } from '../volterra/stability.js';
import type { Paper, Row, Table } from './table.js';

interface Problem extends Derivatives {
  readonly kernel: KernelFunction<number[]>;
  readonly g: Forcing;
  readonly end: number;
  exact(t: number): number;
}

const { abs, cos, exp, sin } = Math;

const PROBLEMS = {
  I: {
    kernel: (t, tau, y) => [2 * cos(t - tau) * y[0]],
    timeDerivative: (t, tau, y) => [-2 * sin(t - tau) * y[0]],
    g: (t) => [exp(t)],
    gDerivative: (t) => [exp(t)],
    end: 10,
    exact: (t) => exp(t) * (1 + t) ** 2,
  },
  II: {
    kernel: (t, tau, y) => [-sin(t * y[0] - tau)],
    timeDerivative: (t, tau, y) => [-y[0] * cos(t * y[0] - tau)],
    g: (t) => [2 - cos(t)],
    gDerivative: (t) => [sin(t)],
    end: 5,
    exact: () => 1,
  },
  III: {
    kernel: (_, tau, y) => [exp(-tau) * y[0] ** 2],
    timeDerivative: 0,
    g: () => [1],
    gDerivative: () => [0],
    end: 5,
    exact: exp,
  },
  IV: {
    kernel: (_, __, y) => [-400 * y[0]],
    timeDerivative: 0,
    g: (t) => [sin(t) + 400 * (1 - cos(t))],
    gDerivative: (t) => [cos(t) + 400 * sin(t)],
    end: 20,
    exact: sin,
  },
} satisfies Record<string, Problem>;

const METHODS: Record<string, Scheme> = {
  'Method 1': { pastPoints: 3, abscissae: [0.8, 1] },
  'Method 2': { pastPoints: 2, abscissae: [0.7, 1] },
  'Method 3': { pastPoints: 2, abscissae: [0.55, 1] },
};

/** The error as a function of time. */
function errorOf(problem: Problem, settings: Settings, steps: number): (t: number) => number {
  const history = new History([0, problem.end], steps);
  const method = new HermiteVolterra(volterraEquations(problem.kernel, problem.g, 0, problem), history, settings);
  while (history.taken < steps) method.step();
  return (t) => abs(history.valueAt(t)[0] - problem.exact(t));
}

/** The tolerance is in digits, or a bound on the error where double precision cannot show the digits. */
type Entry = readonly [published: number, recomputed: number, tolerance: number | { below: number }];

function digitRows(label: string, problem: Problem, settings: Settings, entries: Entry[], why?: string): Row[] {
  const scale = problem === PROBLEMS.I ? problem.exact(problem.end) : 1;
  return entries.map(([published, expected, tolerance], halvings) => {
    const steps = 8 * 2 ** halvings;
    const error = errorOf(problem, settings, steps)(problem.end) / scale;
    const name = `${label}, N = ${steps}`;
    if (typeof tolerance === 'number') {
      return {
        name,
        published,
        expected,
        tolerance: { absolute: tolerance },
        computed: -Math.log10(error),
        remark: why,
      };
    }
    const remark = ['near rounding', why].filter(Boolean).join('; ');
    return { name: `${name}, error`, published: 10 ** -published, tolerance, computed: error, remark };
  });
}

function tableOne(): Row[] {
  const withFirst = (c1: number): Settings => ({ pastPoints: 2, abscissae: [c1, 1], startingSteps: 2 });
  const printed = [3.89, 6.24, 8.61, 11.01];
  const beside = (recomputed: number[]): Entry[] => recomputed.map((digits, k) => [printed[k], digits, 0.02]);
  return [
    ...digitRows('Method 1', PROBLEMS.I, METHODS['Method 1'], [
      [5.04, 5.04, 0.02],
      [7.87, 7.87, 0.02],
      [10.77, 10.78, 0.02],
      [13.74, 13.74, 0.3],
    ]),
    ...digitRows('c₁ = 0.8, two starting steps', PROBLEMS.I, withFirst(0.8), beside([3.88, 6.24, 8.61, 11.0])),
    ...digitRows(
      'Method 2',
      PROBLEMS.I,
      METHODS['Method 2'],
      beside([4.07, 6.45, 8.84, 11.23]),
      'printed for c₁ = 0.8',
    ),
  ];
}

function tableTwo(): Row[] {
  const rounding = { below: 1e-13 };
  const first: Entry[] = [
    [14.63, 14.42, rounding],
    [17.56, 17.45, rounding],
    [20.53, 20.46, rounding],
    [23.51, 23.47, rounding],
  ];
  const second: Entry[] = [
    [11.22, 10.87, 0.02],
    [13.54, 13.29, 0.1],
    [15.9, 15.7, rounding],
    [18.28, 18.11, rounding],
  ];
  return [
    ...digitRows('Method 1', PROBLEMS.II, METHODS['Method 1'], first),
    ...digitRows('Method 2', PROBLEMS.II, METHODS['Method 2'], second, 'reproduces only roughly'),
  ];
}

function tableThree(): Row[] {
  // The problem magnifies rounding, so that double precision ends near 12 digits.
  const rounding = { below: 2e-11 };
  const first: Entry[] = [
    [9.78, 5.99, 0.02],
    [12.86, 8.68, 0.02],
    [15.91, 11.52, rounding],
    [18.93, 14.45, rounding],
  ];
  const second: Entry[] = [
    [8.3, 4.2, 0.02],
    [10.71, 6.49, 0.02],
    [13.12, 8.84, 0.02],
    [15.52, 11.21, rounding],
  ];
  const why = 'the printed digits do not reproduce';
  return [
    ...digitRows('Method 1', PROBLEMS.III, METHODS['Method 1'], first, why),
    ...digitRows('Method 2', PROBLEMS.III, METHODS['Method 2'], second, why),
  ];
}

function stiffRows(method: string, steps: number, printed: number[], recomputed?: number[]): Row[] {
  const errorAt = errorOf(PROBLEMS.IV, METHODS[method], steps);
  return [2.5, 5, 10, 15, 20].map((t, k) => ({
    name: `${method}, N = ${steps}, t = ${t}`,
    published: printed[k],
    computed: errorAt(t),
    ...(recomputed
      ? { expected: recomputed[k], tolerance: { relative: 0.2 }, remark: 'unstable, so the start matters' }
      : { tolerance: { below: 2e-13 } }),
  }));
}

const tableFour = (): Row[] => [
  ...stiffRows('Method 2', 128, [9.44e-14, 1.263e-14, 4.669e-14, 9.981e-14, 1.033e-13]),
  ...stiffRows('Method 2', 256, [3.27e-16, 5.372e-16, 8.603e-16, 3.553e-16, 4.797e-16]),
  ...stiffRows(
    'Method 3',
    128,
    [1.481e-12, 7.485e-11, 1.888e-7, 4.766e-4, 1.203],
    [1.606e-12, 8.11e-11, 2.046e-7, 5.164e-4, 1.304],
  ),
  ...stiffRows('Method 3', 256, [4.052e-16, 4.994e-16, 1.334e-16, 4.237e-16, 3.738e-16]),
];

/** Where the growth passes 1, between a stable and an unstable real z. */
function realLimit(scheme: Scheme, stable: number, unstable: number): number {
  const growth = amplificationOf(scheme);
  let [inside, outside] = [stable, unstable];
  while (abs(inside - outside) > 1e-3) {
    const middle = (inside + outside) / 2;
    if (growth(middle, 0) <= 1) inside = middle;
    else outside = middle;
  }
  return inside;
}

function stability(): Row[] {
  const atStiffStep = (method: string, expected: number): Row => ({
    name: `${method}, at z = −62.5`,
    expected,
    tolerance: { absolute: 1e-6 },
    computed: amplificationOf(METHODS[method])(-62.5, 0),
  });
  const oneAbscissa = (pastPoints: number, c: number, expected: number): Row => ({
    name: `r = ${pastPoints}, c = ${c}, at z = 0`,
    expected,
    tolerance: { relative: 0.002 },
    computed: zeroStabilityRadius({ pastPoints, abscissae: [c] }),
    remark: 'printed as A-stable',
  });
  return [
    {
      name: 'Method 2, largest on the axes',
      published: 1,
      tolerance: { below: 1 + 1e-9 },
      computed: largestGrowth(METHODS['Method 2']).factor,
    },
    atStiffStep('Method 2', 0.331759),
    atStiffStep('Method 3', 1.277368),
    {
      name: 'Method 3, the real z where it is 1',
      expected: -42.7,
      tolerance: { absolute: 0.1 },
      computed: realLimit(METHODS['Method 3'], -1, -1000),
    },
    oneAbscissa(2, 0.22, 632),
    oneAbscissa(2, 0.39, 91.0),
    oneAbscissa(2, 0.67, 9.75),
    oneAbscissa(2, 0.72, 6.66),
    oneAbscissa(3, 0.27, 705),
    oneAbscissa(3, 0.32, 397),
  ];
}

const table = (title: string, rows: () => Row[]): Table => ({ title, compute: async () => rows() });

export const hermiteVolterra: Paper = {
  name: 'hermite-volterra',
  citation:
    'S. Fazeli, G. Hojjati and S. Shahmorad, "Multistep Hermite collocation methods for solving Volterra Integral Equations" (2011)',
  tables: [
    table('Table 1: Problem I, correct digits of the relative error at t = 10', tableOne),
    table('Table 2: Problem II, correct digits at t = 5', tableTwo),
    table('Table 3: Problem III, correct digits at t = 5', tableThree),
    table('Table 4: the stiff Problem IV, errors', tableFour),
    table('Section 4: spectral radii for K = λy, with z = hλ', stability),
  ],
};
