// Everything about a sweep that needs no process: its values, its folders, its table and its plot.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { draftSweep } from '../../src/cli/sweep-cases.js';
import { loadModel, ModelError, solve } from '../../src/index.js';
import { encodeNpy } from '../../src/io/npy.js';
import { argumentsFor } from '../../src/study/sweep/case.js';
import { numericLeaves, statisticsOf } from '../../src/study/sweep/numbers.js';
import { panelOf } from '../../src/study/sweep/plot.js';
import { combinationsOf, readVariations } from '../../src/study/sweep/values.js';
import { foldersIn, inProcess, modelFile, ROD, tableIn } from './support.js';

test.each([
  ['1, 2,5', ['1', '2', '5']],
  ['0:0.3:4', ['0', '0.1', '0.2', '0.3']],
  ['-0.3..0.2:0.1', ['-0.3', '-0.2', '-0.1', '0', '0.1', '0.2']],
  ['1e-8:1e-5:4:log', ['1e-8', '1e-7', '0.000001', '0.00001']],
  ['0,3..5,9..5:-2', ['0', '3', '4', '5', '9', '7']],
  ['0:2 um:3', ['0 um', '1 um', '2 um']],
  ['max(x, 1),"a, b",{ file: a.npy },[1, 2]', ['max(x, 1)', '"a, b"', '{ file: a.npy }', '[1, 2]']],
])('the values %s', (text, values) => expect(readVariations([`k=${text}`])).toEqual([{ keys: ['k'], values }]));

test('any text gives values or one of our errors', () => {
  const piece = fc.constantFrom(...'0 1 2.5 - e 1e999 : .. , log um ( ) " ='.split(' '), ' ');
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 8 }), (pieces) => {
      try {
        for (const value of readVariations([`k=${pieces.join('')}`])[0].values) expect(value).not.toMatch(/NaN|Inf|^$/);
      } catch (error) {
        if (!(error instanceof ModelError)) throw error;
      }
    }),
    { numRuns: 2000 },
  );
});

test.each([
  [['--vary', 'parameters.D'], /--vary parameters.D: this is not KEY=VALUES/],
  [['--vary', 'parameters.D=1,,2'], /a value is empty/],
  [['--vary', 'parameters.D=0:1:0.1'], /0.1 is not a count.*FROM..TO:STEP/],
  [['--vary', 'parameters.D=0:1:5:log'], /reaches zero/],
  [['--vary', 'parameters.D=5..1'], /do not lead from 5 to 1/],
  [['--vary', 'parameters.D=1 um:1 mm:3'], /different units/],
  [['--vary', 'parameters.D=1..1e12'], /1000000000000 values.*100000 cases/],
  [['--vary', 'parameters.D=1..1000', '--vary', 'time.to=1..101'], /--vary time.to=1..101: this makes 101000 cases/],
  [['--vary', 'parameters.d=1,2'], /--vary parameters.d=1: .*Did you mean "D"/],
  [['--vary', 'D=1,2'], /Write parameters.D/],
  [['--vary', 'grid.x.point=9,17'], /--vary grid.x.point=9: .*Did you mean "points"/],
  [['--vary', 'time.to=1,2', '--set', 'parameters.D=oops'], /--set parameters.D=oops: .*oops/],
  [['--vary', 'initial.u=0,{ file: absent.npy }'], /cannot read .*absent.npy/],
  [['--vary', 'solver.method=auto', '--method', 'auto'], /given by another option too/],
  [['--vary', 'time.to=1', '--partition', 'gpu'], /--partition: .*Add --slurm/],
  [['--vary', 'time.to=1', '--jobs', '0'], /at least 1/],
  [['--vary', 'time.to=1', '--gather', '.'], /--gather: this runs nothing/],
  [[], /--vary are needed/],
])('bad input is refused, and nothing is written: %j', async (args, message) => {
  const { folder, model, out } = modelFile(ROD);
  await expect(inProcess('sweep', model, '--out', out, ...args)).rejects.toThrow(message);
  expect(readdirSync(folder)).toEqual(['model.yaml']);
});

test('--dry-run lists every combination, and keys that are joined share their values', async () => {
  const { model, out } = modelFile(ROD);
  const vary = ['--vary', 'parameters.D,time.to=1,2', '--vary', 'time.steps=5,6'];
  const { stdout } = await inProcess('sweep', model, '--out', out, ...vary, '--dry-run');
  expect(stdout.match(/\d/g).join('')).toBe('115116225226');
  expect(existsSync(out)).toBe(false);
});

