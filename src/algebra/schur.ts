// The real Schur form of a small matrix, by Francis's double shifts.

export type Rows = number[][];

export interface Schur {
  /** Orthogonal, with A = Q·T·Qᵀ. */
  readonly Q: Rows;
  /** Upper triangular but for a 2 by 2 block for each pair of complex eigenvalues. */
  readonly T: Rows;
}

export const dot = (a: ArrayLike<number>, b: ArrayLike<number>): number => {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
};

/** The similarity that takes `x`, placed at row `from`, to a multiple of its first entry. */
function reflect({ Q, T }: Schur, from: number, x: readonly number[]): void {
  const length = Math.hypot(...x);
  if (length === 0) return;
  const v = x.map((value) => value / length);
  v[0] += v[0] < 0 ? -1 : 1;
  const scale = 2 / dot(v, v);
  for (let j = 0; j < T.length; j++) {
    const share = scale * v.reduce((sum, value, i) => sum + value * T[from + i][j], 0);
    for (let i = 0; i < v.length; i++) T[from + i][j] -= share * v[i];
  }
  for (const row of [...T, ...Q]) {
    const share = scale * v.reduce((sum, value, j) => sum + value * row[from + j], 0);
    for (let j = 0; j < v.length; j++) row[from + j] -= share * v[j];
  }
}

/** Empties a column between its subdiagonal and row `last`. */
function clearColumn(form: Schur, column: number, last: number): void {
  const rows = form.T.slice(column + 1, last + 1);
  const entries = rows.map((row) => row[column]);
  reflect(form, column + 1, entries);
  for (const row of rows.slice(1)) row[column] = 0;
}

/** Half the difference of the diagonal of the block at k, and the square of half the difference of its eigenvalues. */
export function spreadOf(T: Rows, k: number): [half: number, square: number] {
  const half = (T[k][k] - T[k + 1][k + 1]) / 2;
  return [half, half * half + T[k][k + 1] * T[k + 1][k]];
}

function splitIfReal(form: Schur, k: number): void {
  const [half, square] = spreadOf(form.T, k);
  if (square < 0) return;
  reflect(form, k, [half + (half < 0 ? -1 : 1) * Math.sqrt(square), form.T[k + 1][k]]);
  form.T[k + 1][k] = 0;
}

function sweep(form: Schur, low: number, high: number, isStuck: boolean): void {
  const { T } = form;
  const jolt = isStuck ? Math.abs(T[high][high - 1]) + Math.abs(T[high - 1][high - 2]) : 0;
  const [a, d] = [T[high - 1][high - 1] + jolt, T[high][high] + jolt];
  const below = T[low + 1][low];
  reflect(form, low, [
    (T[low][low] - a) * (T[low][low] - d) - T[high - 1][high] * T[high][high - 1] + T[low][low + 1] * below,
    below * (T[low][low] + T[low + 1][low + 1] - a - d),
    below * T[low + 2][low + 1],
  ]);
  for (let column = low; column < high - 1; column++) clearColumn(form, column, Math.min(high, column + 3));
}

export function realSchur(A: Rows): Schur {
  const form = { T: A.map((row) => [...row]), Q: A.map((row, i) => row.map((_, j) => Number(i === j))) };
  const { T } = form;
  for (let column = 0; column < T.length - 2; column++) clearColumn(form, column, T.length - 1);
  const isNegligible = (k: number): boolean =>
    Math.abs(T[k][k - 1]) <= Number.EPSILON * (Math.abs(T[k][k]) + Math.abs(T[k - 1][k - 1]));
  for (let high = T.length - 1, sweeps = 0; high > 0; ) {
    let low = high;
    while (low > 0 && !isNegligible(low)) low--;
    if (low > 0) T[low][low - 1] = 0;
    if (low === high - 1) splitIfReal(form, low);
    if (low >= high - 1) [high, sweeps] = [low - 1, 0];
    else if (++sweeps > 300) throw new Error('the QR iteration did not converge');
    else sweep(form, low, high, sweeps % 10 === 0);
  }
  return form;
}
