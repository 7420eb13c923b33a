import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { variantOf } from '../../src/cli/study-model.js';
import { solverOf } from '../../src/cli/verify-action.js';
import { loadModel, parseModel, solve } from '../../src/index.js';
import { encodeNpy } from '../../src/io/npy.js';
import { observedOrder } from '../../src/study/verify/estimate.js';
import { distance, sampleOf } from '../../src/study/verify/samples.js';
import { verifyModel } from '../../src/study/verify/verify.js';
import { DECAY, inProcess, modelFile, ROD } from './support.js';

const SILENT = { isTTY: false, write: () => true };
const EXACT_ROD = `${ROD}exact: { u: exp(-D*pi^2*t)*sin(pi*x) }`;
const DRIFT = `grid: { x: { from: 0, to: 2*pi, points: 24, periodic: true } }
equations: u_t + u_x = 0
initial: { u: sin(x) }
exact: { u: sin(x - t) }
time: { to: 1, steps: 50 }`;

async function verified(given, changes = [], options = {}) {
  const model = variantOf(given.includes('\n') ? parseModel(given) : await loadModel(given), changes);
  const [solver, results] = [solverOf(model, SILENT), []];
  const recording = async (assignments) => results[results.push(await solver(assignments)) - 1];
  return { ...(await verifyModel(model, recording, options)), model, results };
}

function expectWithinFactor(factor, estimate, truth) {
  expect(estimate).toBeGreaterThan(truth / factor);
  expect(estimate).toBeLessThan(truth * factor);
}

async function expectAdviceMet({ model, advice }) {
  const { summary } = await solve(variantOf(model, advice.settings));
  const error = Math.max(...Object.values(summary.error).map(({ max }) => max));
  expect(error).toBeLessThan(advice.target);
  expect(error).toBeGreaterThan(advice.target / 30);
}

// The last entry makes the reference, where there is no exact solution. The plate and the beam are cut short.
test.each([
  ['heat', 'time', [4, 2], []],
  ['paraxial', 'time', [4, 2], ['time.to=zR/10', 'time.steps=16', 'solver.threads=1']],
  ['burgers', 'time', [4], [], ['grid.x.points=4097', 'time.steps=600']],
  ['sine-gordon', 'space', [2, 4], [], ['grid.x.points=256', 'solver.spaceOrder=4']],
  ['medakzo', 'space', [2], [], ['grid.x.points=1601']],
  ['plate', 'space', [2], ['time.to=3', 'time.steps=60'], ['grid.x.points=73', 'grid.y.points=49', 'time.steps=480']],
])(
  'the estimate for %s is within a factor 3 of the truth, and %s limits it',
  async (name, limit, orders, changes, finer) => {
    const verdict = await verified(name, changes);
    const reference = finer && (await solve(variantOf(verdict.model, finer)));
    for (const [field, { error, trueError }] of Object.entries(verdict.fields)) {
      const truth = trueError ?? distance(sampleOf(verdict.results[0], field), sampleOf(reference, field));
      expectWithinFactor(3, error, truth);
    }
    expect(verdict).toMatchObject({ limitedBy: limit, converging: true, warnings: [] });
    for (const [at, order] of orders.entries()) {
      expect(Math.abs([verdict.space, verdict.time][at].order - order)).toBeLessThan(0.3);
    }
    // A large grid is coarsened, and never doubled.
    for (const { coordinates } of verdict.results) expect(coordinates.y?.length ?? 0).toBeLessThanOrEqual(1025);
  },
);

test.each([
  ['equal steps', []],
  ['a tolerance too loose to be felt', ['time.rtol=1e-3']],
])('the settings for a target reach it, with %s', async (_, changes) => {
  const verdict = await verified(DRIFT, changes, { target: 1e-8 });
  expectWithinFactor(1.2, verdict.error, verdict.fields.u.trueError);
  await expectAdviceMet(verdict);
});

test('errors of opposite signs are not added', async () => {
  const { error, space, time, fields } = await verified(EXACT_ROD, ['solver.spaceOrder=2', 'time.steps=6']);
  expect(space.error + time.error).toBeGreaterThan(3 * fields.u.trueError);
  expectWithinFactor(1.2, error, fields.u.trueError);
});

test("auto's choices are kept, though it would choose otherwise on a finer grid", async () => {
  const verdict = await verified(ROD, ['time.rtol=1e-6']);
  const { method } = verdict.summary;
  expect((await solve(variantOf(verdict.model, ['grid.x.points=65']))).summary.method).not.toBe(method);
  expect(new Set(verdict.results.map(({ summary }) => summary.method))).toEqual(new Set([method]));
  expect(verdict.advice.settings).toEqual(expect.arrayContaining([`solver.method=${method}`, 'solver.precision=f64']));
});

test('an explicit method is coarsened where a finer grid is unstable, and its settings stay stable', async () => {
  const wave = `grid: { x: { from: 0, to: 2*pi, points: 50, periodic: true } }
equations: u_tt = u_xx
initial: { u: sin(x), u_t: 0 }
exact: { u: sin(x)*cos(t), u_t: -sin(x)*sin(t) }
time: { to: 20, steps: 700 }
solver: { method: reformed-falkner-4, spaceOrder: 2 }`;
  const verdict = await verified(wave, [], { target: 1e-3 });
  expect(verdict.notes.join()).toMatch(/The run with grid.x.points=\d+ was left out/);
  expectWithinFactor(1.2, verdict.fields.u.error, verdict.fields.u.trueError);
  await expectAdviceMet(verdict);
});

