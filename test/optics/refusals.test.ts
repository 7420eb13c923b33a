import { Ajv } from 'ajv';
import ndarray from 'ndarray';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { ModelError, RunError } from '../../src/errors.js';
import { createSimulation } from '../../src/index.js';
import { beamJsonSchema } from '../../src/optics/model/schema.js';
import type { BeamElement } from '../../src/optics/model/types.js';
import { findModes } from '../../src/optics/modes/find-modes.js';
import { run } from './support.js';

const BASE = { wavelength: '1 um', window: '40 um', points: '32', source: '{ type: gaussian, waist: 5 um }' };
const text = (changes: Record<string, string>, after = ''): string =>
  `beam:\n${Object.entries({ ...BASE, ...changes })
    .map(([key, value]) => `  ${key}: ${value}\n`)
    .join('')}${after}`;
const element = (body: string, more = {}): string => text({ path: `[{ type: ${body} }]`, ...more });
const source = (body: string, more = {}): string => text({ source: `{ type: ${body} }`, ...more });
const [RADIAL, SLAB] = [{ geometry: 'radial' }, { geometry: 'slab' }];

test.each<[string, string, RegExp]>([
  [text({ wavelength: '1 micron' }), 'beam.wavelength', /"micron" follows a number but is not a unit.*nm, um/],
  [text({ wavelength: '0' }), 'beam.wavelength', /cannot be 0. Give a positive/],
  [text({ wavelength: '-1 um' }), 'beam.wavelength', /Give a positive/],
  [text({ wavelength: '' }), 'beam.wavelength', /is missing/],
  [text({ window: '[1 mm, -1 mm]' }), 'beam.window[1]', /window cannot be -0.001/],
  [text({ window: '[1, 2, 3]' }), 'beam.window', /one value, or two/],
  [text({ points: '4' }), 'beam.points', /at least 8/],
  [text({ points: '[32, 64]', ...SLAB }), 'beam.points', /only the axis x/],
  [text({ points: '100000' }), 'beam.points', /memory.*Use fewer points/],
  [text({ index: '0' }), 'beam.index', /Give a positive/],
  [text({ geometry: 'radail' }), 'beam.geometry', /Did you mean "radial"/],
  [text({ widnow: '1' }), 'beam.widnow', /Did you mean "window"/],
  [text({ tolerance: '2' }), 'beam.tolerance', /not a tolerance/],
  [text({ tolerance: '1e-7' }, 'solver: { precision: f32 }'), 'beam.tolerance', /f32 cannot meet/],
  [text({}, 'solver: { method: ros34pw2 }'), 'solver.method', /Use auto or adi-rosenbrock/],
  [text({}, 'solver: { upwind: true }'), 'solver.upwind', /Remove it/],
  [text({}, 'time: { to: 1 }'), 'time', /a beam model has no "time"/],
  [text({}, 'parameters: { z: 1 }'), 'parameters.z', /already means/],
  [text({}, 'parameters: { a: b }'), 'parameters.a', /unknown name "b"/],
  [text({ source: '' }), 'beam.source', /is missing.*type: gaussian/],
  [source('gauss'), 'beam.source.type', /unknown source "gauss". Did you mean "gaussian"/],
  [source('gaussian'), 'beam.source.waist', /is missing/],
  [source('gaussian, waist: 5 um, power: -1'), 'beam.source.power', /Give a positive/],
  [source('gaussian, waist: 5 nm'), 'beam.source', /zero at every node.*units/],
  [source('gaussian, waist: 5 um, tilt: 1 mrad', RADIAL), 'beam.source.tilt', /radial grid cannot hold a tilt/],
  [source('hermite-gauss, waist: 5 um, order: [1.5, 0]'), 'beam.source.order[0]', /whole number/],
  [source('hermite-gauss, waist: 5 um, order: 500'), 'beam.source.order', /at most 100/],
  [source('laguerre-gauss, waist: 5 um, order: [0, 1]', RADIAL), 'beam.source.order[1]', /cannot hold a vortex/],
  [source('bessel, angle: 0.1', SLAB), 'beam.source.type', /slab cannot hold a round beam/],
  [source('field, value: log(x)'), 'beam.source.value', /not finite at x = /],
  [source('field, value: y', SLAB), 'beam.source.value', /unknown name "y"/],
  [source('file, file: absent.npy'), 'beam.source.file', /cannot read/],
  [source('mode'), 'beam.source', /no guide.*medium whose index varies/],
  [source('mode, index: "if(r < 5 um, 0.99, 1)"'), 'beam.source', /mode 0 is not guided.*higher index/],
  [
    source('mode, order: 5, index: "if(r < 5 um, 1.01, 1)"', SLAB),
    'beam.source.order',
    /mode 5 is not guided.*from 0 to 2/,
  ],
  [element('lense, focalLength: 1'), 'beam.path[0].type', /unknown element "lense". Did you mean "lens"/],
  [text({ path: '[{ length: 1 }]' }), 'beam.path[0].type', /has no type. Use one of: space, medium/],
  [element('lens, focallength: 1'), 'beam.path[0].focallength', /Did you mean "focalLength"/],
  [element('lens, focalLength: 0'), 'beam.path[0].focalLength', /cannot be 0/],
  [element('lens, focalLength: 1 mm, axis: x', RADIAL), 'beam.path[0].axis', /cannot hold a cylindrical lens/],
  [element('lens, focalLength: 1 mm, axis: y', SLAB), 'beam.path[0].axis', /no y axis/],
  [element('space, length: -1 mm'), 'beam.path[0].length', /Give a positive/],
  [element('space, length: 1 mm, steps: 0'), 'beam.path[0].steps', /at least 1/],
  [element('medium, length: 1 mm, index: -1'), 'beam.path[0].index', /nowhere positive/],
  [element('medium, length: 1 mm, index: sqrt(x)'), 'beam.path[0].index', /not finite/],
  [element('medium, length: 1 mm, bendRadius: 5 um'), 'beam.path[0].bendRadius', /inside the window/],
  [element('medium, length: 1 mm, bendRadius: 5 mm', RADIAL), 'beam.path[0].bendRadius', /cannot hold a bend/],
  [element('medium, length: 1 mm, bendDirection: 1'), 'beam.path[0].bendDirection', /Give bendRadius/],
  [
    element('medium, length: 1 mm, bendRadius: 5 mm, bendDirection: 1', SLAB),
    'beam.path[0].bendDirection',
    /only along x/,
  ],
  [element('aperture'), 'beam.path[0]', /either radius/],
  [element('aperture, width: 5 um', RADIAL), 'beam.path[0].width', /cannot hold a rectangle/],
  [element('mask'), 'beam.path[0]', /amplitude, a phase/],
  [element('mask, phase: i*x'), 'beam.path[0].phase', /a phase is real/],
  [element('screen, r0: 5 um', RADIAL), 'beam.path[0].type', /cannot hold a phase screen/],
  [element('screen, r0: 5 um, seed: 2^40'), 'beam.path[0].seed', /below 2\^32/],
  [element('resample'), 'beam.path[0]', /window, points or both/],
])('%j is refused at %s', async (model, key, message) => {
  const error = await createSimulation(model).catch((failure) => failure);
  expect(error).toBeInstanceOf(ModelError);
  expect(error.place).toMatchObject({ key, line: expect.any(Number) });
  expect(error.message).toMatch(message);
});

