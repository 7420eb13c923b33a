// Effective indices and losses are the roots of each guide's characteristic equation, found with SciPy.
import { expect, test } from 'vitest';
import { findModes } from '../../src/optics/modes/find-modes.js';
import { FIBRE, FIBRE_WINDOW, K0, modelOf, type Overrides, relative } from './support.js';

const modesOf = (index: string, beam: Partial<Overrides>) =>
  findModes(modelOf({ ...FIBRE_WINDOW, ...beam, path: [{ type: 'medium', length: '1 mm', index }] }));

const [LP01, LP11, LP21, LP02, LP31] = [1.4585859015, 1.4564525217, 1.453731852, 1.4529069744, 1.4505765701];

test('a step-index fibre has all its eight modes to 1e-5 on 72² points, degenerate ones along the axes', async () => {
  const { modes, warnings, notes } = await modesOf(FIBRE, { points: 72 });
  const exact = [LP01, LP11, LP11, LP21, LP21, LP02, LP31, LP31];
  expect(modes).toHaveLength(exact.length);
  for (const [at, { effectiveIndex, loss }] of modes.entries()) {
    expect(Math.abs(effectiveIndex - exact[at])).toBeLessThan(1e-5);
    expect(loss).toBe(0);
  }
  const [alongX, alongY] = [modes[1].field.re, modes[2].field.re];
  expect(alongX.get(40, 35)).toBeGreaterThan(0.9);
  expect(alongX.get(31, 35)).toBeCloseTo(-alongX.get(40, 35), 3);
  expect(alongY.get(35, 40)).toBeCloseTo(alongX.get(40, 35), 3);
  expect([...warnings, ...notes]).toEqual([]);
});

test('the error does not jump with where the nodes fall', async () => {
  for (const points of [100, 101, 102, 103]) {
    const { modes } = await modesOf(FIBRE, { points, geometry: 'radial' });
    expect(modes.map(({ effectiveIndex }) => effectiveIndex)).toEqual([
      expect.closeTo(LP01, 6),
      expect.closeTo(LP02, 5),
    ]);
  }
});

test('the modes of a slab solve its characteristic equation', async () => {
  const { modes } = await modesOf(FIBRE, { points: 400, geometry: 'slab' });
  expect(modes).toHaveLength(4);
  for (const [order, { effectiveIndex: n }] of modes.entries()) {
    const [inside, outside] = [Math.sqrt(1.46 ** 2 - n * n), Math.sqrt(n * n - 1.45 ** 2)];
    expect(K0 * 5e-6 * inside - Math.atan(outside / inside)).toBeCloseTo((order * Math.PI) / 2, 3);
  }
});

test('a parabolic rod has evenly spaced levels, the third of them threefold', async () => {
  const { modes, notes } = await modesOf('1.46*sqrt(1 - (r/200 um)^2)', { points: 48, modes: { count: 6 } });
  const level = (order: number): number => Math.sqrt(1.46 ** 2 - (2 * order * 1.46) / (K0 * 200e-6));
  expect(modes.map(({ effectiveIndex }) => effectiveIndex)).toEqual(
    [1, 2, 2, 3, 3, 3].map((order) => expect.closeTo(level(order), 5)),
  );
  expect(notes).toEqual([expect.stringMatching(/stopped at 6/)]);
});

test('a glass rod in air', async () => {
  const { modes } = await modesOf('if(r < 1 um, 1.45, 1)', {
    window: '4 um',
    index: 1.4,
    points: 64,
    modes: { count: 1 },
  });
  expect(Math.abs(modes[0].effectiveIndex - 1.4115818596)).toBeLessThan(1e-5);
});

test('uniform absorption is the loss of a mode, and gain is negative loss', async () => {
  for (const sign of [1, -1]) {
    const [mode] = (await modesOf(`sqrt(${FIBRE}^2 + ${sign}e-5*i)`, { points: 100, geometry: 'radial' })).modes;
    expect(relative(mode.loss, (sign * (20 / Math.LN10) * K0 * 1e-5) / (2 * LP01))).toBeLessThan(1e-5);
  }
});

test.each([
  { geometry: 'radial' as const, points: 200 },
  { geometry: 'cartesian' as const, points: 44 },
])('a core leaks through a trench: %o', async (grid) => {
  const [mode] = (
    await modesOf('if(4 um < r < 7 um, 1.44, 1.45)', { ...grid, window: '18 um', index: 1.45, modes: { count: 1 } })
  ).modes;
  expect(Math.abs(mode.effectiveIndex - 1.4479589024)).toBeLessThan(1e-5);
  expect(relative(mode.loss, 202.273)).toBeLessThan(0.01);
});

test('coreRadius finds the mode of a hollow core', async () => {
  const beam = { index: 1, points: 400, geometry: 'radial', modes: { count: 1, coreRadius: '15 um' } } as const;
  const [mode] = (await modesOf('if(r < 15 um, 1, 1.1)', beam)).modes;
  expect(mode.effectiveIndex).toBeCloseTo(0.9996749365, 7);
  expect(relative(mode.loss, 821.64)).toBeLessThan(1e-3);
});

test('the fields of a slab that runs out of the window are not counted as modes of its rib', async () => {
  const layer = 'if(abs(y) < 1 um, 1.48, 1.45)';
  const grid: Partial<Overrides> = { window: ['30 um', '12 um'], points: [40, 48] };
  const [slab] = (await modesOf(layer.replace('y', 'x'), { window: '12 um', points: 48, geometry: 'slab' })).modes;
  const { modes } = await modesOf(`if(abs(x) < 2 um and abs(y) < 1.3 um, 1.48, ${layer})`, grid);
  expect(modes).toHaveLength(1);
  expect(modes[0].effectiveIndex).toBeGreaterThan(slab.effectiveIndex);
  await expect(modesOf(layer, grid)).rejects.toThrow(/no mode is guided/);
});

test('a window too narrow for a mode near its cutoff is named, and the wider one finds it', async () => {
  const slab = (window: string) => modesOf('if(r < 1.55 um, 1.46, 1.45)', { window, points: 400, geometry: 'slab' });
  const narrow = await slab('16 um');
  expect(narrow.modes).toHaveLength(1);
  expect((await slab(narrow.warnings[0].match(/near its cutoff.*window: (.*)\./)?.[1] as string)).modes).toHaveLength(
    2,
  );
});
