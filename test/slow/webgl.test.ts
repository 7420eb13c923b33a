// gpu.js on WebGL 2, in a Chromium whose WebGPU is hidden.
import { afterAll, expect } from 'vitest';
import { openCpu } from '../../kernels/cpu/backend.js';
import { solve } from '../../src/index.js';
import { beam, heat } from '../gpujs/models.js';
import { largestGap, WORKLOAD_SHAPE, workload } from '../gpujs/workload.js';
import { ALL_FAULTS } from '../support/fast-math.js';
import { valuesOf } from '../support/models.js';
import { browserTest, openBrowser } from '../support/page.js';

let browser = null;
afterAll(() => browser?.close());

/** Runs `script(argument)` in a fresh page. */
async function inPage(script, argument) {
  if (!browser) {
    browser = await openBrowser('test/gpujs/page-entry.ts');
    await browser.page.addInitScript(() => delete Navigator.prototype.gpu);
  }
  await browser.visit('/');
  const result = await browser.page.evaluate(script, argument);
  expect(browser.complaints).toEqual([]);
  return result;
}

browserTest('the kernels of a coupled step agree with f64', async () => {
  const cpu = await openCpu(WORKLOAD_SHAPE, 'f64');
  const expected = await workload(cpu).finally(() => cpu.dispose());
  const found = await inPage(async (shape) => linesweep.workload(await linesweep.openGpuJs(shape)), WORKLOAD_SHAPE);
  expect(largestGap(expected.results, found.results)).toBeLessThan(1e-5);
  expect(found.noticedNaN).toBe(true);
});

browserTest('a fast-math compiler spoils only GLSL that is stripped of its protection', async () => {
  const faults = await inPage(async () => {
    const { prototype } = WebGL2RenderingContext;
    const { shaderSource } = prototype;
    const found = [];
    for (const rewrite of [linesweep.fastMath, linesweep.unprotectedFastMath]) {
      prototype.shaderSource = function (shader, code) {
        shaderSource.call(this, shader, code.includes('user_zero') ? rewrite(code) : code);
      };
      found.push(await linesweep.arithmeticFaults(linesweep.openGpuJs));
    }
    return found;
  });
  expect(faults).toEqual([[], ALL_FAULTS]);
});

browserTest('a long heat run agrees with f64, stops making textures, and frees them all', async () => {
  const model = heat(200, 'gpujs');
  const found = await inPage(async (model) => {
    const WebGpuInterface = window.GPU;
    // gpu.js keeps a context of its own for probing features.
    (await linesweep.openGpuJs([1, 1, 4])).dispose();
    const { prototype } = WebGL2RenderingContext;
    const live = new Set();
    let made = 0;
    for (const kind of ['Texture', 'Buffer', 'Framebuffer', 'Program']) {
      const [create, remove] = [prototype[`create${kind}`], prototype[`delete${kind}`]];
      prototype[`create${kind}`] = function () {
        const created = create.call(this);
        live.add(created);
        made++;
        return created;
      };
      prototype[`delete${kind}`] = function (object) {
        live.delete(object);
        remove.call(this, object);
      };
    }
    const simulation = await linesweep.createSimulation(model);
    await simulation.advance({ steps: 20 });
    const early = made;
    await simulation.advance();
    const values = [...linesweep.valuesOf(await simulation.result())[0]];
    simulation.dispose();
    return { values, early, later: made - early, live: live.size, keptInterface: window.GPU === WebGpuInterface };
  }, model);
  expect(largestGap(valuesOf(await solve(heat(200, 'cpu')))[0], found.values)).toBeLessThan(1e-4);
  expect(found.early).toBeGreaterThan(0);
  expect(found).toMatchObject({ later: 0, live: 0, keptInterface: true });
});

browserTest('without WebGPU, auto takes gpujs on hardware WebGL 2, and cpu on software', async () => {
  const chosen = await inPage(
    async (model) => {
      const choose = async () => {
        const simulation = await linesweep.createSimulation(model);
        const { backend, notes } = (await simulation.result()).summary;
        simulation.dispose();
        return `${backend}: ${notes[0]}`;
      };
      const onSoftware = await choose();
      const { getParameter } = WebGL2RenderingContext.prototype;
      WebGL2RenderingContext.prototype.getParameter = function (name) {
        const value = getParameter.call(this, name);
        return /swiftshader/i.test(value) ? 'A graphics card' : value;
      };
      return [onSoftware, await choose()];
    },
    beam(1, 'auto', 512),
  );
  expect(chosen).toEqual([
    expect.stringMatching(/^cpu: .*no hardware GPU/),
    expect.stringMatching(/^gpujs: .*WebGL 2/),
  ]);
});

browserTest('a texture too large, a drop to the CPU mode and a lost context are each reported', async () => {
  const messages = await inPage(
    async (model) => {
      const failureOf = (work) =>
        work().then(
          () => 'no error',
          ({ message }) => message,
        );
      const shape = [1, 4096, 4096];
      const tooLarge = await failureOf(async () => (await linesweep.openGpuJs(shape)).allocate({ shape, planes: 80 }));

      const { getContext } = HTMLCanvasElement.prototype;
      let gl = null;
      HTMLCanvasElement.prototype.getContext = function (...args) {
        gl = getContext.apply(this, args);
        return gl;
      };
      const simulation = await linesweep.createSimulation(model);
      gl.getExtension('WEBGL_lose_context').loseContext();
      const lost = await failureOf(() => simulation.advance());

      // This is how gpu.js learns that it cannot pass an argument to WebGL.
      (await linesweep.loadLibrary()).WebGL2Kernel.lookupKernelValueType = () => null;
      return { tooLarge, lost, dropped: await failureOf(() => linesweep.solve(model)) };
    },
    beam(2, 'gpujs', 8),
  );
  expect(messages).toEqual({
    tooLarge: expect.stringMatching(/needs a texture of \d+ × \d+, and this adapter's are at most \d+ × \d+/),
    lost: expect.stringMatching(/took away the WebGL context/),
    dropped: expect.stringMatching(/dropped to its CPU mode for the kernel ".*": argument .* is not supported/),
  });
});
