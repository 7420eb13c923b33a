// Models in other encodings, and with the symbols of print, mean what clean ones do.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { applyAssignments } from '../../src/cli/overrides.js';
import { ModelError } from '../../src/errors.js';
import { loadModel } from '../../src/model/load.js';
import { readProblem } from '../../src/model/problem.js';
import { parseModel } from '../../src/model/source.js';
import type { Model } from '../../src/model/types.js';

const folder = mkdtempSync(join(tmpdir(), 'linesweep-'));
afterAll(() => rmSync(folder, { recursive: true }));

const CLEAN = `grid:
  x: { from: -1, to: 2*pi, points: 9 }
parameters:
  μ: 1.5e-6
  a: 1
equations:
  - u_t = μ*u_xx + a
initial:
  u: 0
boundary:
  all: u = 0
time: { to: "max(1, 2)", steps: 10000 }
solver: { method: adi-rosenbrock, spaceOrder: 2 }
`;

function changed(from: string, to: string): string {
  expect(CLEAN).toContain(from);
  return CLEAN.replaceAll(from, to);
}

/** Equal expressions are one object, so equal meanings are equal to the last bit. */
async function meaning(model: Model | string): Promise<unknown> {
  const { axes, equations, time, solver, findings } = await readProblem(model);
  return { axes, equations: equations.map(({ scalar }) => scalar), time, solver, warnings: [...findings.warnings] };
}

function load(bytes: Uint8Array): Promise<Model> {
  writeFileSync(join(folder, 'm.yaml'), bytes);
  return loadModel(join(folder, 'm.yaml'));
}

const WESTERN = changed('μ', 'µ').replace('-1', '–1').replace('1.5e-6', '1.5 µm').replace('"max(1, 2)"', '“max(1, 2)”');
const windows = (text: string): Buffer =>
  Buffer.from(text.replace('–', '\x96').replace('“', '\x93').replace('”', '\x94'), 'latin1');

test.each([
  ['UTF-8 with a mark', Buffer.from(`\ufeff${WESTERN}`)],
  ['UTF-16LE with a mark and CRLF', Buffer.from(`\ufeff${WESTERN.replaceAll('\n', '\r\n')}`, 'utf16le')],
  ['UTF-16BE with a mark', Buffer.from(`\ufeff${WESTERN}`, 'utf16le').swap16()],
  ['UTF-16LE', Buffer.from(WESTERN, 'utf16le')],
  ['UTF-16BE', Buffer.from(WESTERN, 'utf16le').swap16()],
  ['Windows-1252', windows(WESTERN)],
  ['UTF-8 with a line of Windows-1252', Buffer.concat([windows('# Größe\n'), Buffer.from(WESTERN)])],
])('a file in %s', async (_, bytes) => {
  expect(await meaning(await load(bytes))).toEqual(await meaning(CLEAN));
});

test('another code page gets a warning, and what is not text is refused', async () => {
  const cyrillic = windows(`# \xf2\xe5\xef\xeb\xee\n${WESTERN}`);
  expect([...(await readProblem(await load(cyrillic))).findings.warnings]).toEqual([expect.stringMatching(/1252/)]);
  await expect(load(Uint8Array.of(0xff, 0xfe, 0, 0, 0x61, 0, 0, 0))).rejects.toThrow(/m.yaml: .*UTF-32/);
});

test.each([
  ['from: -1', 'from: −1'],
  ['2*pi', '2π'],
  ['μ:', 'µ:'],
  ['μ*u_xx', '𝜇·𝑢ₓₓ'],
  ['1.5e-6', '1.5\u2009×\u200910⁻⁶'],
  ['10000', '10\u202f000'],
  ['10000', '10⁴'],
  ['"max(1, 2)"', '‘max(1, 2)’'],
  ['  ', '\u00a0\u2003'],
  ['grid:', '\u200bgrid\u00a0:'],
  ['  - u_t', '  – u_t'],
  ['  - u_t', '  • u_t'],
  [' + a', '\n    − 0 + a'],
  ['adi-rosenbrock', 'adi‑rosenbrock'],
  ['spaceOrder: 2', 'spaceOrder: “2”'],
  ['\n', '\r'],
  ['\n', '\u2028'],
  [CLEAN, `\`\`\`yaml\n${CLEAN}\`\`\`\n`],
])('%j pasted as %j', async (from, to) => {
  expect(await meaning(changed(from, to))).toEqual(await meaning(CLEAN));
});

