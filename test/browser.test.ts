// The main entry point, bundled and run in Chromium.
import { existsSync } from 'node:fs';
import { createServer } from 'node:http';
import { delimiter, join } from 'node:path';
import { build } from 'esbuild';
import { chromium } from 'playwright-core';
import { expect } from 'vitest';
import { testNeeding } from './support/needs.js';

const executablePath =
  process.env.CHROMIUM ??
  process.env.PATH.split(delimiter)
    .flatMap((folder) => ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)))
    .find(existsSync);

const FLAGS = [
  '--enable-unsafe-webgpu',
  '--use-webgpu-adapter=swiftshader',
  '--use-angle=swiftshader',
  '--enable-unsafe-swiftshader',
];
const ISOLATION = { 'Cross-Origin-Opener-Policy': 'same-origin', 'Cross-Origin-Embedder-Policy': 'require-corp' };

const MODEL = `
grid: { x: { from: -5, to: 5, points: 101 }, y: { from: -5, to: 5, points: 90 } }
equations: 2*i*A_z + laplace(A) = 0
initial: { A: exp(-x^2 - y^2) }
boundary: { all: A = 0 }
time: { name: z, to: 0.2, steps: 40 }
exact: { A: exp(-(x^2 + y^2)/(1 + 2*i*z))/(1 + 2*i*z) }
`;

testNeeding(executablePath ? undefined : 'Chromium is not on PATH, and CHROMIUM is not set')(
  'a beam runs in a page, on WebGPU and with or without threads',
  async () => {
    const bundle = await build({
      entryPoints: ['dist/src/index.js'],
      bundle: true,
      minify: true,
      format: 'esm',
      write: false,
      logLevel: 'silent',
    });
    const server = createServer(({ url }, response) => {
      const isScript = url.endsWith('.js');
      response.writeHead(200, {
        'Content-Type': isScript ? 'text/javascript' : 'text/html',
        ...(url.startsWith('/isolated') ? ISOLATION : {}),
      });
      response.end(
        isScript
          ? bundle.outputFiles[0].text
          : '<script type="module">import * as all from "/bundle.js"; window.linesweep = all;</script>',
      );
    });
    await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
    const browser = await chromium.launch({ executablePath, args: FLAGS });
    try {
      const page = await browser.newPage();
      const complaints = [];
      page.on('pageerror', (error) => complaints.push(error.message));
      page.on('console', (message) => message.type() === 'error' && complaints.push(message.text()));
      const runs = [
        ['/plain', '{ backend: webgpu }', { backend: 'webgpu', software: true }],
        ['/plain', '{ threads: 2 }', { backend: 'cpu', threads: 1 }],
        ['/isolated', '{ threads: 2 }', { backend: 'cpu', threads: 2 }],
      ];
      for (const [path, solver, expected] of runs) {
        await page.goto(`http://127.0.0.1:${server.address().port}${path}`);
        const summary = await page.evaluate(
          async (text) => (await window.linesweep.solve(text)).summary,
          `${MODEL}solver: ${solver}`,
        );
        expect(summary).toMatchObject(expected);
        expect(summary.error.A.max).toBeLessThan(1e-4);
      }
      expect(complaints).toEqual([]);
    } finally {
      await browser.close();
      server.close();
    }
  },
);
