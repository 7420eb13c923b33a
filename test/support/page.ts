import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { delimiter, join } from 'node:path';
import { build } from 'esbuild';
import { chromium, firefox } from 'playwright-core';
import { testNeeding } from './needs.js';

const onPath = (...names) =>
  process.env.PATH.split(delimiter)
    .flatMap((folder) => names.map((name) => join(folder, name)))
    .find(existsSync);

const executablePath = process.env.CHROMIUM ?? onPath('chromium', 'chromium-browser', 'google-chrome');
const firefoxPath = process.env.FIREFOX ?? onPath('firefox-esr', 'firefox');

const FLAGS = [
  '--enable-unsafe-webgpu',
  '--use-webgpu-adapter=swiftshader',
  '--use-angle=swiftshader',
  '--enable-unsafe-swiftshader',
];
const ISOLATION = { 'Cross-Origin-Opener-Policy': 'same-origin', 'Cross-Origin-Embedder-Policy': 'require-corp' };

export const browserTest = testNeeding(executablePath ? undefined : 'Chromium is not on PATH, and CHROMIUM is not set');

export const hasBrowser = executablePath !== undefined;

export const BROWSERS = {
  Chromium: {
    test: browserTest,
    isThere: hasBrowser,
    launch: (options) => chromium.launch({ executablePath, args: ['--disable-gpu'], ...options }),
  },
  // A stock Firefox, by WebDriver BiDi. Playwright 1.65 and 1.66 send it a command that Firefox 153 lacks.
  Firefox: {
    test: testNeeding(firefoxPath ? undefined : 'Firefox is not on PATH, and FIREFOX is not set'),
    isThere: firefoxPath !== undefined,
    launch: (options) =>
      firefox.launch({
        channel: 'moz-firefox',
        executablePath: firefoxPath,
        // Playwright waits for ever on a page that comes back from the back-forward cache.
        firefoxUserPrefs: { 'network.dns.disabled': true, 'browser.sessionhistory.max_total_viewers': 0 },
        ...options,
      }),
  },
};

/** A list that gathers the errors of a page. */
export function complaintsOf(page) {
  const complaints = [];
  page.on('pageerror', (error) => complaints.push(error.message));
  page.on('console', (message) => message.type() === 'error' && complaints.push(message.text()));
  return complaints;
}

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
  return {
    page,
    complaints: complaintsOf(page),
    visit: (path) => page.goto(`http://127.0.0.1:${server.address().port}${path}`),
    async close() {
      await browser.close();
      server.close();
    },
  };
}
