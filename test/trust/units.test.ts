import { expect, test, vi } from 'vitest';
import * as adapter from '../../kernels/webgpu/adapter.js';
import { createSimulation } from '../../src/index.js';
import { CPU32, CPU64 } from '../support/devices.js';
import { axis } from '../support/models.js';
import { copper } from './stiff-cases.js';
import { ripple, testUnitCases } from './unit-cases.js';

testUnitCases(CPU64);
testUnitCases(CPU32);

const large = (side) => ({ x: axis(0, side, 512), y: axis(0, side, 512) });

test.each([
  [ripple(300, large(1)), /beside a size of 300/],
  [{ ...ripple(0, large(1)), initial: { T: '1e36*sin(pi*x)' } }, /f32 overflows/],
  [{ ...copper({ steps: 100 }), grid: large(1e-3) }, /too stiff along several axes/],
])('auto keeps a model off a hardware GPU that would get it wrong (%#)', async (model, reason) => {
  vi.spyOn(adapter, 'hasHardwareGpu').mockResolvedValue(true);
  const simulation = await createSimulation(model);
  const { summary } = await simulation.result();
  simulation.dispose();
  expect(summary).toMatchObject({ backend: 'cpu', precision: 'f64' });
  expect(summary.notes.join()).toMatch(reason);
});