test('an array of the wrong shape is refused with both shapes', async () => {
  const through = (each: BeamElement) =>
    run({ window: '1 mm', points: 16, source: { type: 'field', value: 1 }, path: [each] });
  const ones = (...shape: number[]) => ndarray(new Float64Array(shape.reduce((a, b) => a * b)).fill(1), shape);
  await expect(through({ type: 'mask', phase: ones(16, 15) })).rejects.toThrow(
    /path\[0\].phase: .*\(16, 15\).*\(16, 16\)/,
  );
  await expect(through({ type: 'medium', length: 1, index: ones(3, 16, 16) })).rejects.toThrow(/\(3, 16, 16\).*z last/);
});

test('modes are refused where nothing guides', async () => {
  await expect(findModes(text({}))).rejects.toThrow(/beam.path: there is no guide/);
  await expect(findModes(element('medium, length: 1 mm, index: "if(r < 5 um, 0.99, 1)"'))).rejects.toThrow(
    /path\[0\].index: no mode is guided/,
  );
});

test('a run that cannot go on says where and why', async () => {
  const failure = async (body: string): Promise<RunError> => {
    const simulation = await createSimulation(element(body, SLAB));
    return simulation
      .advance()
      .catch((error) => error)
      .finally(() => simulation.dispose());
  };
  expect((await failure('medium, length: 1 mm, index: 1 - 0.2*i, steps: 10')).message).toMatch(
    /no longer finite at z = .*path\[0\].*gain/,
  );
  const endless = await failure('medium, length: 1000, index: "if(r < 5 um, 1.01, 1)"');
  expect(endless).toBeInstanceOf(RunError);
  expect(endless.message).toMatch(/path\[0\], which is 1 km long, would need over .* steps.*unit of its length/);
  expect(endless.result?.summary.warnings[0]).toMatch(/length: 1000 has no unit/);
});

test('the JSON Schema tells a good element from a bad one', () => {
  const isValid = new Ajv({ strict: false }).compile(beamJsonSchema());
  expect(isValid(parse(element('lens, focalLength: [1, 2]')))).toBe(true);
  expect(isValid(parse(element('lens, length: 1')))).toBe(false);
});
