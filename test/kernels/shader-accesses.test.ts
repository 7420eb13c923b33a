// What the shaders do with memory, from a log of their accesses. On a GPU, that sets their speed.
import { expect } from 'vitest';
import { gpuTest } from '../support/devices.js';
import { freeBeam } from '../support/models.js';
import { tracedStep } from '../support/shader-trace.js';

/** The floats in a memory transaction, and the threads that a GPU runs in step. */
const [SECTOR, WARP] = [8, 32];

/** Of arrays as large as the field, in floats. A warp's k-th visit to one place in the code is one request. */
function trafficOf({ threads, groups, replay }) {
  const counts = { field: { reads: 0, writes: 0 }, scratch: { reads: 0, writes: 0 } };
  const isBusy = new Uint8Array(threads * groups);
  const bySite = new Map();
  replay((site, index, thread) => {
    counts[site.array === 'scratch' ? 'scratch' : 'field'][site.isWrite ? 'writes' : 'reads']++;
    if (site.isWrite) isBusy[thread] = 1;
    if (!bySite.has(site)) bySite.set(site, { visits: new Uint16Array(isBusy.length), requests: [] });
    const { visits, requests } = bySite.get(site);
    const visit = visits[thread]++;
    requests[visit] ??= new Int32Array(isBusy.length).fill(-1);
    requests[visit][thread] = index / SECTOR;
  });
  let sectors = 0;
  for (const asked of [...bySite.values()].flatMap(({ requests }) => requests))
    for (let thread = 0; thread < asked.length; thread++)
      if (asked[thread] >= 0 && (thread % WARP === 0 || asked[thread] !== asked[thread - 1])) sectors++;
  const floats = Object.values(counts).reduce((total, { reads, writes }) => total + reads + writes, 0);
  return { ...counts, busy: isBusy.reduce((a, b) => a + b, 0), fetchedPerUsed: (SECTOR * sectors) / floats };
}

const sweepsOf = async (model) => (await tracedStep(model, { labels: /sweep/, spaces: 'storage' })).map(trafficOf);

gpuTest('a 1024² beam step is a sweep an axis: two reads and a write, coalesced, on 32,768 threads', async () => {
  const floats = 2 * 1024 ** 2;
  const sweeps = await sweepsOf(freeBeam(1024, 1024));
  expect(sweeps).toHaveLength(2);
  for (const { field, scratch, busy } of sweeps) {
    expect(busy).toBeGreaterThanOrEqual(32768);
    // A thread also reads the two nodes that border its piece.
    expect(field).toEqual({ reads: 2 * floats + 2 * 2 * busy, writes: floats });
    expect(scratch).toEqual({ reads: 0, writes: 0 });
  }
  // Scattered access would give 8. Along the rows, the forward pass reads one node ahead, and so straddles sectors.
  expect(sweeps[0].fetchedPerUsed).toBe(1);
  expect(sweeps[1].fetchedPerUsed).toBeLessThan(1.5);
});

gpuTest('a strided line too long to be held in registers also passes once through scratch memory', async () => {
  const floats = 2 * 4096 * 16;
  const [{ field, scratch, busy, fetchedPerUsed }] = await sweepsOf(freeBeam(4096, 16));
  expect(field).toEqual({ reads: 2 * floats + 2 * 2 * busy, writes: floats });
  expect(scratch).toEqual({ reads: floats, writes: floats });
  expect(fetchedPerUsed).toBe(1);
});
