import { eccm46 } from '../methods/eccm46.js';
import { hostSystem } from '../methods/host-system.js';
import { callbackEquations } from '../ode/callback-equations.js';
import { burgers, burgersEnd, PLATE } from './eccm46-problems.js';
import { MEDAKZO_END, PLATE_END } from './eccm46-references.js';
import {
  largestError,
  medakzo,
  OREGONATOR,
  OREGONATOR_END,
  relativeError,
  type StiffProblem,
  solveStiff,
} from './stiff-problems.js';
import type { Paper, Row } from './table.js';

const method = 'eccm46';

const solved = (problem: StiffProblem, rtol: number, atol = rtol, firstStep = 1e-6): ReturnType<typeof solveStiff> =>
  solveStiff(problem, { method, rtol, atol, firstStep });

/** A step of 1 on y′ = z·y from 1. A step goes before it, so that the estimate is the paper's, with no guard. */
function linearStep(z: number): { factor: number; estimate: number } {
  const equations = callbackEquations((_, [y]) => [z * y], 1, { jacobian: [[z]] });
  const stepper = eccm46(hostSystem(equations, { rtol: 1e-12, atol: Float64Array.of(1e-12) }));
  const [result, check] = [Float64Array.of(0), Float64Array.of(0)];
  stepper.step([result], -1, 1);
  stepper.attempt?.([Float64Array.of(1)], [result], [check], 0, 1);
  return { factor: result[0], estimate: check[0] - result[0] };
}

async function stability(): Promise<Row[]> {
  return [
    [-1, 0.367879442534, 6.587228e-7],
    [-10, 0.004392896778, 1.135567e-2],
    [-100, 0.534663567862, 9.545504e-2],
  ].flatMap(([z, factor, estimate]): Row[] => {
    const computed = linearStep(z);
    return [
      { name: `S(${z})`, published: factor, tolerance: { absolute: 1e-11 }, computed: computed.factor },
      { name: `estimate at ${z}`, expected: estimate, tolerance: { relative: 1e-6 }, computed: computed.estimate },
    ];
  });
}

function protheroRobinson(): Promise<Row[]> {
  const close = { tolerance: { relative: 1e-3 } };
  const rounding = { tolerance: { absolute: 3e-14 } };
  const corrected = (expected: number): Omit<Row, 'name' | 'computed'> => ({
    expected,
    tolerance: { relative: 1e-2 },
    remark: 'the printed error exceeds that in 40 digits',
  });
  const cases = [
    [-1, 4, 2.3599e-4, close],
    [-1, 2, 8.2026e-7, close],
    [-1, 1, 3.4361e-9, corrected(3.0591e-9)],
    [-1, 0.5, 1.3599e-11, corrected(1.1755e-11)],
    [-1e6, 4, 5.1828e-9, close],
    [-1e6, 2, 4.7815e-11, close],
    [-1e6, 1, 6.8093e-13, rounding],
    [-1e6, 0.5, 1.0464e-14, rounding],
  ] as const;
  return Promise.all(
    cases.map(async ([nu, h, published, rest]) => {
      const f = (t: number, y: number): number => nu * (y - Math.sin(t)) + Math.cos(t);
      const computed = await largestError(f, Math.sin, { method, end: 20, h });
      return { name: `ν = ${nu}, h = ${h}`, published, computed, ...rest };
    }),
  );
}

async function burgersErrors(): Promise<Row[]> {
  const rows: Row[] = [];
  for (const [nu, ...printed] of [
    [0.01, 6.0362e-6, 2.3134e-6],
    [0.001, 6.4094e-4, 6.426e-4],
  ]) {
    const exact = burgersEnd(nu);
    for (const [at, rtol] of [1e-4, 1e-5].entries()) {
      const { end } = await solved(burgers(nu), rtol, rtol / 100, 1e-2);
      const tolerance = nu < 0.01 ? { relative: 1e-2 } : { below: rtol };
      const name = `ν = ${nu}, rtol ${rtol.toExponential()}`;
      rows.push({ name, published: printed[at], tolerance, computed: relativeError(end, exact) });
    }
  }
  return rows;
}

async function plate(): Promise<Row[]> {
  const rows: Row[] = [];
  for (const [rtol, error, steps] of [
    [1e-8, 6.3e-10, 56],
    [1e-10, 6.7e-12, 104],
    [1e-12, 5.9e-14, 179],
  ]) {
    const { end, work } = await solved(PLATE, rtol);
    rows.push(
      {
        name: `rtol ${rtol}, error`,
        published: error,
        tolerance: { below: rtol },
        computed: relativeError(end, PLATE_END),
      },
      { name: `rtol ${rtol}, steps`, published: steps, tolerance: { relative: 0.3 }, computed: work.accepted },
    );
  }
  return rows;
}

async function testSet(): Promise<Row[]> {
  const remark = 'read from a figure, which states no rtol';
  const fine = medakzo(1000);
  const rows: Row[] = [
    {
      name: 'Oregonator, rtol 1e-10',
      published: 1e-13,
      tolerance: { below: 1e-11 },
      computed: relativeError((await solved(OREGONATOR, 1e-10, 1e-12)).end, OREGONATOR_END),
      remark,
    },
    {
      name: 'Medakzo, 1000 cells, rtol 1e-8 against 1e-11',
      published: 1e-10,
      tolerance: { below: 1e-8 },
      computed: relativeError((await solved(fine, 1e-8)).end, (await solved(fine, 1e-11)).end),
      remark,
    },
  ];
  for (const rtol of [1e-6, 1e-8, 1e-10]) {
    const computed = relativeError((await solved(medakzo(200), rtol)).end, MEDAKZO_END);
    rows.push({ name: `Medakzo, 200 cells, rtol ${rtol.toExponential()}`, tolerance: { below: rtol }, computed });
  }
  return rows;
}

export const ECCM46_PAPER: Paper = {
  name: method,
  citation: 'Piao, Bu, Kim and Kim, "An embedded formula of the Chebyshev collocation method for stiff problems"',
  tables: [
    { title: 'The stability function and the error estimate', compute: stability },
    { title: 'Table 2: Prothero-Robinson, largest error', compute: protheroRobinson },
    { title: "Tables 3 and 4: Burgers' equation, relative error", compute: burgersErrors },
    { title: 'Table 5: the plate', compute: plate },
    { title: 'The Oregonator and Medakzo, relative error', compute: testSet },
  ],
};
