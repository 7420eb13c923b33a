// Weighted sums of long vectors.

/** Six inputs to two outputs: as much as stays in registers. */
const [INPUTS, OUTPUTS] = [6, 2];

interface Pass {
  readonly outs: readonly Float64Array[];
  readonly ins: readonly Float64Array[];
  readonly weights: Float64Array;
  readonly isFirst: boolean;
}

function runPass({ outs, ins, weights: w }: Pass, scale: number, adds: boolean): void {
  const [p, q] = outs;
  const [a, b, c, d, e, f] = ins;
  const [pa, pb, pc, pd, pe, pf] = [scale * w[0], scale * w[1], scale * w[2], scale * w[3], scale * w[4], scale * w[5]];
  const [qa, qb, qc, qd, qe, qf] = [
    scale * w[6],
    scale * w[7],
    scale * w[8],
    scale * w[9],
    scale * w[10],
    scale * w[11],
  ];
  for (let i = 0; i < p.length; i++) {
    const ai = a[i];
    const bi = b[i];
    const ci = c[i];
    const di = d[i];
    const ei = e[i];
    const fi = f[i];
    let first = pa * ai + pb * bi + (pc * ci + pd * di) + (pe * ei + pf * fi);
    let second = qa * ai + qb * bi + (qc * ci + qd * di) + (qe * ei + qf * fi);
    if (adds) {
      first += p[i];
      second += q[i];
    }
    // An odd output out is its own partner, with weights of zero, so it is written last.
    q[i] = second;
    p[i] = first;
  }
}

/** Prepares outs[i] ← scale·Σ rows[i][j]·ins[j], which may be added to what they hold. No vector is in both lists. */
export function mixer(
  outs: readonly Float64Array[],
  rows: readonly ArrayLike<number>[],
  ins: readonly Float64Array[],
): (scale: number, adds: boolean) => void {
  const passes: Pass[] = [];
  const padded = (vectors: readonly Float64Array[], from: number, count: number): Float64Array[] => {
    const chosen = vectors.slice(from, from + count);
    while (chosen.length < count) chosen.push(vectors[from]);
    return chosen;
  };
  for (let i = 0; i < outs.length; i += OUTPUTS) {
    for (let j = 0; j < ins.length; j += INPUTS) {
      const weights = new Float64Array(INPUTS * OUTPUTS);
      for (let p = 0; p < OUTPUTS && i + p < outs.length; p++) {
        for (let q = 0; q < INPUTS && j + q < ins.length; q++) weights[p * INPUTS + q] = rows[i + p][j + q];
      }
      passes.push({ outs: padded(outs, i, OUTPUTS), ins: padded(ins, j, INPUTS), weights, isFirst: j === 0 });
    }
  }
  return (scale, adds) => {
    for (const pass of passes) runPass(pass, scale, adds || !pass.isFirst);
  };
}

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
