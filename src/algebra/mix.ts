// Weighted sums of long vectors.

/** out ← Σ weights[from + j]·vectors[j], four vectors a pass. `out` must not be among them. */
export function mix(out: Float64Array, weights: ArrayLike<number>, vectors: readonly Float64Array[], from = 0): void {
  const last = vectors.length - 1;
  out.fill(0);
  for (let j = 0; j <= last; j += 4) {
    const a = vectors[j];
    const b = vectors[Math.min(j + 1, last)];
    const c = vectors[Math.min(j + 2, last)];
    const d = vectors[Math.min(j + 3, last)];
    const p = weights[from + j];
    const q = j + 1 <= last ? weights[from + j + 1] : 0;
    const r = j + 2 <= last ? weights[from + j + 2] : 0;
    const s = j + 3 <= last ? weights[from + j + 3] : 0;
    for (let i = 0; i < out.length; i++) out[i] += p * a[i] + q * b[i] + (r * c[i] + s * d[i]);
  }
}

/** Equal parts of one array. */
export function partsOf(whole: Float64Array, count: number): Float64Array[] {
  const size = whole.length / count;
  return Array.from({ length: count }, (_, j) => whole.subarray(j * size, (j + 1) * size));
}
