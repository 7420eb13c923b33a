// Input past a limit, names that mean something to JavaScript or a file system, and random damage.
import { mkdtempSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { applyAssignments } from '../../src/cli/overrides.js';
import { loadModel, ModelError, parseModel, solve } from '../../src/index.js';
import { LIMITS } from '../../src/limits.js';
import { readProblem } from '../../src/model/problem.js';

const folder = mkdtempSync(join(tmpdir(), 'linesweep-'));
afterAll(() => rmSync(folder, { recursive: true }));

const lines = (count: number, line: (at: number) => string): string[] =>
  Array.from({ length: count }, (_, at) => line(at));

const model = (parameters: readonly string[], initial = 'u: 1'): string => `grid: { x: { from: 0, to: 1, points: 5 } }
parameters:
  ${parameters.join('\n  ')}
equations: [u_t = u_xx + a]
initial: { ${initial} }
boundary: { all: u_x = 0 }
time: { to: 0.1, steps: 1 }
`;

/** Parameters that each use the one before, ending in `a`. */
const chain = (length: number, first: string, next: (previous: string) => string): string[] => [
  `p0: ${first}`,
  ...lines(length, (at) => `p${at + 1}: ${next(`p${at}`)}`),
  `a: p${length}`,
];

test.each([
  [/longer than the limit of 1 MiB/, `# ${'x'.repeat(LIMITS.modelBytes)}`],
  [/nested over 32 levels/, '['.repeat(100_000)],
  [/YAML symbols/, `[${','.repeat(LIMITS.yamlSymbols)}`],
  [/aliases make this larger/, ['a0: &a0 1', ...lines(50, (n) => `a${n + 1}: &a${n + 1} [*a${n}, *a${n}]`)].join('\n')],
  [/over 1000 YAML aliases/, `a: &a 1\nb: [${'*a, '.repeat(1001)}]`],
  [/names no finished value/, 'a: &a [*a]'],
  [/over 2000 keys/, model(lines(2001, (at) => `p${at}: 1`))],
  [/over 500 fields/, model(['a: 1'], lines(501, (at) => `u${at}: 1`).join(', '))],
  [/chain of over 500/, model(chain(400, 'x', (p) => `sin(${p}) + cos(${p})`))],
  [/chain of over 500/, model(chain(400, 'x', (p) => p).reverse())],
  [/parameters.p\d+: .* operations/, model(chain(99, 'exp(sin(x))/(1 + x^2)', (p) => `diff(${p}, x, 4)`))],
  [/grows past 20000 operations/, model([`a: ${'0 < ('.repeat(60)}x${') < 1'.repeat(60)}`])],
  [/nodes are over the limit/, model(['a: 1']).replace('points: 5', 'points: 1e15')],
  [/"__proto__" cannot be a name/, model(['a: 1', '__proto__: { b: 1 }'])],
  [/"U" and "u" differ only in case/, model(['a: 1'], 'u: 1, U: 1')],
  [/"Aux" cannot be a file name/, model(['a: 1'], 'Aux: 1')],
  [/longer than 200 bytes/, model(['a: 1'], `${'ψ'.repeat(101)}: 1`)],
  [/cannot be a name/, model(['a: 1'], '../u: 1')],
])('refused: %s', async (cause, text) => {
  const error = await readProblem(text).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(ModelError);
  expect(error.message).toMatch(cause);
});

test('a file past its limit is refused by its size', async () => {
  const file = join(folder, 'large.csv');
  writeFileSync(file, '');
  truncateSync(file, LIMITS.tableBytes + 1);
  await expect(loadModel(file)).rejects.toThrow(/large.csv: .*limit of 1 MiB/);
  await expect(readProblem(model([`a: { file: '${file}' }`]))).rejects.toThrow(/large.csv: .*limit of 256 MiB/);
});

test('an object that holds itself is refused', async () => {
  const circular = parseModel(model(['a: 1']));
  Object.assign(circular, { parameters: circular });
  await expect(readProblem(circular)).rejects.toThrow(/holds itself/);
});

test('parameters that double each other cost only their number', async () => {
  const { u } = (await solve(model(chain(50, 'x', (p) => `(sin(${p}) + cos(${p}))/2`)))).fields;
  let fixedPoint = 0;
  for (let round = 0; round < 50; round++) fixedPoint = (Math.sin(fixedPoint) + Math.cos(fixedPoint)) / 2;
  expect(u.get(2)).toBeCloseTo(1 + 0.1 * fixedPoint, 10);
});

test('names that JavaScript objects have are ordinary names', async () => {
  for (const field of ['constructor', 'summary']) {
    const text = model(['toString: 2', 'valueOf: 3', 'a: toString*valueOf']).replace(/\bu(?=[_:])/g, field);
    expect((await solve(text)).fields[field].get(2)).toBeCloseTo(1.6, 10);
  }
  const target = parseModel(model(['a: 1']));
  expect(() => applyAssignments(target, ['__proto__.polluted=1'])).toThrow(ModelError);
  expect(() => applyAssignments(target, ['time={ __proto__: { polluted: 1 } }'])).toThrow(ModelError);
  applyAssignments(target, ['constructor.prototype.polluted=1']);
  await expect(readProblem(target)).rejects.toThrow(/unknown key "constructor"/);
  expect({}).not.toHaveProperty('polluted');
});

async function expectProblemOrModelError(text: string): Promise<void> {
  const outcome = await readProblem(text).catch((thrown) => thrown);
  if (outcome instanceof Error) expect(outcome).toBeInstanceOf(ModelError);
  else expect(outcome.fields.length).toBeGreaterThan(0);
}

test('any damage to a model gives a problem or a ModelError', async () => {
  const whole = model(['b: &b 2', 'c: *b', 'a: "b*x"']);
  const piece = fc.oneof(
    fc.string({ unit: 'binary', maxLength: 2 }),
    fc.constantFrom(...'\n\r\t :,-?[]{}#&*!|>%"\'“”–\u200b', '\n---\n', '!!set ', '*b', '.nan', '~', '__proto__'),
  );
  const damaged = fc
    .array(fc.tuple(fc.nat(whole.length), fc.nat(6), piece), { minLength: 1, maxLength: 3 })
    .map((edits) => edits.reduce((text, [at, cut, put]) => text.slice(0, at) + put + text.slice(at + cut), whole));
  await fc.assert(fc.asyncProperty(damaged, expectProblemOrModelError), { seed: 11, numRuns: 120 });
});

test('any expression gives a problem or a ModelError', async () => {
  const leaf = fc.constantFrom(...'x t u u_x i π 2π 0 ½ 1e308 9Tm⁹ 1e308Tm 2×10⁻³ 2m^ 0,5 constructor 𝑥 °'.split(' '));
  const joint = fc.constantFrom(...'+−×/^≤,=² ', ' and ', '⁻¹·');
  const opening = fc.constantFrom('', '-', 'diff', 'grad', 'div', 'laplace', 'if', 'max', 'sin²', '√', 'valueOf');
  const { text } = fc.letrec<{ text: string }>((tie) => ({
    text: fc.oneof(
      { maxDepth: 4 },
      leaf,
      fc.tuple(tie('text'), joint, tie('text')).map((parts) => parts.join('')),
      fc.tuple(opening, tie('text')).map(([name, inside]) => `${name}(${inside})`),
    ),
  }));
  const holds = (expression: string): Promise<void> => expectProblemOrModelError(model([`a: "${expression}"`]));
  await fc.assert(fc.asyncProperty(text, holds), { seed: 12, numRuns: 80 });
});
