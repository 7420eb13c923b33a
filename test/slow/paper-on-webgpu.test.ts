// Miginsky's tables in f32 on the GPU. papers.test.ts has them in f64.
import { expect } from 'vitest';
import { beamTables } from '../../src/papers/adi-rosenbrock.js';
import { passes } from '../../src/papers/table.js';
import { WEBGPU } from '../support/devices.js';

for (const table of beamTables(WEBGPU.solver)) {
  WEBGPU.test(`webgpu: ${table.title}`, async () => {
    const rows = await table.compute();
    expect(rows.length).toBeGreaterThan(0);
    expect(rows.filter((row) => !passes(row))).toEqual([]);
  });
}
