// The paper has no experiments, so it gives only orders, stability and a. The errors are from a separate implementation.
import { largestOf } from '../methods/host-vectors.js';
import { mk } from '../methods/mk.js';
import { MK_SCHEMES, type MkName, type Scheme } from '../methods/mk-schemes.js';
import { implicitEquations } from '../ode/implicit-equations.js';
import { circleProblem } from './circle-problem.js';
import {
  boundedOnImaginaryAxis,
  endErrors,
  largestOnImaginaryAxis,
  type Maker,
  type Problem,
  stabilityFunction,
} from './equal-steps.js';
import type { Paper, Row } from './table.js';

/** On the ODE, and in x and in y of the DAE. */
type Triple = readonly [number, number, number];
const PARTS = ['ODE', 'DAE, x', 'DAE, y'];

type Entry = readonly [
  name: MkName | `${MkName}, embedded`,
  published: Triple | undefined,
  orders: Triple,
  laggedOrders: Triple,
  errors: Triple,
  atMinusOne: number,
];

// biome-ignore format: a table
const ENTRIES: readonly Entry[] = [
  ['mk-1-1', [1, 1, 1], [1, 1, 1], [1.02, 1, 1], [1.465e-2, 1.246e-2, 2.151e-2], 0.5],
  ['mk-2-1', [2, 2, 2], [2, 2.01, 2], [2, 2.04, 1.97], [1.367e-4, 1.188e-4, 1.077e-4], 0.350440262760282],
  ['mk-3-2', [3, 3, 3], [2.99, 3, 3.01], [2, 2.06, 2.25], [6.11e-7, 4.492e-6, 8.737e-6], 0.361423808431127],
  ['mk-4-2', [4, 3, 3], [4, 3, 3.02], [2, 2.17, 2.14], [5.021e-8, 2.724e-6, 1.108e-5], 0.366255144032922],
  ['mk-5-2', [4, 3, 3], [4, 3, 3.01], [2, 2.16, 2.13], [5.385e-8, 2.679e-6, 7.907e-6], 0.367852593888442],
  ['mk-4-3', [4, 4, 3], [4.01, 4.02, 3.15], [2.98, 3.03, 2.04], [4.371e-8, 2.611e-7, 3.32e-7], 0.364538378606901],
  ['mk-3-3', [3, 3, 3], [3.01, 3, 3.01], [2.98, 2.98, 3.03], [2.837e-6, 1.311e-5, 1.434e-5], 0.361423808431127],
  ['mk-5-4', [4, 4, 4], [4, 4, 4], [1.99, 2.21, 1.91], [1.81e-8, 2.376e-7, 2.079e-7], 0.36825880599582],
  ['mk-5-4, embedded', [3, 3, 3], [3, 3, 3], [2.01, 2.06, 2.24], [7.048e-7, 3.599e-6, 6.454e-6], 0.36781402621205],
  ['mk-5-4l', undefined, [4, 3.99, 4], [1.99, 2.2, 1.9], [1.613e-8, 2.339e-7, 2.254e-7], 0.368213333333333],
  ['mk-5-4l, embedded', undefined, [3, 2.69, 2.03], [2, 2.13, 1.83], [3.342e-6, 4.181e-6, 1.401e-4], 0.367093333333334],
];

/** Any blend of b and b̂ is an embedded formula too. */
function blended(scheme: Scheme, share: number): Scheme {
  const { b, bHat = b } = scheme;
  return { ...scheme, b: b.map((weight, i) => weight + share * (bHat[i] - weight)), bHat: undefined };
}

function makerOf(name: Entry[0], lag = 1): Maker {
  const [own, embedded] = name.split(', ');
  return (system) => mk(system, blended(MK_SCHEMES[own as MkName], embedded ? 1 : 0), { lag });
}

async function errorsAt(make: Maker, steps: number): Promise<Triple> {
  const [ode, dae] = [
    await endErrors(make, circleProblem('ODE'), steps),
    await endErrors(make, circleProblem('DAE'), steps),
  ];
  return [largestOf(ode), Math.max(dae[0], dae[1]), dae[2]];
}

async function orderRows(isLagged: boolean): Promise<Row[]> {
  const rows: Row[] = [];
  for (const [name, published, orders, laggedOrders] of ENTRIES) {
    const make = makerOf(name, isLagged ? 4 : 1);
    const [coarse, fine] = [await errorsAt(make, 128), await errorsAt(make, 256)];
    for (const [at, part] of PARTS.entries()) {
      rows.push({
        name: `${name}, ${part}`,
        published: isLagged && name !== 'mk-3-3' ? undefined : published?.[at],
        expected: (isLagged ? laggedOrders : orders)[at],
        tolerance: { absolute: isLagged ? 0.3 : 0.2 },
        computed: Math.log2(coarse[at] / fine[at]),
      });
    }
  }
  return rows;
}

