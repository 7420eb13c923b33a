// The page in Chromium, served by the command. One tab is used throughout, so each test opens its own model.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, expect } from 'vitest';
import { solve } from '../../src/index.js';
import { decodeNpy } from '../../src/io/npy.js';
import { emptyFolder, linesweep } from '../support/command.js';
import { browserTest, hasBrowser, openBrowser } from '../support/page.js';
import { DECAY, linkTo, startServer, visitorOf } from './support.js';

const BEAM = `beam:
  wavelength: 1 um
  window: [60 um, 50 um]
  points: [20, 16]
  boundary: reflecting
  samples: 2
  source: { type: gaussian, waist: 10 um, offset: [6 um, 3 um] }
  path: [{ type: space, length: 0.1 mm, steps: 4 }]
solver:
  spaceOrder: 4
`;

const REACTION = `grid:
  x: { from: 0, to: 1, points: 12, periodic: true }
  y: { from: 0, to: 1, points: 8, periodic: true }
parameters: { feed: 0.03 }
equations: [u_t = 0.002*laplace(u) - u*v^2 + feed*(1 - u), v_t = 0.001*laplace(v) + u*v^2 - 3*feed*v]
initial: { u: 0.6 + 0.2*sin(2*pi*x) + 0.1*sin(2*pi*y), v: 0.3 }
time: { to: 1, steps: 2 }
solver:
  spaceOrder: 2
`;

/** With these, Chromium can show a WebGPU canvas as well as compute. */
const VULKAN = ['--enable-features=Vulkan', '--use-vulkan=swiftshader'];
/** The rest of the page is drawn faster without an emulated GPU. */
const PLAIN = ['--disable-gpu-compositing', '--disable-accelerated-2d-canvas'];

let [browser, server, page, visitor] = [];
const requests = [];

async function arrive(go) {
  await go();
  await page.selectOption('#pace', '0');
  // The lines of text under the picture differ in length, so it is given one size.
  await page.locator('#pictures').evaluate(({ style }) => style.setProperty('flex', '0 0 300px'));
}

beforeAll(async () => {
  if (!hasBrowser) return;
  [browser, server] = await Promise.all([openBrowser('dist/src/index.js', [...VULKAN, ...PLAIN]), startServer()]);
  ({ page } = browser);
  visitor = visitorOf(page);
  page.on('request', (request) => requests.push(request.url()));
  await page.setViewportSize({ width: 800, height: 640 });
  await arrive(() => page.goto(server.address + linkTo(`${DECAY}solver: { threads: 2 }`)));
}, 120000);

afterEach(() => expect(browser?.complaints.splice(0) ?? []).toEqual([]));

afterAll(async () => {
  server?.stop();
  await browser?.close();
}, 60000);

const lastValue = async () => decodeNpy(await visitor.download('u.npy')).re.at(-1);
const meanGap = (a, b) => a.reduce((total, value, at) => total + Math.abs(value - b[at]), 0) / a.length;

browserTest('it loads from its own server alone, runs on threads, and has every built-in problem', async () => {
  await visitor.until('#state', /Finished/);
  expect(await page.textContent('#facts')).toMatch(/CPU, f64, 2 threads.*nodes a second/);
  expect(requests.filter((url) => !url.replace('blob:', '').startsWith(server.address))).toEqual([]);
  await visitor.press('#open-gallery');
  const names = await page.locator('#shelves strong').allTextContents();
  expect(names.map((name) => `${name}.yaml`).sort()).toEqual(readdirSync('problems').sort());
  await visitor.press('#shelves strong:text-is("prothero-robinson")');
  await visitor.until('footer', /steps a second/);
});

for (const [name, model, field] of [
  ['a beam', BEAM, 'A'],
  ['a reaction', REACTION, 'v'],
]) {
  browserTest(`${name} gives the command's values and one picture on every back end`, async () => {
    const folder = emptyFolder();
    writeFileSync(join(folder, 'model.yaml'), model);
    expect(linesweep(folder, ['run', 'model.yaml', '--out', 'out']).status).toBe(0);
    const wanted = decodeNpy(readFileSync(join(folder, 'out', `${field}.npy`)));
    const pictures = [];
    for (const [backend, facts, tolerance] of [
      ['cpu', /CPU, f64/, 1e-13],
      ['webgpu', /WebGPU, f32.*software, not a GPU.*on the deviceMethod.*emulated/, 1e-5],
      ['gpujs', /WebGL 2, f32.*software, not a GPU/, 1e-5],
    ]) {
      await visitor.open(`${model}  backend: ${backend}`);
      expect(await page.textContent('#facts')).toMatch(facts);
      const got = decodeNpy(await visitor.download(`${field}.npy`));
      expect(got.shape).toEqual(wanted.shape);
      for (const part of wanted.im ? ['re', 'im'] : ['re'])
        expect(Math.max(...got[part].map((value, at) => Math.abs(value - wanted[part][at])))).toBeLessThan(tolerance);
      pictures.push(await visitor.colours());
    }
    expect(Math.min(...pictures[0])).toBeLessThan(60);
    for (const picture of pictures) expect(meanGap(picture, pictures[0])).toBeLessThan(0.5);
  });
}

browserTest('an edit changes the result, and an error is marked on its line beside the last good run', async () => {
  await visitor.open(DECAY);
  expect(await lastValue()).toBeCloseTo(2 * Math.exp(-1), 4);
  await page.focus('.cm-content');
  for (const key of ['Control+End', 'ArrowLeft']) await page.keyboard.press(key);
  await page.keyboard.insertText('*typo');
  await visitor.until('#fault', /Line 7.*unknown name "typo"/s);
  expect(await page.locator('.cm-line').nth(6).locator('.cm-lintRange-error').textContent()).toBe('typo');
  expect(await lastValue()).toBeCloseTo(2 * Math.exp(-1), 4);
  for (const _ of 'typo') await page.keyboard.press('Shift+ArrowLeft');
  await page.keyboard.type('2');
  await page.locator('#fault').waitFor({ state: 'hidden' });
  await visitor.until('#state', /Finished/);
  expect(await lastValue()).toBeCloseTo(2 * Math.exp(-2), 4);
  expect(await page.locator('.cm-lintRange-error').count()).toBe(0);
});

