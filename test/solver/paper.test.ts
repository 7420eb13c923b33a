// Tables 3.1 and 3.2 of Miginsky, "An effective numerical scheme for parabolic partial differential equations":
// 2i φ_z + Δφ = 0 from exp(−r²) to z = 1/2. The recomputed values come from an independent implementation.
import { expect } from 'vitest';
import { CPU64, WEBGPU } from '../support/devices.js';
import { axis, eachNode, on, polar } from '../support/models.js';

// Space order, dimensions, n, steps, published, recomputed. Two published entries do not reproduce, and are left out.
const ROWS = [
  [2, 1, 60, 32, 8e-4, 7.447e-4],
  [2, 1, 60, 16, 1e-3, 9.473e-4],
  [2, 1, 60, 8, 2e-3, 1.756e-3],
  [2, 1, 60, 4, undefined, 4.705e-3],
  [2, 1, 60, 2, undefined, 1.326e-2],
  [2, 1, 60, 1, 4.6e-2, 4.662e-2],
  [2, 1, 15, 32, 1.1e-2, 1.087e-2],
  [2, 1, 30, 32, 3e-3, 2.765e-3],
  [2, 1, 120, 32, 2.5e-4, 2.376e-4],
  [2, 2, 60, 32, 1e-3, 1.053e-3],
  [2, 2, 60, 16, 1.2e-3, 1.218e-3],
  [2, 2, 60, 8, 1.9e-3, 1.893e-3],
  [2, 2, 30, 32, 4e-3, 4.092e-3],
  [2, 2, 42, 32, 2e-3, 2.1e-3],
  [2, 2, 84, 32, 5.6e-4, 5.627e-4],
  [2, 2, 15, 8, 1.7e-2, 1.803e-2],
  [4, 2, 60, 32, 8.8e-5, 7.83e-5],
  [4, 2, 30, 32, 1.2e-4, 1.083e-4],
  [4, 2, 15, 32, 6.5e-4, 6.0e-4],
  [4, 2, 8, 32, 8.3e-3, 8.49e-3],
];

/** q^(−d/2) exp(−r²/q) with q = 1 + i. */
function exact(position) {
  const r2 = position.reduce((total, x) => total + x * x, 0);
  return polar(2 ** (-position.length / 4) * Math.exp(-r2 / 2), r2 / 2 - (position.length * Math.PI) / 8);
}

for (const device of [CPU64, WEBGPU]) {
  for (const [spaceOrder, dimensions, n, steps, published, recomputed] of ROWS) {
    device.test(`${device.name}: order ${spaceOrder}, ${dimensions}-D, n = ${n}, ${steps} steps`, async () => {
      const names = ['x', 'y'].slice(0, dimensions);
      const result = await on(device, {
        grid: Object.fromEntries(names.map((name) => [name, axis(-4.5, 4.5, 2 * n + 1)])),
        equations: '2*i*φ_z + laplace(φ) = 0',
        initial: { φ: `exp(${names.map((name) => `-${name}^2`).join('')})` },
        boundary: { all: 'φ = 0' },
        time: { name: 'z', to: 0.5, steps },
        solver: { spaceOrder },
      });
      let error = 0;
      eachNode(result, (re, im, ...position) => {
        const [a, b] = exact(position);
        // The basic scheme's table compares moduli, and Numerov's complex values.
        error = Math.max(
          error,
          spaceOrder === 2 ? Math.abs(Math.hypot(re, im) - Math.hypot(a, b)) : Math.hypot(re - a, im - b),
        );
      });
      expect(Math.abs(error / recomputed - 1)).toBeLessThan(0.01);
      if (published) expect(Math.abs(error / published - 1)).toBeLessThan(0.15);
    });
  }
}
