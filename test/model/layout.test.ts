// Slips in the layout of a model are found where they were made, and their remedies give the model that was meant.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse, stringify } from 'yaml';
import { applyAssignments } from '../../src/cli/overrides.js';
import { type ModelError, parseModel, solve } from '../../src/index.js';
import { LIMITS } from '../../src/limits.js';
import { readProblem } from '../../src/model/problem.js';
import { findSlips } from '../../src/model/slips/outline.js';
import { modelShape } from '../../src/model/slips/shape.js';
import { BUILT_IN, expectFoundAndMended, faultIn, followed, JARGON, slipsOf } from './slips.js';

const GOOD = `grid:
  x: { from: 0, to: 1, points: 9 }
parameters:
  D: 1
  k: 2
  c: "3"
equations:
  - u_t = D*u_xx
  - v_t = u
initial:
  u: sin(pi*x)
  v: 0
boundary:
  all: [u = 0]
time: { to: 1, stops: [0.25, 0.5] }
`;
const EQUATIONS = '\n  - u_t = D*u_xx\n  - v_t = u';

function changed(from: string, to: string): string {
  expect(GOOD).toContain(from);
  return GOOD.replace(from, to);
}

async function refusal(text: string, position: string, message: RegExp): Promise<ModelError> {
  const error = (await faultIn(text)) as ModelError;
  expect(error.message).toMatch(message);
  expect(error.message).not.toMatch(JARGON);
  expect(`${error.place.line}:${error.place.column}`).toBe(position);
  return error;
}

test.each([
  ['D: 1', 'D = 1', '4:5', /"D" is given its value with "="/],
  ['k: 2', 'k=2 # rate', '5:4', /"="/],
  ['c: "3"', 'c := "3"', '6:6', /"="/],
  ['D: 1', 'D:1', '4:4', /space is missing after the colon of "D"/],
  ['c: "3"', 'c:"3"', '6:4', /space is missing/],
  ['D: 1', 'D 1', '4:4', /colon is missing/],
  ['D: 1', 'D:: 1', '4:4', /more than one colon/],
  ['D: 1', '- D = 1', '4:3', /take no dash/],
  ['D: 1', 'D: 1;', '4:7', /does not end with ";"/],
  ['D: 1', 'D: 1 // metres', '4:8', /comment starts with #/],
  ['u: sin', 'u(x, 0) = sin', '11:11', /"="/],
  ['u: sin', 'u(x,0): sin', '11:9', /without its arguments/],
  ['all: [u = 0]', 'all:[u = 0]', '14:6', /space is missing/],
  ['initial:', 'initial', '10:8', /colon is missing after "initial"/],
  ['time: {', 'time = {', '15:6', /"="/],
  ['{ from: 0, to: 1, points: 9 }', '{from:0, to:1 points = 9', '2:11', /colon of "from"/],
  ['from: 0', 'from = 0', '2:13', /"="/],
  ['points: 9 }', 'points: 9', '2:33', /closing } is missing/],
  ['0.5] }', '0.5 }', '15:33', /closing ] is missing/],
  ['0.5] }', '0.5] ]', '15:35', /a { is closed with ]/],
  ['points: 9 }', 'points: 9 },', '2:35', /"," is left over/],
  ['x: { from', 'x: from', '2:6', /need { } round them/],
  ['[u = 0]', 'u = 0]', '14:8', /needs \[ \] round it/],
  ['{ from: 0, to: 1, points: 9 }', '(from: 0, to: 1, points: 9)', '2:6', /round brackets/],
  ['"3"', '"3', '6:8', /closing quote/],
  ['"3"', '3"', '6:6', /opening quote/],
  ['"3"', `"3'`, '6:8', /not of the same kind/],
  ['0, to', '0 to', '2:15', /comma is missing before "to"/],
  ['0, to', '0; to', '2:15', /not semicolons/],
  ['0, to', '0,, to', '2:16', /nothing stands before/],
  ['0.25, 0.5', '0.25 0.5', '15:28', /comma is missing before "0.5"/],
  ['0, to', '0,\n  to', '3:3', /inside brackets, but is not indented/],
  [EQUATIONS, ' [u_t = D*u_xx v_t = u]', '7:25', /comma is missing before "v_t"/],
  [EQUATIONS, ' u_t = D*u_xx, v_t = u', '7:12', /needs \[ \]/],
  ['  D: 1', '   D: 1', '4:4', /"D" is indented by 3 spaces, which is 1 too many/],
  ['  k: 2', ' k: 2', '5:2', /1 too few/],
  ['  c: "3"', 'c: "3"', '6:1', /"c" is not indented/],
  ['initial:', ' initial:', '10:2', /Remove the spaces before it/],
  ['time:', '  time:', '15:3', /Remove the spaces before it/],
  ['  - v_t', '   - v_t', '9:4', /1 too many/],
  ['  - u_t', ' - u_t', '8:2', /1 too few/],
  ['- u_t', '-u_t', '8:3', /space is missing after the dash.*If the dash is a minus, write "- -u_t = D\*u_xx"/],
  ['- v_t', '-v_t', '9:3', /If the dash is a minus, write "- -v_t = u"/],
  ['- v_t', 'v_t', '9:3', /no dash/],
  ['v_t = u', 'v_t: u', '9:8', /needs =, not a colon/],
])('%j as %j is found at %s, and mended by its remedy', async (from, to, position, message) => {
  const text = changed(from, to);
  expect(parseModel(followed(text, await refusal(text, position, message)))).toEqual(parseModel(GOOD));
});