browserTest('by keyboard, a slider acts on the run under way, and the picture gives its values', async () => {
  await visitor.press('#step');
  await visitor.open(DECAY, '#state', /Paused/);
  await page.focus('#step');
  for (let step = 0; step < 10; step++) await page.keyboard.press('Enter');
  await visitor.until('#clock', /t = 0.1 of/);
  await page.focus('#parameter-rate');
  await page.keyboard.press('Home');
  await visitor.until('#warnings', /changed since t = 0.1/);
  await page.keyboard.press('Control+Enter');
  await visitor.until('#state', /Finished/);
  expect(`${await visitor.download('model.yaml')}`).toBe(DECAY.replace('rate: 1', 'rate: 0.1'));
  await page.focus('#picture');
  await page.keyboard.press('Enter');
  await visitor.until('#reading', new RegExp(`x = 0.5: +u = ${`${1.5 * Math.exp(-0.1 - 0.09)}`.slice(0, 6)}`));
  await page.locator('canvas[aria-label="Probes against t"]').waitFor();
  expect(`${(await visitor.download('picture.png')).subarray(1, 4)}`).toBe('PNG');
});

browserTest('a link is only data, and a huge grid asks first', async () => {
  const markup = '<img src=x onerror="window.wasRun = true">';
  await visitor.open(`${DECAY}description: '${markup}'`, '#description', /<img/);
  await visitor.open(`${DECAY}'${markup}': 1`, '#fault', /<img/);
  expect(await page.evaluate(() => [window.wasRun, document.images.length])).toEqual([undefined, 1]);
  await visitor.open(REACTION.replace(/points: \d+/g, 'points: 5000'), '#fault', /5000 × 5000 nodes.*Run it anyway/s);
  await visitor.open(BEAM.replace('[20, 16]', '8000'), '#fault', /8000 × 8000 nodes/);
  expect(await page.textContent('#facts')).toMatch(/Steps100/);
});

browserTest('with no WebGPU, the benchmark says so, and times WebGL 2 as the software that it is', async () => {
  await page.route('**/worker.js', async (route) => {
    const response = await route.fetch();
    await route.fulfill({ response, body: `delete WorkerNavigator.prototype.gpu;${await response.text()}` });
  });
  await visitor.press('#open-benchmark');
  await visitor.until('#benchmark-notes', /no WebGPU adapter.*not GPU times/);
  const [name, grid, ...figures] = await page.locator('#timings tr:nth-child(2) td').allTextContents();
  await page.keyboard.press('Escape');
  await page.unrouteAll();
  expect([name, grid]).toEqual(['WebGL 2, f32 (software)', '128²']);
  expect(Math.min(...figures.map(Number.parseFloat))).toBeGreaterThan(0);
  expect(Number(figures.at(-1).replace('−', '-'))).toBeLessThan(1e-4);
});

browserTest('a link round-trips to a static host, where the cpu has one thread', async () => {
  const text = `# ψ, 𝜓 and ünïcode\n${DECAY}solver: { threads: 2 }\n`;
  await visitor.open(text);
  await page.evaluate(() => history.replaceState(null, '', '#'));
  await visitor.press('#share');
  await visitor.until('#toast', /link/);
  await arrive(() => browser.visit(`/static/index.html${new URL(page.url()).hash}`));
  await visitor.until('#state', /Finished/);
  expect(`${await visitor.download('model.yaml')}`).toBe(text);
  expect(await page.textContent('#facts')).toMatch(/1 thread/);
});

browserTest(
  'a browser that cannot show WebGPU still draws on it; a lost device is reported, and the run restarts',
  async () => {
    const model = DECAY.replace('100', '2');
    await visitor.open(model);
    const [onHost, [worker]] = [await visitor.colours(), page.workers()];
    await worker.evaluate(() => {
      OffscreenCanvas.prototype.transferToImageBitmap = undefined;
    });
    await visitor.open(`${model}solver: { backend: webgpu }`);
    expect(await page.textContent('#facts')).toMatch(/copied back/);
    expect(meanGap(await visitor.colours(), onHost)).toBeLessThan(0.3);
    await worker.evaluate(() => {
      const { createCommandEncoder } = GPUDevice.prototype;
      GPUDevice.prototype.createCommandEncoder = function () {
        GPUDevice.prototype.createCommandEncoder = createCommandEncoder;
        this.destroy();
        return this.createCommandEncoder();
      };
    });
    await page.dispatchEvent('#pace', 'change');
    await visitor.until('#fault', /GPU was lost/);
    await visitor.press('#fault-action');
    await visitor.until('#state', /Finished/);
    expect(await lastValue()).toBeCloseTo(2 * 0.6 ** 2, 5);
  },
);

browserTest("the library's main entry point runs on a page's own thread", async () => {
  await browser.visit('/isolated');
  const model = `${REACTION}  threads: 2`;
  const { threads, v } = await page.evaluate(async (text) => {
    const { summary, fields } = await window.linesweep.solve(text);
    return { threads: summary.threads, v: [...fields.v.data] };
  }, model);
  expect(threads).toBe(2);
  expect(meanGap(v, (await solve(model)).fields.v.data)).toBeLessThan(1e-14);
});
