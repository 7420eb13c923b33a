// Weighted sums of vectors.

/** out ← Σ weights[j]·vectors[j]. `out` must not be among them. */
export function mix(out: Float64Array, weights: ArrayLike<number>, vectors: readonly Float64Array[]): void {
  out.fill(0);
  for (const [j, vector] of vectors.entries()) {
    const weight = weights[j];
    if (weight !== 0) for (let i = 0; i < out.length; i++) out[i] += weight * vector[i];
  }
}

/** Equal parts of one array. */
export function partsOf(whole: Float64Array, count: number): Float64Array[] {
  const size = whole.length / count;
  return Array.from({ length: count }, (_, j) => whole.subarray(j * size, (j + 1) * size));
}
