// Kernels like (t − τ)^α with α < 1, or log(t − τ). Gauss rules and ∂K/∂t would give a wrong answer for them unnoticed.
import { formatNumber } from '../errors.js';
import { StepFailure } from '../methods/failure.js';
import { badInput, type SolverError } from '../ode/error.js';
import type { VolterraEquations } from './equations.js';

const REMEDY =
  'hermite-volterra needs a kernel that is smooth up to τ = t: weakly singular ones need product integration. ' +
  'If the kernel has a limit there, return that.';

const singular = (finding: string): SolverError => badInput(`the kernel is singular at τ = t: ${finding}`, REMEDY);

function valueIfFinite(
  { size, kernel }: VolterraEquations,
  t: number,
  tau: number,
  y: Float64Array,
): Float64Array | undefined {
  const out = new Float64Array(size);
  try {
    kernel(out, t, tau, y);
    return out;
  } catch (error) {
    if (error instanceof StepFailure) return undefined;
    throw error;
  }
}

/** A kernel that fails off the diagonal too is left to the step, which reports it. */
export function refuseInfiniteDiagonal(equations: VolterraEquations, t0: number, h: number, y0: Float64Array): void {
  if (!valueIfFinite(equations, t0, t0, y0) && valueIfFinite(equations, t0 + h, t0, y0)) {
    throw singular(`it is not finite at τ = t = ${formatNumber(t0)}`);
  }
}

/** The α for which the values, at gaps that shrink fourfold, change like gap^α; undefined if they follow no power. */
function powerOf(values: readonly number[]): number | undefined {
  const changes = values.slice(1).map((value, k) => value - values[k]);
  if (!changes.every((change) => Math.abs(change) > 1e-9 * Math.abs(values[0]))) return undefined;
  const powers = changes.slice(1).map((change, k) => Math.log2(changes[k] / change) / 2);
  return Math.max(...powers) - Math.min(...powers) < 0.05 ? powers.at(-1) : undefined;
}

/** Looks back from the end of a step of length h. */
export function refuseRoughDiagonal(equations: VolterraEquations, t: number, h: number, y: Float64Array): void {
  const samples = Array.from({ length: 5 }, (_, k) => valueIfFinite(equations, t, t - h / 4 ** (7 + k), y));
  for (let i = 0; i < equations.size; i++) {
    const power = powerOf(samples.map((sample) => sample?.[i] ?? Number.NaN));
    if (power === undefined || power > 0.95) continue;
    const shape = Math.abs(power) < 0.005 ? 'log|t − τ|' : `|t − τ|^${formatNumber(power, 2)}`;
    throw singular(`near t = ${formatNumber(t)}, component ${i} varies like ${shape}`);
  }
}
