// The parts of the page that need no browser.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { fragmentOf, modelIn } from '../../src/web/page/link.js';
import { ModelText } from '../../src/web/page/model-text.js';
import { keptIndices } from '../../src/web/worker/charts.js';
import { cellSizes } from '../../src/web/worker/field.js';

test('any text survives a link, and a link of version 1 stays readable', async () => {
  const survives = async (text) => (await modelIn(fragmentOf(text))) === text;
  await fc.assert(fc.asyncProperty(fc.string({ unit: 'grapheme' }), survives), { numRuns: 20 });
  expect(await modelIn('#model=1.eJwrjS9RsFXQLQUAC8QCaA')).toBe('u_t = -u');
  expect(await modelIn('#elsewhere')).toBeUndefined();
});

test('a link that is cut short, too new or a bomb is refused', async () => {
  const whole = fragmentOf('equations: u_t = -u');
  for (const broken of [whole.slice(0, -4), '#model=1.%%', '#model='])
    await expect(modelIn(broken)).rejects.toThrow(/cut short/);
  await expect(modelIn(whole.replace('=1.', '=2.'))).rejects.toThrow(/version 2/);
  await expect(modelIn(fragmentOf(' '.repeat(2 ** 21)))).rejects.toThrow(/1 MiB/);
});

test('a control changes one value, and keeps the rest of the text', () => {
  const text = '# note\nparameters: { w:   "2 um" } # width\nsolver:\n';
  expect(new ModelText(text).with(['parameters', 'w'], '3 um').text).toBe(text.replace('2 um', '3 um'));
  for (const kept of ['a: # b\n  c: 1\n', 'solver: # b\n    threads: 1\n', 'solver: {threads: 1} # b'])
    expect(new ModelText(kept).with(['solver', 'method'], 'auto').text).toMatch(/^\w+: .*# b/);
  for (const given of [
    text,
    'solver:\n    threads: 1\n',
    '{ "time": { "to": 1 } }',
    'time: &same { to: 1 }\nsolver: *same',
  ]) {
    const before = parse(given);
    const { text: changed } = new ModelText(given).with(['solver', 'backend'], 'cpu');
    expect(parse(changed)).toEqual({ ...before, solver: { ...before.solver, backend: 'cpu' } });
    expect(changed.includes('# width')).toBe(given === text);
  }
});

test('a control reads a call with commas as the loader does, however the text has to be laid out', () => {
  const text = 'parameters: { a: max(1, 2), b: min(3, 2), c: 4 }\nsolver:\n';
  const model = new ModelText(text);
  expect(model.keys(['parameters'])).toEqual(['a', 'b', 'c']);
  expect(model.with(['parameters', 'c'], 5).text).toBe(text.replace('4', '5'));
  expect(model.with(['solver', 'backend'], 'cpu').get(['parameters', 'a'])).toBe('max(1, 2)');
  expect(new ModelText(`a: ${'['.repeat(100)}`).isSound).toBe(false);
});

test('a thinned curve keeps its ends and its extremes', () => {
  const keeps = (values) => {
    const kept = keptIndices(values, 4).map((at) => values[at]);
    const landmarks = (each) => [each[0], each.at(-1), Math.min(...each), Math.max(...each)];
    expect(landmarks(kept)).toEqual(landmarks(values));
    expect(kept.length).toBeLessThanOrEqual(10);
  };
  fc.assert(fc.property(fc.array(fc.integer(), { minLength: 1, size: 'medium' }), keeps));
});

test('the cells of an integral fill a line, a disc and a ball', () => {
  for (const [curvature, whole] of [2, 4 * Math.PI, (32 / 3) * Math.PI].entries()) {
    const cells = cellSizes({ from: 0, to: 2, points: 5, spacing: 0.5, periodic: false, curvature });
    expect(cells.reduce((a, b) => a + b)).toBeCloseTo(whole, 12);
  }
});