test.each([
  ['−x² + x⁻³', '-x^2 + x^-3'],
  ['x¹² ÷ 3 × 2', 'x^12/3*2'],
  ['1.1×10⁻⁶ m + 3.3·10^−7 + 1e−3', '1.1e-6 + 3.3e-7 + 1e-3'],
  ['2 µm² s⁻¹ + 3 mW·ms', '2e-12 + 3e-6'],
  ['2π²*x + sin²(x)', '2*pi^2*x + sin(x)^2'],
  ['if(0 ≤ x ≤ 1 and x ≠ ½, √(x), 30°)', 'if(0 <= x <= 1 and x != 0.5, sqrt(x), 30 deg)'],
  ['２＊（x － 1）', '2*(x - 1)'],
  ['if(x<1,0,1) + max(0,5)', 'if(x < 1, 0, 1) + 5'],
])('%s is %s', async (pasted, typed) => {
  expect(await meaning(changed('a: 1', `a: ${pasted}`))).toEqual(await meaning(changed('a: 1', `a: ${typed}`)));
});

test('keys of an object and of --set are respelt too', async () => {
  const expected = await meaning(changed('1.5e-6', '-2e-3'));
  expect(await meaning({ ...parseModel(CLEAN), parameters: { µ: '−2 mm', a: 1 } })).toEqual(expected);
  const model = parseModel(CLEAN);
  applyAssignments(model, ['“parameters.µ=−2×10⁻³”', 'grid.x={\u00a0from: −1, to: “2π”, points: ９ }']);
  expect(await meaning(model)).toEqual(expected);
  expect(() => applyAssignments(model, ['time={to: 0,5}'])).toThrow(/--set time=.*decimal comma/);
});

test('text keeps its own quotes and dashes', () => {
  const model = parseModel('description: Bob’s “thin” – film\nparameters: { d: { file: “data\\new–2.csv” } }');
  expect(model).toEqual({ description: 'Bob’s “thin” – film', parameters: { d: { file: 'data\\new–2.csv' } } });
});

test.each([
  ['a: 1', 'a: 0,5', '5:7', /decimal comma/],
  ['a: 1', 'a: sin(0,5*x)', '5:11', /decimal comma/],
  ['a: 1', 'a: max(0,5, x)', '5:11', /decimal comma/],
  ['from: -1', 'from: -1,5', '2:16', /"1,5" looks like a decimal comma/],
  ['steps: 10000', 'stops: [0,5, 1,5]', '12:35', /"0,5" looks like a decimal comma/],
  ['all: u = 0', 'all: [u = 0,5]', '11:14', /decimal comma/],
  ['  a: 1', '\ta: 1', '5:1', /indented with a tab/],
  ['a: 1', 'a: 2x', '5:7', /Write 2\*x/],
  ['a: 1', 'a: sin(2πx)', '5:11', /Write 2\*π\*x/],
  ['a: 1', 'a: 1/2π', '5:8', /Write \/\(2π\)/],
  ['a: 1', 'a: x/2×10³', '5:8', /unclear whether \/ takes all/],
  ['a: 1', 'a: 1.5×10−6', '5:10', /exponent is no longer raised/],
  ['a: 1', 'a: 1·5', '5:6', /decimal or a product/],
  ['a: 1', 'a: 10 000', '5:9', /no spaces/],
  ['a: 1', 'a: \u00ad1', '5:6', /U\+00AD/],
  ['a: 1', 'µ: 1', '5:3', /two spellings/],
  ['a: 1', 'a: “1.5×10⁻⁶\u200b × 𝑥² − oops”', '5:24', /unknown name "oops"/],
  ['μ: 1.5e-6', 'µ: oops', '4:6', /unknown name "oops"/],
])('%j as %j is refused at %s', async (from, to, position, cause) => {
  const error = await readProblem(changed(from, to)).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(ModelError);
  expect(error.message).toMatch(cause);
  expect(`${error.place.line}:${error.place.column}`).toBe(position);
});

test('a list with no spaces is a list, with a warning if it could be one number', async () => {
  const withStops = (stops: string): ReturnType<typeof readProblem> => readProblem(changed('steps: 10000', stops));
  expect((await withStops('stops: [0.5,1,1.5]')).findings.warnings.size).toBe(0);
  expect([...(await withStops('stops: [1,2]')).findings.warnings]).toEqual([expect.stringMatching(/decimal comma/)]);
});