test.each([
  ['  D: 1\n  k: 2\n  c: "3"', '  D = 1', '4:5', /Write "D: 1"/],
  ['  D: 1\n  k: 2\n  c: "3"', '  D:1', '4:4', /Write "D: 1"/],
  ['\n  D: 1\n  k: 2\n  c: "3"', ' D = 1', '3:13', /Write "parameters: { D: 1 }"/],
  ['grid:', 'E = 1\ngrid:', '1:3', /write "E: 1" indented under "parameters:"/],
  ['grid:', 'steps: 4\ngrid:', '1:1', /Move it under "time"/],
  ['grid:', 'Heat in a rod\ngrid:', '1:1', /Start it with #/],
  ['grid:', 'description: Heat: a test\ngrid:', '1:18', /Write "description: 'Heat: a test'"/],
  ['D: 1', 'D: - 1', '4:6', /Write "D: -1"/],
  ['D: 1', 'D: 1, E: 2', '4:9', /Start a new line at "E:"/],
  ['D: 1', 'D: |x|', '4:6', /abs\(u\)/],
  ['D: 1', 'D: !x', '4:6', /cannot start with !/],
  ['all: [u = 0]', 'u = 0', '14:3', /Write "all: u = 0"/],
  ['all: [u = 0]', 'x.min = 0', '14:9', /as in "x.min: u = 0"/],
  ['to: 1, stops', 'to: max(1, 2, stops', '15:21', /round bracket is not closed in "max\(1, 2"/],
  ['\n  - u_t = D*u_xx\n  -', ' u_t = D*u_xx\n  -', '8:3', /second equation starts here/],
  [EQUATIONS, ' - u_t = u_xx', '7:12', /line of its own below. If the dash is a minus/],
  ['D*u_xx', 'D*u_xx\n  + 1', '9:3', /goes on with the line above, indent it by 4/],
  ['\n  x: {', ' {', '1:9', /Name the axis/],
])('%j as %j is found at %s', async (from, to, position, message) => {
  await refusal(changed(from, to), position, message);
});

test('a missing } is placed before the entry that belongs outside it', async () => {
  const text = changed('\n  x: { from: 0, to: 1, points: 9 }', ' { x: { from: 0, to: 1, points: 9, y: { to: 1 } }');
  await refusal(text, '1:39', /points: 9 }, y: { to: 1 } }"/);
});

test('a slip in the braces of a beam is not taken for a key with no value', async () => {
  await refusal('beam: { wavelength: 1 um, window: 1 mm, points:64 }', '1:47', /colon of "points"/);
});

test('a slip is named in the value of --set, and in a section that --set is to change', () => {
  expect(() => parseModel('parameters:\n  D = 1')).toThrow(/Write "D: 1"/);
  expect(() => applyAssignments(parseModel(GOOD), ['time={ to: 1 steps: 4 }'])).toThrow(/Write "{ to: 1, steps: 4 }"/);
  expect(() => applyAssignments(parseModel(GOOD), ['time={to:1}'])).toThrow(/Write "{to: 1}"/);
  expect(() => applyAssignments(parseModel(GOOD), ['parameters={k=4}'])).toThrow(/Write "{k: 4}"/);
  expect(() => applyAssignments(parseModel(GOOD), ['k=4'])).toThrow(/--set parameters.k=4/);
});

test('a spaced dash in --set gets a warning where it could be a minus', async () => {
  const warningsOf = async (assignment: string): Promise<string[]> => {
    const model = parseModel(GOOD);
    applyAssignments(model, [assignment]);
    return [...(await readProblem(model)).findings.warnings];
  };
  expect(await warningsOf('boundary.all=- u_n = u')).toEqual([
    expect.stringMatching(/Write "-u_n = u" if it is a minus/),
  ]);
  expect(await warningsOf('boundary.all=-u_n = u')).toEqual([]);
  expect(await warningsOf('time.stops=- 0.5')).toEqual([]);
});

test('a unit after a fraction gets a warning if it could belong to the whole', async () => {
  const warningsOf = async (value: string): Promise<string[]> => [
    ...(await readProblem(changed('k: 2', `k: ${value}`))).findings.warnings,
  ];
  expect(await warningsOf('1/2 ms')).toEqual([expect.stringMatching(/^line 5.*read as 1\/\(2 ms\).*\(1\/2\)\*1 ms/)]);
  for (const value of ['3/4 cm', '180/2 deg', 'π/2 mrad']) expect(await warningsOf(value), value).toHaveLength(1);
  for (const value of ['2*pi/633 nm', '1/(2 ms)', '(1/2)*1 ms', '1/2 s', '1/1 um', '1 mm/2 ms', 'D^2/4 mm', '1/50 ms'])
    expect(await warningsOf(value), value).toEqual([]);
  const beam =
    'beam: { wavelength: 1 um, window: 6 mm, points: 32, source: { type: gaussian, waist: 1 mm }, path: [{ type: lens, focalLength: 1/2 mm }] }';
  expect((await solve(beam)).summary.warnings).toContainEqual(expect.stringMatching(/read as 1\/\(2 mm\)/));
});

