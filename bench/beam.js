// The beam that every benchmark runs: 2i A_z + ΔA = 0 from exp(−r²).
export const HALF_WIDTH = 4.5;
export const STEP_LENGTH = 1e-3;

/**
 * @param {number} points
 * @param {number} steps
 * @param {import('../src/index.js').Model['solver']} solver
 * @returns {import('../src/index.js').Model}
 */
export function beamModel(points, steps, solver) {
  const axis = { from: -HALF_WIDTH, to: HALF_WIDTH, points };
  return {
    grid: { x: axis, y: axis },
    equations: '2*i*A_z + laplace(A) = 0',
    initial: { A: 'exp(-x^2 - y^2)' },
    boundary: { all: 'A = 0' },
    time: { name: 'z', to: steps * STEP_LENGTH, steps },
    solver: { spaceOrder: 4, ...solver },
    exact: { A: 'exp(-(x^2 + y^2)/(1 + 2*i*z))/(1 + 2*i*z)' },
  };
}
