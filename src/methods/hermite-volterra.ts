// Multistep Hermite collocation for y(t) = g(t) + ∫ K(t, τ, y(τ)) dτ, in equal steps. On a step, y is the polynomial P
// with the known values and slopes at r past points, and unknown ones at m abscissae. At each t = tₙ + cᵢh,
//
//   Yᵢ = g(t) + ∫ K(t, τ, P(τ)) dτ,   Y′ᵢ = g′(t) + K(t, t, Yᵢ) + ∫ K_t(t, τ, P(τ)) dτ.
//
// The order is 2(m + r), between the steps too. Integrals take m + r Gauss points a step: the paper's m + r − 1 cost two
// orders. The first r − 1 steps take one past point and more abscissae. Stability depends on the abscissae.
//
// S. Fazeli, G. Hojjati and S. Shahmorad, "Multistep Hermite collocation methods for solving Volterra Integral
// Equations" (2011).
import { type Curve, type Differentiator, differentiator, type Window } from '../volterra/differences.js';
import type { Kernel, VolterraEquations } from '../volterra/equations.js';
import {
  interpolate,
  nodesOf,
  orderOf,
  type Scheme,
  slopeWeights,
  starterOf,
  valueWeights,
} from '../volterra/hermite.js';
import type { History } from '../volterra/history.js';
import { solveFixedPoint } from '../volterra/newton.js';
import { combine, deposit } from './host-vectors.js';
import { gaussLegendre, type Node } from './quadrature.js';

/** Newton's matrix only steers the iteration, so a few digits of ∂²K/∂t∂y will do. */
const JACOBIAN_DEGREE = 3;

/** A point of the rule on [0, cᵢ], and the weights that give P there. */
interface Sample extends Node {
  readonly basis: readonly number[];
}

interface Tableau extends Scheme {
  readonly nodes: readonly number[];
  readonly rule: readonly Node[];
  readonly atRule: readonly number[][];
  readonly samples: readonly Sample[][];
  readonly endValue: readonly number[];
  readonly endSlope: readonly number[];
}

export function tableauOf(scheme: Scheme): Tableau {
  const nodes = nodesOf(scheme);
  const rule = gaussLegendre(nodes.length);
  return {
    ...scheme,
    nodes,
    rule,
    atRule: rule.map(({ at }) => valueWeights(nodes, at)),
    samples: scheme.abscissae.map((c) =>
      rule.map(({ at, weight }) => ({ at: c * at, weight: c * weight, basis: valueWeights(nodes, c * at) })),
    ),
    endValue: valueWeights(nodes, 1),
    endSlope: slopeWeights(nodes, 1),
  };
}

export interface Settings extends Scheme {
  /** r − 1 unless given. Some of the paper's figures took r. */
  readonly startingSteps?: number;
  /** The share of the solution by which rounding in the callbacks may keep Newton's method from settling. */
  readonly noise?: number;
}

export class HermiteVolterra {
  private readonly main: Tableau;
  private readonly starter: Tableau;
  private readonly differentiate: Differentiator;
  private readonly differentiateMatrix: Differentiator;
  /** y and h·y′ at the past points, newest first. */
  private past: Float64Array[] = [];

  constructor(
    private readonly equations: VolterraEquations,
    private readonly history: History,
    private readonly settings: Settings,
  ) {
    this.main = tableauOf(settings);
    this.starter = tableauOf(starterOf(settings));
    this.differentiate = differentiator(equations.size, orderOf(settings));
    this.differentiateMatrix = differentiator(equations.size ** 2, JACOBIAN_DEGREE);
  }

  /** Adds a step to the history, and returns y at its end. */
  step(): Float64Array {
    const { equations, history, settings } = this;
    const { pastPoints, startingSteps = pastPoints - 1, noise = 1e-10 } = settings;
    const { size } = equations;
    if (history.taken === 0) this.start();
    const tableau = history.taken < startingSteps ? this.starter : this.main;
    const [y, slope] = this.past;

    const x = new Float64Array(2 * tableau.abscissae.length * size);
    const unknowns = this.split(x);
    for (const [i, c] of tableau.abscissae.entries()) {
      unknowns[2 * i].set(y.map((value, k) => value + c * slope[k]));
      unknowns[2 * i + 1].set(slope);
    }
    const data = [...this.past.slice(0, 2 * tableau.pastPoints), ...unknowns];
    const { lag, magnitudes } = this.lagTerms(tableau);
    const map = (out: Float64Array): void => {
      out.set(lag);
      this.addCurrentStep(this.split(out), tableau, data);
    };
    solveFixedPoint({ map, matrix: () => this.newtonMatrix(tableau, data), magnitudes }, x, noise);

    history.add({ nodes: tableau.nodes, data }, tableau.rule, tableau.atRule);
    const end = [interpolate(data, tableau.endValue), interpolate(data, tableau.endSlope, 'slope')];
    this.past = [...end, ...this.past].slice(0, 2 * pastPoints);
    return end[0];
  }

  private start(): void {
    const { equations, history } = this;
    const t0 = history.timeAt(0);
    const [y, slope] = this.split(new Float64Array(2 * equations.size));
    equations.g(y, t0);
    equations.kernel(slope, t0, t0, y);
    const [gSlope] = this.slopes(equations.g, equations.gSlope, [t0]);
    combine(slope, [
      [history.h, slope],
      [history.h, gSlope],
    ]);
    this.past = [y, slope];
  }

