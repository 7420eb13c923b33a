// The simulation, the back ends, the files and the built-in studies.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { beamFiles, beamReport } from '../../src/cli/beam-files.js';
import { modes } from '../../src/cli/modes.js';
import { applyAssignments } from '../../src/cli/overrides.js';
import { createSimulation } from '../../src/index.js';
import { decodeNpy } from '../../src/io/npy.js';
import { loadModel } from '../../src/model/load.js';
import type { BeamElement, BeamModel } from '../../src/optics/model/types.js';
import { Device } from '../../src/optics/propagation/device.js';
import { emptyFolder } from '../support/command.js';
import { CPU32 } from '../support/devices.js';
import { testPathInSinglePrecision } from './single-precision.js';
import {
  distance,
  errorFrom,
  FIBRE_WINDOW,
  modelOf,
  type Overrides,
  product,
  run,
  runModel,
  throughMatrix,
} from './support.js';

const FREE: Overrides = {
  window: '8 mm',
  points: 300,
  geometry: 'slab',
  source: { type: 'gaussian', waist: '0.6 mm' },
  path: [
    { type: 'space', length: 1, steps: 100 },
    { type: 'lens', focalLength: 1 },
  ],
};

test('a beam is advanced piece by piece, and can be stopped', async () => {
  const simulation = await createSimulation(modelOf(FREE));
  await simulation.advance({ steps: 7 });
  expect(simulation.time).toBeCloseTo(0.07, 14);
  await simulation.advance({ to: 0.333 });
  const part = await simulation.result();
  expect(part.series.z.at(-1)).toBe(0.333);
  expect(
    errorFrom(
      part,
      product(throughMatrix(0.6e-3, [1, 0.333, 0, 1]), () => [1, 0]),
    ),
  ).toBeLessThan(1e-4);
  await expect(simulation.advance({ to: 2 })).rejects.toThrow(/from 0.333 to 1/);
  await expect(simulation.advance({ signal: AbortSignal.abort('halt') })).rejects.toBe('halt');
  expect(simulation.done).toBe(false);
  const fractions: number[] = [];
  await simulation.advance({ onProgress: ({ fraction }) => fractions.push(fraction) });
  expect([simulation.done, fractions.at(-1)]).toEqual([true, 1]);
  const whole = await simulation.result();
  expect([...whole.series.z]).toEqual([0, 0.25, 0.5, 0.75, 1, 1]);
  expect(
    errorFrom(
      whole,
      product(throughMatrix(0.6e-3, [1, 1, -1, 0]), () => [1, 0]),
    ),
  ).toBeLessThan(1e-4);
  simulation.dispose();
  await expect(simulation.result()).rejects.toThrow(/disposed/);
});

test('the result does not depend on the speed of the machine', async () => {
  const beam: Overrides = { ...FREE, path: [{ type: 'medium', length: 1, steps: 40, index: '1 + 1e-3*x*z^2' }] };
  const quick = await run(beam);
  let time = 0;
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => 1000 * time++);
  const slow = await run(beam).finally(() => clock.mockRestore());
  expect(distance(slow.fields.A, quick.fields.A)).toBe(0);
});

test('the side view is the intensity at y = 0', async () => {
  const { sideView, series } = await run({ ...FREE, geometry: 'cartesian', points: 129 });
  const exact = product(throughMatrix(0.6e-3, [1, 0.5, 0, 1]));
  expect(sideView.intensity.shape).toEqual([series.z.length, sideView.x.length]);
  for (const [at, x] of sideView.x.entries())
    expect(Math.abs(sideView.intensity.get(2, at) - Math.hypot(...exact(x, 0)) ** 2)).toBeLessThan(5e-3);
});