test('a model with no grid is refined in time alone, complex fields too', async () => {
  const verdict = await verified(`${DECAY}exact: { y: exp(-k*t) }`, ['parameters.k=1 + 9*i'], { target: 1e-8 });
  expect(verdict).toMatchObject({ space: undefined, limitedBy: 'time', converging: true });
  expectWithinFactor(1.2, verdict.error, verdict.fields.y.trueError);
  await expectAdviceMet(verdict);
});

test('a run that stops early is refined from the steps of its whole span, with a warning', async () => {
  const { time, warnings } = await verified(ROD, ['time.until=x == 0.5 and u < 0.7']);
  expect(time.runs[0].settings).toEqual(['time.steps=100']);
  expect(time.runs[0].steps).toBeLessThan(50);
  expect(warnings.join()).toMatch(/time.until ends each run at a time of its own/);
});

test('--relative ranks fields by their share of error', async () => {
  const pair = 'equations: [a_t = -a, b_t = -9*b]\ninitial: { a: 1e6, b: 1 }\ntime: { to: 1, steps: 40 }';
  const [absolute, relative] = [await verified(pair), await verified(pair, [], { relative: true })];
  expect([absolute.field, relative.field]).toEqual(['a', 'b']);
  expect(relative.error).toBe(relative.fields.b.error / relative.fields.b.size);
});

test('a grid too coarse for its wave is not yet converging, though finer runs give its error', async () => {
  const verdict = await verified(DRIFT, [
    'grid.x.points=12',
    'initial.u=sin(4*x)',
    'exact.u=sin(4*(x - t))',
    'time.to=3',
    'solver.spaceOrder=2',
  ]);
  expect(verdict).toMatchObject({ converging: false, space: { status: 'not-yet-converging' } });
  expect(verdict.warnings.join()).toMatch(/not yet converging in space/);
  expectWithinFactor(1.2, verdict.error, verdict.fields.u.trueError);
});

test('chaos does not converge, and gets no settings', async () => {
  const lorenz = `equations: [a_t = 10*(b - a), b_t = a*(28 - c) - b, c_t = a*b - 8/3*c]
initial: { a: 1, b: 1, c: 20 }
time: { to: 60, steps: 4000 }`;
  const verdict = await verified(lorenz, [], { effort: 0.1 });
  expect(verdict).toMatchObject({ converging: false, advice: { settings: null } });
  expect(verdict.warnings.join()).toMatch(/not yet converging in time.*only a guess/);
});

test.each(['f64', 'f32'])('an answer that is exact but for rounding is said to be so, in %s', async (precision) => {
  const changes = ['initial.u=x^2', 'boundary.x=u = x^2 + 2*D*t', `solver.precision=${precision}`];
  const verdict = await verified(ROD, changes, { target: 1e-20 });
  expect(verdict).toMatchObject({ limitedBy: 'rounding', converging: true, warnings: [] });
  expect(verdict.advice.reason).toMatch(/below the rounding errors of u/);
});

test('with an array from a file, only time is refined, and the report says so', async () => {
  const { folder, model } = modelFile(ROD.replace('sin(pi*x)', '{ file: start.npy }'));
  const re = Float64Array.from({ length: 17 }, (_, at) => Math.sin((Math.PI * at) / 16));
  writeFileSync(join(folder, 'start.npy'), Buffer.concat([...encodeNpy({ shape: [17], re })]));
  const { stdout, stderr } = await inProcess('verify', model);
  expect(stderr).toMatch(/warning: Space was not refined.*arrays from files.*initial\.u/);
  expect(stdout).toMatch(/u +space +- .*not refined\nu +time .* 2\.00 .*from time alone.*whole error is unknown/s);
});

test('the command prints a line to paste, and stores its findings on request', async () => {
  const { model, out } = modelFile(ROD);
  const args = ['--set', 'initial.u=2*sin(pi*x)', '--method', 'ros34pw2', '--target', '1e-8', '--out', out];
  const { stdout, status } = await inProcess('verify', model, ...args);
  expect(status).toBe(0);
  expect(stdout).toContain(
    `linesweep run ${model} --set 'initial.u=2*sin(pi*x)' --method ros34pw2 --set grid.x.points=`,
  );
  expect(JSON.parse(readFileSync(join(out, 'verify.json'), 'utf8'))).toMatchObject({
    formatVersion: 1,
    time: { expectedOrder: 3 },
    advice: { target: 1e-8 },
  });
  expect(readFileSync(join(out, 'verify.png')).toString('latin1', 1, 4)).toBe('PNG');
  await expect(inProcess('verify', model, '--target', '0')).rejects.toThrow(/positive number/);
  await expect(inProcess('verify', model, '--backend', 'wepgpu')).rejects.toThrow(/--backend wepgpu: .*"webgpu"/);
});

test('the order is recovered from runs whose steps grow unevenly', () => {
  const between = (min, max) => fc.double({ min, max, noNaN: true });
  fc.assert(
    fc.property(between(0.5, 8), between(1.3, 4), between(1.3, 4), (order, first, second) => {
      const steps = [1, first, first * second];
      const [a, b, c] = steps.map((each) => each ** -order);
      expect(observedOrder(steps, (a - b) / (b - c))).toBeCloseTo(order, 6);
    }),
  );
});