async function errorRows(): Promise<Row[]> {
  const rows: Row[] = [];
  for (const [name, , , , errors] of ENTRIES) {
    for (const [at, computed] of (await errorsAt(makerOf(name), 32)).entries())
      rows.push({ name: `${name}, ${PARTS[at]}`, expected: errors[at], tolerance: { relative: 0.01 }, computed });
  }
  return rows;
}

/** x′³ + x′ + x³ + x = 0, whose state is x and x′. */
export function cubicProblem(): Problem {
  const cubic = (x: number): number => x ** 3 + x;
  const equations = implicitEquations(
    {
      residual: (_, [x], [v]) => [cubic(v) + cubic(x)],
      jacobian: (_, [x]) => [3 * x * x + 1],
      mass: (_t, _x, [v]) => [3 * v * v + 1],
      timeDerivative: 0,
    },
    1,
  );
  return { equations, exact: (t) => [Math.exp(-t), -Math.exp(-t)] };
}

async function implicitRows(): Promise<Row[]> {
  const rows: Row[] = [];
  for (const [name, expected] of [
    ['mk-2-1', 1.457e-5],
    ['mk-3-2', 2.855e-7],
    ['mk-4-3', 9.116e-9],
  ] as const) {
    const [computed] = await endErrors(makerOf(name), cubicProblem(), 32);
    rows.push({ name, expected, tolerance: { relative: 0.01 }, computed });
  }
  return rows;
}

async function stabilityRows(): Promise<Row[]> {
  const rows: Row[] = [];
  for (const [name, , , , , expected] of ENTRIES) {
    const R = await stabilityFunction(makerOf(name));
    rows.push({ name: `${name}: R(−1)`, expected, tolerance: { absolute: 1e-13 }, computed: R(-1)[0] });
    if (name.endsWith('embedded')) continue;
    const atInfinity = name === 'mk-4-2' ? 1 / 3 : 0;
    rows.push({ name: `${name}: R(∞)`, expected: atInfinity, tolerance: { absolute: 1e-12 }, computed: R(-1e16)[0] });
    if (name !== 'mk-5-4') {
      rows.push(boundedOnImaginaryAxis(name, R));
      continue;
    }
    rows.push({
      name: `${name}: largest |R(iy)|`,
      published: 1,
      expected: 1.00822,
      tolerance: { absolute: 1e-4 },
      computed: largestOnImaginaryAxis(R, 1200),
      remark: 'not A-stable, though the paper says L-stable',
    });
  }
  return rows;
}

async function embeddedRows(): Promise<Row[]> {
  const withLimit = (limit: number): ReturnType<typeof stabilityFunction> =>
    stabilityFunction((system) => mk(system, blended(MK_SCHEMES['mk-5-4'], -2 * limit)));
  const rows: Row[] = [];
  for (const limit of [-0.25, -0.5, -0.9]) rows.push(boundedOnImaginaryAxis(`R̂(∞) = ${limit}`, await withLimit(limit)));
  for (const limit of [0.1, 0.5, 1]) {
    const computed = Number(largestOnImaginaryAxis(await withLimit(limit)) <= 1 + 1e-12);
    rows.push({ name: `R̂(∞) = ${limit}: 1 if A-stable`, expected: 0, tolerance: {}, computed });
  }
  return rows;
}

async function coefficientRows(): Promise<Row[]> {
  const printed = { 'mk-3-2': 0.43587, 'mk-4-3': 0.572816, 'mk-5-4': 0.239192 };
  return Object.entries(printed).map(([name, published]) => ({
    name,
    published,
    tolerance: { absolute: 5e-6 },
    computed: MK_SCHEMES[name as MkName].a,
  }));
}

export const mkPaper: Paper = {
  name: 'mk',
  citation:
    'A. I. Levykin and E. A. Novikov, "A study of (m,k)-methods for solving differential-algebraic systems of index 1", CITech 2015',
  tables: [
    { title: 'Orders, from 128 and 256 steps', compute: () => orderRows(false) },
    { title: 'Orders with a new Jacobian at every fourth step', compute: () => orderRows(true) },
    { title: 'Largest errors after 32 steps', compute: errorRows },
    { title: "Errors after 32 steps of x'^3 + x' + x^3 + x = 0", compute: implicitRows },
    { title: 'The coefficient a', compute: coefficientRows },
    { title: 'Stability functions', compute: stabilityRows },
    { title: 'A-stability of the embedded (5,4) formula', compute: embeddedRows },
  ],
};