test('elements that differ only in their numbers share their kernels, and the field stays on the device', async () => {
  const work = async (repeats: number): Promise<number[]> => {
    const path = Array.from({ length: repeats }, (_, at): BeamElement[] => [
      { type: 'lens', focalLength: `${at + 2} mm` },
      { type: 'medium', length: `${at + 5} um`, index: `if(r < ${at + 4} um, 1.46, 1.45)` },
      {
        type: 'medium',
        length: '5 um',
        n2: 1e-4 * (at + 1),
        index: `if(r < 5 um - ${at + 2}e-3*z, 1.46${at + 1}, 1.45)`,
      },
    ]).flat();
    const seen = vi.spyOn(Device.prototype, 'buffer');
    // On a coarser grid the core's rim is a hard edge, which is judged on the host.
    const simulation = await createSimulation(
      modelOf({ ...FIBRE_WINDOW, points: 64, source: { type: 'gaussian', waist: '6 um' }, path }),
    );
    const device = seen.mock.contexts[0] as Device;
    const spies = [
      vi.spyOn(device.backend, 'map'),
      vi.spyOn(device.backend, 'sweep'),
      vi.spyOn(device.backend, 'reduce'),
    ];
    const read = vi.spyOn(device.buffer('field'), 'read');
    await simulation.advance();
    simulation.dispose();
    expect(read).not.toHaveBeenCalled();
    seen.mockRestore();
    return spies.map(({ mock }) => mock.calls.length);
  };
  expect(await work(2)).toEqual(await work(1));
});

testPathInSinglePrecision(CPU32);

const STUDIES: Record<string, [settings: string[], warnings: RegExp[]]> = {
  'beam-focus': [['beam.source.waist=2 mm', 'beam.window=16 mm', 'beam.points=1024', 'beam.samples=10'], []],
  'beam-fibre': [['beam.points=56', 'beam.tolerance=0.03', 'beam.samples=10'], []],
  'beam-coupler': [[], []],
  'beam-kerr': [[], [/1.53 times the critical power/]],
  'beam-turbulence': [['beam.points=96', 'beam.samples=4', 'parameters.gap=100 m', 'beam.window=30 cm'], []],
};

test('the guide shows every built-in study', () => {
  const names = readdirSync('problems')
    .filter((file) => file.startsWith('beam-'))
    .map((file) => file.replace('.yaml', ''));
  expect(Object.keys(STUDIES).sort()).toEqual(names);
  for (const name of names) expect(readFileSync('docs/beams.md', 'utf8')).toContain(`linesweep run ${name}`);
});

test.each(Object.entries(STUDIES))('%s runs, and gives its files', async (name, [settings, warnings]) => {
  const model = await loadModel(name);
  applyAssignments(model, [...settings, 'solver.threads=1']);
  const result = await runModel(model as unknown as BeamModel);
  expect(result.summary.warnings).toEqual(warnings.map((pattern) => expect.stringMatching(pattern)));
  expect(beamReport(result)).toMatch(/^power .* W.*, radius .*m/);
  const files = new Map([...beamFiles(result)].map(([file, chunks]) => [file, Buffer.concat([...chunks])]));
  for (const file of ['A.png', 'beam.png', 'side-view.png'])
    expect(files.get(file)?.toString('latin1', 1, 4)).toBe('PNG');
  const [header, ...rows] = `${files.get('beam.csv')}`
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  expect(rows).toHaveLength(result.series.z.length);
  expect(Number(rows.at(-1)?.[header.indexOf('radiusX')])).toBe(result.summary.beam.radius[0]);
});

test('the modes command prints the effective indices, highest first, and writes each mode', async () => {
  const out = emptyFolder();
  const printed = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
  await modes('beam-coupler', { out, json: true, threads: '1' });
  await modes('beam-coupler', { out, count: '1' });
  const [json, table] = printed.mock.calls.map(([text]) => `${text}`);
  printed.mockRestore();
  const [even, odd, more] = JSON.parse(json).modes;
  expect([even.effectiveIndex > odd.effectiveIndex, odd.effectiveIndex > 1.45, more]).toEqual([true, true, undefined]);
  expect(table).toContain(`0     ${even.effectiveIndex.toFixed(8)}`);
  expect(readdirSync(out)).toEqual([
    '.linesweep.json',
    'mode-0.npy',
    'mode-0.png',
    'mode-1.npy',
    'mode-1.png',
    'modes.json',
  ]);
  const { re } = decodeNpy(readFileSync(join(out, 'mode-1.npy')));
  expect(re[225]).toBeCloseTo(-re[274], 4);
  await expect(modes('heat', { out })).rejects.toThrow(/only a beam model has modes/);
});
