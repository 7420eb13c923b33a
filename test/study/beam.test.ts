import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { variantOf } from '../../src/cli/study-model.js';
import { draftSweep } from '../../src/cli/sweep-cases.js';
import { loadModel, parseModel, solve } from '../../src/index.js';
import { encodeNpy } from '../../src/io/npy.js';
import { verifyModel } from '../../src/study/verify/verify.js';
import { foldersIn, modelFile } from './support.js';

/** A Gaussian beam in a slab, over one Rayleigh length. */
const BEAM = `parameters: { w: 20 um, zR: pi*w^2/(1 um) }
beam:
  wavelength: 1 um
  window: 300 um
  geometry: slab
  points: 97
  source: { type: field, value: exp(-x^2/w^2) }
  path: [{ type: space, length: zR/2 }, { type: space, length: zR/2 }]
`;

/** Against exp(−x²/(w²q))/√q, with q = 1 + i. */
function trueError({ fields: { A }, coordinates }) {
  const errors = coordinates.x.map((x, at) => {
    const half = (x / 20e-6) ** 2 / 2;
    const [size, phase] = [Math.exp(-half) / 2 ** 0.25, half - Math.PI / 8];
    return Math.hypot(A.re.get(at) - size * Math.cos(phase), A.im.get(at) - size * Math.sin(phase));
  });
  return Math.max(...errors);
}

const verify = (model, options) => verifyModel(model, (changes) => solve(variantOf(model, changes)), options);

test.each([
  ['given steps', 'time', ['beam.path[0].steps=8', 'beam.path[1].steps=6']],
  ['a tolerance', 'space', []],
  ['both', 'time', ['beam.path[0].steps=8']],
])('a beam with %s is limited by %s, and the settings reach the target', async (_, limitedBy, changes) => {
  const model = variantOf(parseModel(BEAM), changes);
  const verdict = await verify(model, { target: 1e-6 });
  expect(verdict).toMatchObject({ limitedBy, converging: true });
  expect(verdict.space.order).toBeCloseTo(4, 0);
  expect(verdict.error / trueError(await solve(model))).toBeCloseTo(1, 1);
  expect(trueError(await solve(variantOf(model, verdict.advice.settings)))).toBeLessThan(1e-6);
});

test('a random screen keeps the grid from being refined', async () => {
  const verdict = await verify(variantOf(parseModel(BEAM), ['beam.path[0]={ type: screen, r0: 1 mm }']));
  expect(verdict).toMatchObject({ limitedBy: null, space: { status: 'not-refined' } });
  expect(verdict.warnings.join()).toMatch(/beam.path.0 is a random screen/);
});

test("a sweep over a beam's source keeps the file that lies beside the model", async () => {
  const { folder, model, out } = modelFile(BEAM.replace(/type: field, .*\)/, 'type: file, file: start.npy'));
  const re = Float64Array.from({ length: 97 }, (_, at) => Math.exp(-(((at - 48) / 8) ** 2)));
  writeFileSync(join(folder, 'start.npy'), Buffer.concat([...encodeNpy({ shape: [97], re })]));
  (await draftSweep(model, { out, vary: ['beam.source.power=2,3'] })).store();
  const { summary } = await solve(await loadModel(join(foldersIn(out)[1], 'case.json')));
  expect(summary.beam.power).toBeCloseTo(3, 5);
  await expect(draftSweep(model, { out, vary: ['beam.source.powr=2,3'] })).rejects.toThrow(/--vary .*"power"/);
});
