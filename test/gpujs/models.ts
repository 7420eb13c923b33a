import { axis } from '../support/models.js';

/** Its lines have matrices of their own. */
export const heat = (steps, backend) => ({
  grid: { x: axis(0, 1, 17), y: axis(0, '2*pi', 21, true) },
  parameters: { conductivity: '2 + sin(3*x + y)' },
  equations: 'warmth_t = div(conductivity*grad(warmth))',
  initial: { warmth: 'sin(pi*x)*(1 + cos(y))' },
  boundary: { x: 'warmth = 0' },
  time: { to: 0.05, steps },
  solver: { backend },
});

/** Its lines share one matrix. */
export const beam = (steps, backend, points = 40) => ({
  grid: { x: axis(-5, 5, points), y: axis(-5, 5, points + 3, true) },
  equations: '2*i*A_z + laplace(A) = 0',
  initial: { A: 'exp(-x^2 - y^2 + 2*i*y)' },
  boundary: { x: 'A = 0' },
  time: { name: 'z', to: 0.02 * steps, steps },
  solver: { backend },
});
