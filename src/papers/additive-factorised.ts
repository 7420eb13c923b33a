// The additive method with a product of factors P for its matrix, which the paper does not consider. Either P is swapped
// in for D while g stays the sum of the parts, or B is defined by I − ah·B = P.
import { matrixLinearisation } from '../algebra/linearisation.js';
import { bandedLayout, entryOf } from '../algebra/matrix.js';
import { additive } from '../methods/additive.js';
import { type Factor, type HostEquations, hostSystem, type Linearisation } from '../methods/host-system.js';
import { combine, largestOf } from '../methods/host-vectors.js';
import { boundary, endErrors, factorised, linearEquations, type Maker, march, type Problem } from './equal-steps.js';
import type { Row } from './table.js';

type Variant = 'unfactored' | 'swap' | 'product';

/** `linear` is g, whose matrix is the sum of the `parts`; `rate` is the whole right-hand side. */
function variantOf(
  variant: Variant,
  rate: HostEquations['rate'],
  linear: HostEquations,
  parts: readonly Linearisation[],
): [Maker, HostEquations] {
  const implicit = variant === 'unfactored' ? linear : factorised(linear, parts);
  const stiff = variant === 'swap' ? hostSystem(implicit) : undefined;
  return [(system) => additive(system, { stiff }), { ...implicit, rate }];
}

const POINTS = 15;
const SIZE = POINTS ** 2;
const END = 0.1;
const AT_REST = { t: 0, during: 0 };

/** Second differences along the axes with these strides. They are constant, so each step length is factorised once. */
function differences(strides: readonly number[]): Linearisation {
  const layout = bandedLayout(SIZE, Math.max(...strides), Math.max(...strides));
  const weight = (POINTS + 1) ** 2;
  const matrix = matrixLinearisation(layout, (entries) => {
    for (const stride of strides) {
      for (let i = 0; i < SIZE; i++) {
        const place = Math.floor(i / stride) % POINTS;
        entries[entryOf(layout, i, i)] -= 2 * weight;
        if (place > 0) entries[entryOf(layout, i, i - stride)] = weight;
        if (place < POINTS - 1) entries[entryOf(layout, i, i + stride)] = weight;
      }
    }
  });
  matrix.update(new Float64Array(SIZE), AT_REST);
  const factors = new Map<number, Factor>();
  const factorise = (_: number, shift: number): Factor => {
    const factor = factors.get(shift) ?? matrix.factorise(factors.size, shift, 0);
    factors.set(shift, factor);
    return factor;
  };
  return { ...matrix, update: () => undefined, factorise };
}

function laplace(out: Float64Array, u: Float64Array): void {
  for (let i = 0; i < SIZE; i++) {
    const x = i % POINTS;
    const across = (x > 0 ? u[i - 1] : 0) + (x < POINTS - 1 ? u[i + 1] : 0);
    const along = (i >= POINTS ? u[i - POINTS] : 0) + (i < SIZE - POINTS ? u[i + POINTS] : 0);
    out[i] = (POINTS + 1) ** 2 * (across + along - 4 * u[i]);
  }
}

/** u_t = Δu + u(1 − u) on the unit square. */
function fisher(out: Float64Array, u: Float64Array): void {
  laplace(out, u);
  for (let i = 0; i < SIZE; i++) out[i] += u[i] * (1 - u[i]);
}

/** By the classical Runge-Kutta method, in steps so short that it is exact to 1e-14. */
function fisherAt(t: number): Float64Array {
  const wave = (place: number): number => Math.sin((Math.PI * (place + 1)) / (POINTS + 1));
  const u = Float64Array.from({ length: SIZE }, (_, i) => wave(i % POINTS) * wave(Math.floor(i / POINTS)));
  const [k, point, next] = [u.slice(), u.slice(), u.slice()];
  const h = END / 2000;
  for (let step = 0; step < Math.round(t / h); step++) {
    for (const [share, weight] of [
      [0, 1 / 6],
      [1 / 2, 1 / 3],
      [1 / 2, 1 / 3],
      [1, 1 / 6],
    ]) {
      for (let i = 0; i < SIZE; i++) point[i] = u[i] + share * h * k[i];
      fisher(k, point);
      for (let i = 0; i < SIZE; i++) next[i] += weight * h * k[i];
    }
    combine(u, [[1, next]]);
  }
  return u;
}

/** The factor of one step, for z along each of several axes. */
async function amplification(variant: Variant, z: number, axes: number): Promise<number> {
  const linear = linearEquations([[axes * z]]);
  const parts = Array.from({ length: axes }, () => linearEquations([[z]]).linearisation);
  const [make, equations] = variantOf(variant, linear.rate, linear, parts);
  return (await march(make, { equations, exact: () => [1] }, 1, 1))[0];
}

const EXPECTED: readonly (readonly [Variant, errors: number[], order: number, factors: number[]])[] = [
  ['unfactored', [1.372e-7, 2.394e-11], 3.04, [-0.010631, -0.00718]],
  ['swap', [2.999e-5, 9.991e-8], 2.02, [0.971423, 0.99927]],
  ['product', [1.516e-7, 2.41e-11], 3.04, [4.361721, 6.698993]],
];

export async function factorisationRows(): Promise<Row[]> {
  const rows: Row[] = [];
  const [start, end] = [fisherAt(0), fisherAt(END)];
  const linear: HostEquations = { size: SIZE, rate: laplace, linearisation: differences([1, POINTS]) };
  const parts = [differences([1]), differences([POINTS])];
  for (const [variant, errors, order, factors] of EXPECTED) {
    const [make, equations] = variantOf(variant, fisher, linear, parts);
    const problem: Problem = { equations, exact: (t) => (t === 0 ? start : end) };
    const errorAfter = async (steps: number): Promise<number> => largestOf(await endErrors(make, problem, steps, END));
    const [coarse, middle, fine] = [await errorAfter(32), await errorAfter(256), await errorAfter(512)];
    rows.push(
      {
        name: `${variant}: error after 32 steps`,
        expected: errors[0],
        tolerance: { relative: 0.01 },
        computed: coarse,
      },
      { name: `${variant}: after 512`, expected: errors[1], tolerance: { relative: 0.01 }, computed: fine },
      { name: `${variant}: order`, expected: order, tolerance: { absolute: 0.1 }, computed: Math.log2(middle / fine) },
    );
    for (const [at, expected] of factors.entries()) {
      const computed = await amplification(variant, -100, at + 2);
      rows.push({ name: `${variant}: R(−100), ${at + 2}-D`, expected, tolerance: { absolute: 1e-6 }, computed });
    }
  }
  for (const [axes, expected] of [
    [2, -23.3],
    [3, -8.35],
  ]) {
    const computed = await boundary(async (z) => Math.abs(await amplification('product', z, axes)) <= 1, -1, -100);
    rows.push({ name: `product: stable down to z, ${axes}-D`, expected, tolerance: { relative: 0.003 }, computed });
  }
  return rows;
}
