import type { MethodName } from '../methods/catalogue.js';
import { largestOf } from '../methods/host-vectors.js';
import { largestError, solveStiff } from './stiff-problems.js';
import type { Paper, Row, Table } from './table.js';

type Measure = (method: MethodName) => Promise<number>;
/** As printed; or that and the value to hold to. */
type Entry = number | readonly [published: number, expected: number];
type Case = readonly [name: string, measure: Measure, cbdf: Entry, mbdf: Entry];

function table(title: string, degree: number, tolerance: Row['tolerance'], cases: readonly Case[]): Table {
  const row = async (name: string, measure: Measure, method: MethodName, entry: Entry): Promise<Row> => ({
    name: `${method}, ${name}`,
    tolerance,
    computed: await measure(method),
    ...(typeof entry === 'number'
      ? { published: entry }
      : { published: entry[0], expected: entry[1], remark: "the printed value is a failure of Newton's method" }),
  });
  const rows = ([name, measure, cbdf, mbdf]: Case): Promise<Row>[] => [
    row(name, measure, `cbdf-${degree}`, cbdf),
    row(name, measure, `mbdf-${degree}`, mbdf),
  ];
  return { title, compute: () => Promise.all(cases.flatMap(rows)) };
}

const scalar =
  (end: number, h: number, f: (t: number, y: number) => number, exact: (t: number) => number): Measure =>
  (method) =>
    largestError(f, exact, { method, end, h });

const forced = (lambda: number, h: number): Measure =>
  scalar(
    1,
    h,
    (t, y) => lambda * (y - Math.sin(t)) + Math.cos(t),
    (t) => Math.exp(lambda * t) + Math.sin(t),
  );

const growing = (h: number): Measure =>
  scalar(
    2,
    h,
    (t, y) => 5 * (y - t * t),
    (t) => (Math.exp(5 * t) + 2 + 10 * t + 25 * t * t) / 25,
  );

const withPole = (lambda: number, end: number, h: number): Measure =>
  scalar(
    end,
    h,
    (_, y) => (lambda * y * (1 - y)) / (2 * y - 1),
    (t) => 1 / 2 + Math.sqrt(1 / 4 - (5 / 36) * Math.exp(-lambda * t)),
  );

const transient = (h: number): Measure =>
  scalar(
    1 / 2,
    h,
    (t, y) => 99 * Math.exp(2 * t) - 100 * y,
    (t) => (33 / 34) * (Math.exp(2 * t) - Math.exp(-100 * t)),
  );

/** Against the solution of the PDE, so the error is mostly that of the differences in space. */
const heat =
  (cells: number, steps: number): Measure =>
  async (method) => {
    const y0 = Array.from({ length: cells - 1 }, (_, j) => 2 * Math.sin((Math.PI * (j + 1)) / cells));
    const f = (_: number, u: Float64Array): Float64Array =>
      u.map((value, j) => ((u[j - 1] ?? 0) - 2 * value + (u[j + 1] ?? 0)) * cells ** 2);
    const options = { band: { lower: 1, upper: 1 } };
    const { end } = await solveStiff({ f, span: [0, 1], y0, options }, { method, steps });
    return largestOf(end.map((value, j) => value - Math.exp(-(Math.PI ** 2)) * y0[j]));
  };

const FIVE_DIGITS = { relative: 1e-4, absolute: 2e-13 };
const NINE_DIGITS = { relative: 1e-6, absolute: 5e-10 };
const THREE_DIGITS = { relative: 1e-2 };

export const COLLOCATION_PAPER: Paper = {
  name: 'chebyshev-collocation',
  citation:
    'Kim, Kwon, Piao and Kim, "A Chebyshev collocation method for stiff initial value problems and its stability"',
  tables: [
    table('Table 1: Example 6.1, largest error', 4, FIVE_DIGITS, [
      ['λ = 4, h = 1/2', forced(4, 1 / 2), 1.196, 1.6189e-1],
      ['λ = -1, h = 1/4', forced(-1, 1 / 4), 4.0743e-8, 1.2093e-8],
      ['λ = -10, h = 1/8', forced(-10, 1 / 8), 3.8822e-5, 2.6806e-5],
    ]),
    table('Table 2: Example 6.1, largest error', 8, FIVE_DIGITS, [
      ['λ = 8, h = 1/4', forced(8, 1 / 4), 1.8897e-3, 1.2237e-4],
      ['λ = -10, h = 1/2', forced(-10, 1 / 2), 2.4448e-7, 1.4115e-6],
    ]),
    table('Table 3: Example 6.2, largest error', 4, NINE_DIGITS, [
      ['h = 1/4', growing(1 / 4), 4.33282331, 6.59761458e-1],
      ['h = 1/16', growing(1 / 16), 8.91046477e-3, 1.86861636e-3],
    ]),
    table('Table 4: Example 6.2, largest error', 6, NINE_DIGITS, [
      ['h = 1/4', growing(1 / 4), 8.33393245e-3, 8.30451604e-4],
    ]),
    table('Tables 5 and 6: Example 6.3, largest error', 4, THREE_DIGITS, [
      ['λ = 1, h = 1/2', withPole(1, 10, 1 / 2), 5.63e-6, [1, 2.24e-6]],
      ['λ = 1, h = 1/4', withPole(1, 10, 1 / 4), 4.77e-7, [1, 1.515e-7]],
      ['λ = 1, h = 1/8', withPole(1, 10, 1 / 8), 3.58e-8, 1.01e-8],
      ['λ = 50, h = 1/128', withPole(50, 1, 1 / 128), 2.48e-6, 8.95e-7],
    ]),
    table('Table 7: Example 6.4, largest error', 4, THREE_DIGITS, [
      ['h = 1/16', transient(1 / 16), 4.67e-4, 1.07e-2],
      ['h = 1/512', transient(1 / 512), 4e-8, 1.14e-8],
    ]),
    table('Table 8: the heat equation, error at t = 1', 3, THREE_DIGITS, [
      ['Δx = 1/10, h = 1/10', heat(10, 10), 9.44e-6, 9.26e-6],
      ['Δx = 1/160, h = 1/40', heat(160, 40), 5.42e-8, 3.48e-8],
    ]),
  ],
};
