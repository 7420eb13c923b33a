// Burgers' equation and the plate, as the paper on eccm46 discretises them.
import { BandedLu } from '../algebra/banded.js';
import { bandedLayout, createMatrix } from '../algebra/matrix.js';
import type { StiffProblem } from './stiff-problems.js';

const CELLS = 1024;
const DX = 2 / CELLS;
const INNER_NODES = Array.from({ length: CELLS - 1 }, (_, j) => (j + 1) * DX - 1);

/** Of the weights (1, centre, 1)/(centre + 2) on all nodes, for values that are even (1) or odd (−1) about the ends. */
function compactSolver(centre: number, parity: number): BandedLu {
  const layout = bandedLayout(CELLS + 1, 1, 1);
  const matrix = createMatrix(layout).map((_, at) => (at % 3 === 1 ? centre : 1));
  matrix[2] = matrix[3 * CELLS] = 1 + parity;
  const lu = new BandedLu(layout);
  lu.factorise(matrix, 1 / (centre + 2));
  return lu;
}

/** u is odd about both ends, so the periodic scheme needs only the inner nodes. Its Jacobian fades within the band. */
export function burgers(viscosity: number): StiffProblem {
  const [first, second] = [compactSolver(4, 1), compactSolver(10, -1)];
  const [slope, bend, u] = [1, 1, 3].map((extra) => new Float64Array(CELLS + extra));
  return {
    f(_, y, out): void {
      u.set(y, 2);
      [u[0], u[CELLS + 2]] = [-u[2], -u[CELLS]];
      for (let j = 0; j <= CELLS; j++) {
        slope[j] = (u[j + 2] - u[j]) / (2 * DX);
        bend[j] = (u[j] - 2 * u[j + 1] + u[j + 2]) / DX ** 2;
      }
      first.solve(slope);
      second.solve(bend);
      for (let j = 0; j < y.length; j++) out[j] = viscosity * bend[j + 1] - y[j] * slope[j + 1];
    },
    span: [0, 1],
    y0: INNER_NODES.map((x) => -Math.sin(Math.PI * x)),
    options: { band: { lower: 6, upper: 6 } },
  };
}

/** At t = 1, from the integrals of the Cole-Hopf transformation by the trapezoidal rule. */
export function burgersEnd(viscosity: number): number[] {
  return INNER_NODES.map((x) => {
    let [weighted, total] = [0, 0];
    for (let eta = -2; eta <= 2; eta += 1 / 128) {
      const angle = Math.PI * (x - eta);
      const weight = Math.exp(-(Math.cos(angle) / (2 * Math.PI) + eta ** 2 / 4) / viscosity);
      weighted -= Math.sin(angle) * weight;
      total += weight;
    }
    return weighted / total;
  });
}

const [ALONG, ACROSS, SPACING] = [8, 5, 2 / 9];
const NODES = ALONG * ACROSS;

function laplace(u: ArrayLike<number>): number[] {
  return Array.from({ length: NODES }, (_, at) => {
    const sides = (at % ALONG > 0 ? u[at - 1] : 0) + (at % ALONG < ALONG - 1 ? u[at + 1] : 0);
    const rows = (at >= ALONG ? u[at - ALONG] : 0) + (at + ALONG < NODES ? u[at + ALONG] : 0);
    return (sides + rows - 4 * u[at]) / SPACING ** 2;
  });
}

/** From Hairer and Wanner, "Solving Ordinary Differential Equations II". */
export const PLATE: StiffProblem = {
  f(t, y, out): void {
    for (const [at, bending] of laplace(laplace(y)).entries()) {
      const ahead = t - ((at % ALONG) + 1) * SPACING;
      const isOnTrack = Math.floor(at / ALONG) % 2 === 1;
      const load = isOnTrack ? 200 * (Math.exp(-5 * (ahead - 2) ** 2) + Math.exp(-5 * (ahead - 5) ** 2)) : 0;
      out[at] = y[NODES + at];
      out[NODES + at] = load - 1000 * y[NODES + at] - 100 * bending;
    }
  },
  span: [0, 7],
  y0: new Float64Array(2 * NODES),
  options: {},
};
