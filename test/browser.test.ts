// The main entry point, bundled and run in Chromium.
import { expect } from 'vitest';
import { browserTest, openBrowser } from './support/page.js';

const MODEL = `
grid: { x: { from: -5, to: 5, points: 101 }, y: { from: -5, to: 5, points: 90 } }
equations: 2*i*A_z + laplace(A) = 0
initial: { A: exp(-x^2 - y^2) }
boundary: { all: A = 0 }
time: { name: z, to: 0.2, steps: 40 }
exact: { A: exp(-(x^2 + y^2)/(1 + 2*i*z))/(1 + 2*i*z) }
`;

browserTest(
  'a beam runs in a page: on WebGPU, on WebGL 2 with WebGPU hidden, and with or without threads',
  async () => {
    const { page, visit, complaints, close } = await openBrowser('dist/src/index.js');
    try {
      await page.addInitScript(() => location.pathname === '/no-webgpu' && delete Navigator.prototype.gpu);
      const runs = [
        ['/plain', '{ backend: webgpu }', { backend: 'webgpu', software: true }],
        [
          '/no-webgpu',
          '{ backend: gpujs }',
          { backend: 'gpujs', software: true, adapter: expect.stringMatching(/WebGL 2/) },
        ],
        ['/plain', '{ threads: 2 }', { backend: 'cpu', threads: 1 }],
        ['/isolated', '{ threads: 2 }', { backend: 'cpu', threads: 2 }],
      ];
      for (const [path, solver, expected] of runs) {
        await visit(path);
        const summary = await page.evaluate(
          async (text) => (await window.linesweep.solve(text)).summary,
          `${MODEL}solver: ${solver}`,
        );
        expect(summary).toMatchObject(expected);
        expect(summary.error.A.max).toBeLessThan(1e-4);
      }
      expect(complaints).toEqual([]);
    } finally {
      await close();
    }
  },
);
