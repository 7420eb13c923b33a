import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { delimiter, join } from 'node:path';
import { build } from 'esbuild';
import { chromium } from 'playwright-core';
import { testNeeding } from './needs.js';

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

export const browserTest = testNeeding(executablePath ? undefined : 'Chromium is not on PATH, and CHROMIUM is not set');

export const hasBrowser = executablePath !== undefined;

/**
 * Chromium, and a server of pages in which `window.linesweep` is the bundle of `entry`. Under /static/ it is a plain
 * host of the built page.
 */
export async function openBrowser(entry, flags = []) {
  const bundle = await build({
    entryPoints: [entry],
    bundle: true,
    minify: true,
    format: 'esm',
    write: false,
    logLevel: 'silent',
  });
  const browser = await chromium.launch({ executablePath, args: [...FLAGS, ...flags] });
  const server = createServer(({ url }, response) => {
    if (url.startsWith('/static/')) {
      const type = { js: 'text/javascript', svg: 'image/svg+xml' }[url.split('.')[1]] ?? `text/${url.split('.')[1]}`;
      return response.writeHead(200, { 'Content-Type': type }).end(readFileSync(url.replace('/static', 'dist/web')));
    }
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
  const page = await browser.newPage();
  const complaints = [];
  page.on('pageerror', (error) => complaints.push(error.message));
  page.on('console', (message) => message.type() === 'error' && complaints.push(message.text()));
  return {
    page,
    complaints,
    visit: (path) => page.goto(`http://127.0.0.1:${server.address().port}${path}`),
    async close() {
      await browser.close();
      server.close();
    },
  };
}