  private split(x: Float64Array): Float64Array[] {
    const { size } = this.equations;
    return Array.from({ length: x.length / size }, (_, k) => x.subarray(k * size, (k + 1) * size));
  }

  private timeAt(share: number): number {
    return this.history.timeAt(this.history.taken + share);
  }

  private valuesOf(curve: Curve, times: readonly number[], length = this.equations.size): Float64Array[] {
    return times.map((t) => {
      const out = new Float64Array(length);
      curve(out, t);
      return out;
    });
  }

  /** Of a curve that is defined on the whole of this step. */
  private slopes(curve: Curve, given: Curve | undefined, times: readonly number[]): Float64Array[] {
    return given ? this.valuesOf(given, times) : this.differentiate(curve, [this.timeAt(0), this.timeAt(1)], times);
  }

  /** g and the integral over earlier steps, and h times their slope, at each abscissa. */
  private lagTerms({ abscissae }: Tableau): { lag: Float64Array; magnitudes: Float64Array } {
    const { equations, history } = this;
    const { size, g, gSlope, kernel, kernelSlope } = equations;
    const times = abscissae.map((c) => this.timeAt(c));
    const memoryOf =
      (integrand: Kernel): Curve =>
      (out, t) =>
        history.integrate(out, integrand, t);
    const lag = new Float64Array(2 * times.length * size);
    const magnitudes = this.past[0].map(Math.abs);
    const add = (order: 0 | 1, terms: readonly Float64Array[]): void => {
      for (const [i, term] of terms.entries()) {
        for (let k = 0; k < size; k++) {
          const value = order === 0 ? term[k] : history.h * term[k];
          lag[(2 * i + order) * size + k] += value;
          magnitudes[k] = Math.max(magnitudes[k], Math.abs(value));
        }
      }
    };
    add(0, this.valuesOf(g, times));
    add(0, this.valuesOf(memoryOf(kernel), times));
    add(1, this.slopes(g, gSlope, times));
    if (kernelSlope !== 0) add(1, this.slopes(memoryOf(kernel), kernelSlope && memoryOf(kernelSlope), times));
    return { lag, magnitudes };
  }

  /** The kernel, or its Jacobian, and its slope at t. It need not exist before τ, so differences start there. */
  private withSlope(of: 'kernel' | 'jacobian', t: number, tau: number, y: Float64Array): Float64Array[] {
    const { equations } = this;
    const [given, differentiate, length] =
      of === 'kernel'
        ? [equations.kernelSlope, this.differentiate, equations.size]
        : [equations.slopeJacobian, this.differentiateMatrix, equations.size ** 2];
    const curve: Curve = (out, time) => equations[of](out, time, tau, y);
    const [value] = this.valuesOf(curve, [t], length);
    if (given === 0) return [value];
    const window: Window = [tau, this.timeAt(1)];
    const [slope] = given
      ? this.valuesOf((out) => given(out, t, tau, y), [t], length)
      : differentiate(curve, window, [t]);
    return [value, slope];
  }

  private addCurrentStep(out: readonly Float64Array[], tableau: Tableau, data: readonly Float64Array[]): void {
    const { h } = this.history;
    const diagonal = new Float64Array(this.equations.size);
    for (const [i, c] of tableau.abscissae.entries()) {
      const t = this.timeAt(c);
      this.equations.kernel(diagonal, t, t, data[2 * (tableau.pastPoints + i)]);
      deposit({ out: out[2 * i + 1], weight: h, keep: 1 }, diagonal);
      for (const { at, weight, basis } of tableau.samples[i]) {
        for (const [order, value] of this.withSlope('kernel', t, this.timeAt(at), interpolate(data, basis)).entries())
          deposit({ out: out[2 * i + order], weight: weight * h ** (order + 1), keep: 1 }, value);
      }
    }
  }

  private newtonMatrix(tableau: Tableau, data: readonly Float64Array[]): Float64Array {
    const { size, jacobian, work } = this.equations;
    const { h } = this.history;
    const [known, blocks] = [2 * tableau.pastPoints, 2 * tableau.abscissae.length];
    const width = blocks * size;
    const matrix = new Float64Array(width * width);
    for (let k = 0; k < width; k++) matrix[k * width + k] = 1;
    const subtract = (row: number, column: number, weight: number, block: Float64Array): void => {
      for (let i = 0; i < size; i++) {
        for (let j = 0; j < size; j++)
          matrix[(row * size + i) * width + column * size + j] -= weight * block[i * size + j];
      }
    };
    const diagonal = new Float64Array(size * size);
    for (const [i, c] of tableau.abscissae.entries()) {
      const t = this.timeAt(c);
      jacobian(diagonal, t, t, data[known + 2 * i]);
      subtract(2 * i + 1, 2 * i, h, diagonal);
      for (const { at, weight, basis } of tableau.samples[i]) {
        for (const [order, block] of this.withSlope(
          'jacobian',
          t,
          this.timeAt(at),
          interpolate(data, basis),
        ).entries()) {
          for (let column = 0; column < blocks; column++)
            subtract(2 * i + order, column, weight * h ** (order + 1) * basis[known + column], block);
        }
      }
    }
    work.factorisations++;
    return matrix;
  }
}