test('a case is known by its model and the contents of its arrays, and keeps its own copy of both', async () => {
  const text = ROD.replace('sin(pi*x)', '{ file: start.npy }');
  const { folder, model, out } = modelFile(text);
  const save = (value) =>
    writeFileSync(join(folder, 'start.npy'), Buffer.concat([...encodeNpy({ shape: [1], re: Float64Array.of(value) })]));
  const folderWith = async (flags = {}) => {
    (await draftSweep(model, { out, vary: ['parameters.D=0'], ...flags })).store();
    return foldersIn(out)[0];
  };
  save(3);
  const first = await folderWith();
  writeFileSync(model, `# A comment\ndescription: other words\n${text}`);
  expect(await folderWith({ threads: 2, vary: ['time.to=1,2', 'parameters.D=0.0'] })).toBe(first);
  const others = [await folderWith({ precision: 'f32' })];
  save(4);
  others.push(await folderWith());
  writeFileSync(model, text.replace('steps: 100', 'steps: 101'));
  others.push(await folderWith());
  expect(new Set([first, ...others]).size).toBe(4);

  rmSync(join(folder, 'start.npy'));
  const kept = await loadModel(join(first, 'case.json'));
  expect((await solve({ ...kept, equations: 'u_t = -u', boundary: {} })).fields.u.get(8)).toBeCloseTo(3 / Math.E, 4);
});

test('values stay text in paths and in the table', async () => {
  const { model, out } = modelFile(ROD);
  const values = ['-1', '=1+1', '../../up', '$(touch x); `y`', 'say "a"', 'max(1, 2)', 'ψ'.repeat(300)];
  (await draftSweep(model, { out, vary: [`parameters.D=${values}`] })).store();
  expect((await inProcess('sweep', '--gather', out)).status).toBe(1);
  expect(tableIn(out).map((row) => row['parameters.D'])).toEqual(values.with(1, "'=1+1"));
  for (const own of foldersIn(out)) expect(dirname(own)).toBe(join(out, 'cases'));
  for (const name of readdirSync(join(out, 'cases'))) expect(name).toMatch(/^[\w=.,+-]{1,100}$/);
});

test('a case with a checkpoint is resumed, and one without is run', () => {
  const { folder } = modelFile(ROD);
  expect(argumentsFor(folder, 2)).toEqual(['run', 'case.json', '--out', '.', '--threads', '2']);
  writeFileSync(join(folder, 'checkpoint.bin'), '');
  expect(argumentsFor(folder, 2)).toEqual(['resume', '.', '--threads', '2']);
});

test('a damaged result spoils only its own row, and a newer plan is not overwritten', async () => {
  const { model, out } = modelFile(ROD);
  (await draftSweep(model, { out, vary: ['time.to=1,2'] })).store();
  writeFileSync(join(foldersIn(out)[0], 'summary.json'), '{ "formatVer');
  await inProcess('sweep', '--gather', out);
  expect(tableIn(out)).toMatchObject([
    { status: 'failed', message: expect.stringMatching(/summary.json: this file cannot be read.*Remove this case/) },
    { status: 'unfinished' },
  ]);
  writeFileSync(join(out, 'sweep.json'), '{ "formatVersion": 2 }');
  await expect(draftSweep(model, { out, vary: ['time.to=1'] })).rejects.toThrow(/has format 2/);
  expect(readFileSync(join(out, 'sweep.json'), 'utf8')).toBe('{ "formatVersion": 2 }');
  mkdirSync(join(out, 'empty'));
  await expect(inProcess('sweep', '--gather', join(out, 'empty'))).rejects.toThrow(/no sweep.json/);
});

test('every number of a summary becomes a column, and each field gives its statistics', () => {
  expect(numericLeaves({ method: 'm', steps: 3, beam: { radius: [1, 2], overlap: null } })).toEqual([
    ['steps', 3],
    ['beam.radius[0]', 1],
    ['beam.radius[1]', 2],
  ]);
  const [re, im] = [Float64Array.of(-7, 1), Float64Array.of(24, 0)];
  expect(statisticsOf({ shape: [2], re })).toEqual({ maxAbs: 7, rms: 5, min: -7, max: 1, mean: -3 });
  expect(statisticsOf({ shape: [2], re, im })).toEqual({ maxAbs: 25, rms: Math.sqrt(313) });
});

test('the plot runs along the numbers, with a curve for each value of the rest', () => {
  const variations = readVariations(['solver.method=a,b,c,d', 'parameters.w=100 um,1 um,10 um']);
  const rows = combinationsOf(variations).map((values, at) => ({
    values,
    results: at === 1 ? {} : { steps: 5, 'fields.u.max': 1, 'fields.u.rms': at },
  }));
  const panel = panelOf({ variations }, rows);
  expect(panel).toMatchObject({ x: { name: 'w (um)', isLogarithmic: true }, y: { name: 'fields.u.rms' } });
  expect(panel.series).toHaveLength(4);
  expect(panel.series[0]).toEqual({ label: 'method = a', x: [1, 10, 100], y: [Number.NaN, 2, 0] });
  expect(panelOf({ variations, plot: 'steps' }, rows).series[1].y).toEqual([5, 5, 5]);
  expect(() => panelOf({ variations, plot: 'stpes' }, rows)).toThrow(/--plot stpes: .*"steps"/);
});