test('conditions in round brackets are put in square ones', async () => {
  await refusal(changed('[u = 0]', '(u = 0, u_xx = 0)'), '14:8', /Write "all: \[u = 0, u_xx = 0\]"/);
});

test('a side that is named by its coordinate gets the names of its ends', async () => {
  await refusal(changed('all: [u = 0]', 'x=0: u = 0'), '14:3', /x.min or x.max/);
});

test('a dash that may be a minus is read as one, with a warning unless it can be nothing else', async () => {
  const ending = async (equations: string): Promise<[number, readonly string[]]> => {
    const { fields, summary } = await solve(`equations:${equations}\ninitial: { u: 0 }\ntime: { to: 1 }`);
    return [fields.u.get(), summary.warnings];
  };
  const [down, up] = [expect.closeTo(-1), expect.closeTo(1)];
  expect(await ending(' -u_t = 1')).toEqual([down, []]);
  expect(await ending('\n  - -u_t = 1')).toEqual([down, []]);
  expect(await ending('\n  - u_t = 1')).toEqual([up, []]);
  const warning = expect.stringMatching(/line 2, column 3: .*read as a minus. Write "- u_t = 1" if .* "- -u_t = 1"/);
  expect(await ending('\n  -u_t = 1')).toEqual([down, [warning]]);
  const backward = changed(EQUATIONS, '\n  -u_t = u_xx').replace('  v: 0\n', '');
  await expect(solve(backward)).rejects.toThrow(/line 8, column 3: .*backward diffusion.*Write "- u_t = u_xx"/);
});

test('a time that is folded into the one above it gets a warning', async () => {
  const text = changed('{ to: 1, stops: [0.25, 0.5] }', '\n  to: 1\n  stops:\n    - 0.5\n     - 0.25');
  expect([...(await readProblem(text)).findings.warnings]).toEqual([expect.stringMatching(/^line 19, .* by 4 spaces/)]);
});

test.each([
  ['a: [p_t = -diff(v*p, x), q_t = 0]', ['p_t = -diff(v*p, x)', 'q_t = 0']],
  ['a: { u: max(x, 0), v: if(x<1,min(x , - 1),0) }', { u: 'max(x, 0)', v: 'if(x<1,min(x , - 1),0)' }],
  ['a: [max(x,\n    y), 2]', ['max(x, y)', 2]],
  ['a: { file: b(1.npy, c: d) }', { file: 'b(1.npy', c: 'd)' }],
  ['a:\n  - (b\n  - c)', ['(b', 'c)']],
])('a comma in round brackets stays in its value: %j', (text, a) => {
  expect(parseModel(text)).toEqual({ a });
});

test('an error past such a comma keeps its column', async () => {
  await refusal(changed('[u = 0]', '[u = max(x, oops)]'), '14:20', /unknown name "oops"/);
});

const inBlocks = (text: string): string => stringify(parse(text), { lineWidth: 0 });
const inJson = (text: string): string => JSON.stringify({ ...parse(text), description: undefined }, null, 2);

test('a valid model is read as plain YAML reads it, and has no slip', () => {
  const others = [
    GOOD,
    'parameters: &p\n  time: 1\n  exact: >-\n    1\n    - 2\nequations:\n- u_t\n  = 1\ninitial: *p',
  ];
  for (const text of [...BUILT_IN, ...others].flatMap((each) => [each, inBlocks(each), inJson(each)])) {
    expect(parseModel(text)).toEqual(parse(text));
    expect(findSlips(text, modelShape())).toEqual([]);
  }
});

test.each([
  ['as they are', BUILT_IN, 300],
  ['in blocks', BUILT_IN.map(inBlocks), 80],
  ['in JSON', BUILT_IN.map(inJson), 80],
])('any slip on any line of the built-in models %s is harmless, or found and mended', async (_, models, numRuns) => {
  const slips = models.flatMap(slipsOf);
  const holds = (at: number): Promise<void> => expectFoundAndMended(slips[at]);
  await fc.assert(fc.asyncProperty(fc.noBias(fc.nat(slips.length - 1)), holds), { seed: 31, numRuns });
});

test('a slip is found at the end of a model at the limits, and its remedy is short', async () => {
  const entries = Array.from({ length: LIMITS.keysInSection }, (_, at) => `p${at}: ${'1 + '.repeat(100)}1`);
  const inLines = await refusal(`parameters:\n  ${entries.join('\n  ')}\n  D = 1\n`, '2002:5', /"D: 1"/);
  const line = `parameters: { ${entries.join(', ')}`;
  const inOneLine = await refusal(line, `1:${line.length + 1}`, /1 \+ 1 }"/);
  expect(inLines.message.length + inOneLine.message.length).toBeLessThan(400);
});
