// No command replaces a file that the model reads, or loses one that it did not write.
import { spawnSync } from 'node:child_process';
import fs, {
  appendFileSync,
  cpSync,
  existsSync,
  linkSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { unzipSync } from 'fflate';
import { expect, test, vi } from 'vitest';
import { modes } from '../../src/cli/modes.js';
import { draftSweep } from '../../src/cli/sweep-cases.js';
import { foldedName } from '../../src/io/file-names.js';
import { encodeNpy } from '../../src/io/npy.js';
import { FrameStore } from '../../src/io/zarr.js';
import { DECAY, fieldIn, filesIn, jsonIn, modelFile, resumeIn, runInto } from '../restart/support.js';
import { inProcess } from '../study/support.js';
import { emptyFolder } from '../support/command.js';
import { xarrayTest } from '../support/needs.js';

const ROD = {
  grid: { x: { from: 0, to: 1, points: 5 } },
  equations: 'u_t = 0.1*u_xx',
  initial: { u: 'sin(pi*x)' },
  boundary: { all: 'u = 0' },
  time: { to: 1, steps: 8 },
  output: { frames: 2, vtk: true },
};
const FAILING = { set: ['equations=u_t = log(0.5 - t)'] };
const START = Buffer.concat(
  Array.from(encodeNpy({ shape: [5], re: Float64Array.of(0, 1, 2, 1, 0) }), (each) => Buffer.from(each)),
);
const startingFrom = (file: string): object => ({ ...ROD, initial: { u: { file } } });

function put(folder: string, name: string, contents: string | Uint8Array = `my ${name}`): void {
  mkdirSync(dirname(join(folder, name)), { recursive: true });
  writeFileSync(join(folder, name), contents);
}

const textIn = (folder: string, name: string): string => readFileSync(join(folder, name), 'utf8');
const keptIn = (folder: string): string[] =>
  Object.keys(filesIn(folder))
    .filter((name) => name.includes('.kept-'))
    .sort();

let finished: Promise<{ out: string }>;
/** A copy of the folder of a finished run of ROD. */
async function rodFolder(): Promise<string> {
  finished ??= runInto(ROD);
  const out = emptyFolder();
  cpSync((await finished).out, out, { recursive: true });
  return out;
}

/** Written by release 0.1.0: a finished run of T_t = 0.1*T_xx, then a failed one. Zipped, as it has folders T and t. */
function releaseFolder(): string {
  const out = emptyFolder();
  for (const [name, bytes] of Object.entries(unzipSync(readFileSync('test/restart/fixtures/release-0.1.0.zip')))) {
    put(out, name, bytes);
    utimesSync(join(out, name), 1e9, 1e9);
  }
  return out;
}

test.each([
  ['its name', 'u.npy', () => {}],
  ['a detour', 'data/../u.npy', () => {}],
  ['a symbolic link', 'start.npy', (out) => symlinkSync('u.npy', join(out, 'start.npy'))],
  ['a hard link', 'start.npy', (out) => linkSync(join(out, 'u.npy'), join(out, 'start.npy'))],
  ['a linked folder', 'here/u.npy', (out) => symlinkSync('.', join(out, 'here'))],
])('no result replaces an array that the model reads by %s', async (_, path, link) => {
  const out = emptyFolder();
  put(out, 'u.npy', START);
  link(out);
  const file = modelFile(startingFrom(path), out);
  const before = readdirSync(out);
  const { error } = await runInto(file, { out });
  expect(error).toMatchObject({
    name: 'ModelError',
    message: expect.stringMatching(/reads .*u.npy.* would replace.*--out/),
  });
  expect([readdirSync(out), readFileSync(join(out, 'u.npy'))]).toEqual([before, START]);
});

test('nor the model, an earlier result or a last good state', async () => {
  const out = await rodFolder();
  await runInto(ROD, { out, ...FAILING });
  const before = filesIn(out);
  expect((await runInto(startingFrom(join(out, 'u.npy')), { out })).error.message).toMatch(/resume with --to/);
  expect((await runInto(startingFrom(join(out, 'last-good/u.npy')), { out })).error.message).toMatch(
    /replaces .*last-good/,
  );
  expect(filesIn(out)).toEqual(before);
  const other = emptyFolder();
  put(other, 'summary.json', JSON.stringify(ROD));
  expect((await runInto(join(other, 'summary.json'), { out: other })).error.message).toMatch(/reads .*summary.json/);
});

test('an earlier result that is read and is not in the way stays, as does a recorded model that is run with options', async () => {
  const out = await rodFolder();
  const model = {
    ...ROD,
    equations: 'v_t = v_xx',
    boundary: { all: 'v = 0' },
    initial: { v: { file: join(out, 'u.npy') } },
  };
  const result = readFileSync(join(out, 'u.npy'));
  expect((await runInto(model, { out })).stderr).toMatch(/u\.npy stays, since the model reads it/);
  const recorded = textIn(out, 'model.yaml');
  expect(await runInto(join(out, 'model.yaml'), { out, set: ['time.to=2'] })).toMatchObject({
    error: undefined,
    stderr: expect.not.stringContaining('kept'),
  });
  expect((await resumeIn(out, { to: '3' })).error).toBeUndefined();
  expect([readFileSync(join(out, 'u.npy')), textIn(out, 'model.yaml'), keptIn(out)]).toEqual([result, recorded, []]);
  expect(jsonIn(out, 'run.json').model).toBe('model.recorded.yaml');
});

test("the user's files in our folders stay where they are", async () => {
  const out = await rodFolder();
  const names = [
    'vtk/state.pvsm',
    'frames.zarr/notes.txt',
    'frames.zarr/u/2024.txt',
    'model-arrays/1-mine.csv',
    'last-good/notes.txt',
    '.lock-7',
  ];
  for (const name of names) put(out, name);
  utimesSync(join(out, '.lock-7'), 1e9, 1e9);
  for (const step of [
    () => resumeIn(out, { to: '2' }),
    () => runInto({ ...DECAY, output: {} }, { out }),
    () => runInto(ROD, { out }),
  ]) {
    expect((await step()).error).toBeUndefined();
    expect([names.map((name) => textIn(out, name)), keptIn(out)]).toEqual([names.map((name) => `my ${name}`), []]);
  }
  expect(readdirSync(join(out, 'vtk')).sort()).toEqual(['0000.vti', '0001.vti', 'state.pvsm']);
});

test('a file that is in the way is kept, and a kept one is never replaced', async () => {
  const out = emptyFolder();
  for (const text of ['first', 'second']) {
    put(out, 'u.png', text);
    expect((await runInto(DECAY, { out })).stderr).toMatch(
      /u\.png is not as linesweep wrote it.* kept as .*u\.kept-\d\.png/,
    );
  }
  expect((await runInto(DECAY, { out })).stderr).toBe('');
  expect(keptIn(out).map((name) => textIn(out, name))).toEqual(['first', 'second']);
});

test('frames that were edited are kept whole', async () => {
  const out = await rodFolder();
  const chunk = join(out, 'frames.zarr/u/0.0');
  writeFileSync(chunk, readFileSync(chunk).fill(1, 0, 8));
  const edited = filesIn(join(out, 'frames.zarr'));
  await runInto(ROD, { out });
  expect(filesIn(join(out, 'frames.kept-1.zarr'))).toEqual(edited);
});

test('whatever the user edits or adds survives any course of runs', async () => {
  const names = [
    'u.npy',
    'series.csv',
    'summary.json',
    'model.yaml',
    'checkpoint.bin',
    'frames.zarr/u/0',
    'frames.zarr/v/0',
    'last-good/u.npy',
    'last-good/summary.json',
    'earlier-run/u.png',
    'earlier-run/mine',
  ];
  const commands = {
    run: (out) => runInto(DECAY, { out }),
    other: (out) => runInto({ ...DECAY, equations: 'v_t = -v', initial: { v: 1 } }, { out }),
    fail: (out) => runInto(DECAY, { out, ...FAILING }),
    stop: (out) => runInto(DECAY, { out, stopAfter: 1 }),
    resume: (out) => resumeIn(out),
  };
  const holds = async (course: [string, string][]): Promise<void> => {
    const [{ out }, marks] = [await runInto(DECAY), new Map<string, string>()];
    for (const [at, [name, command]] of course.entries()) {
      // The frames and the checkpoint of a run that is yet to go on are not the user's to edit.
      const isInUse = /^frames.zarr\/u/.test(name) && jsonIn(out, 'run.json').results.length === 0;
      if (existsSync(join(out, name.split('/')[0])) && !isInUse) {
        const target = existsSync(join(out, name)) && marks.has(textIn(out, name)) ? `${name}-${at}` : name;
        put(out, target, `mark ${at}`);
        marks.set(`mark ${at}`, name);
      }
      const { error } = await commands[command](out);
      expect([undefined, 'ModelError', 'RunError', 'Interruption']).toContain(error?.constructor.name);
      const texts = Object.values(filesIn(out)).map((each) => Buffer.from(each, 'base64').toString());
      expect(texts).toEqual(expect.arrayContaining([...marks.keys()]));
    }
  };
  const step = fc.tuple(fc.constantFrom(...names), fc.constantFrom(...Object.keys(commands)));
  await fc.assert(fc.asyncProperty(fc.array(step, { minLength: 4, maxLength: 4 }), holds), {
    seed: 14,
    numRuns: 6,
  });
});

test('a kill between any two renames loses nothing of theirs', async () => {
  const { out: earlier } = await runInto(DECAY);
  const names = ['u.png', 'summary.json', 'frames.zarr/notes.txt'];
  for (const name of names) put(earlier, name);
  for (let allowed = 1, isKilled = true; isKilled; allowed += 3) {
    const [out, rename] = [emptyFolder(), fs.renameSync];
    cpSync(earlier, out, { recursive: true });
    let calls = 0;
    const spy = vi.spyOn(fs, 'renameSync').mockImplementation((from, to) => {
      if (calls++ >= allowed) throw new Error('killed');
      rename(from, to);
    });
    syncBuiltinESMExports();
    isKilled = (await runInto(DECAY, { out })).error !== undefined;
    spy.mockRestore();
    syncBuiltinESMExports();
    expect((await runInto(DECAY, { out })).error).toBeUndefined();
    expect([...keptIn(out), names[2]].map((name) => textIn(out, name)).sort()).toEqual(
      names.map((name) => `my ${name}`).sort(),
    );
  }
});

test('a folder of the release is replaced quietly, but for what the user has changed', async () => {
  const [out, edited] = [releaseFolder(), releaseFolder()];
  expect((await runInto(DECAY, { out })).stderr).toBe('');
  expect(Object.keys(filesIn(out)).sort()).toEqual(Object.keys(filesIn((await runInto(DECAY)).out)).sort());
  const names = ['T.npy', 'T.png', 'series.csv', 'model.yaml', 'vtk/state.pvsm', 'last-good/T.npy'];
  for (const name of names) appendFileSync(join(edited, name), '# mine\n');
  // These are known by their digests or their form, whatever their age.
  for (const name of names.slice(0, -1)) utimesSync(join(edited, name), 1e9, 1e9);
  await runInto(DECAY, { out: edited });
  const marked = Object.keys(filesIn(edited)).filter((name) => textIn(edited, name).endsWith('# mine\n'));
  expect(marked.sort()).toEqual(names.with(2, 'series.kept-1.csv').sort());
});

test('its frames, with folders T and t, go on as they are', async () => {
  const out = releaseFolder();
  expect((await resumeIn(out, { to: '2' })).error).toBeUndefined();
  const frames = FrameStore.open(join(out, 'frames.zarr'), 5);
  expect([frames.timeAt(1), frames.at(4).fields.T.data, keptIn(out)]).toEqual([0.5, fieldIn(out, 'T').re, []]);
  expect(jsonIn(out, 'frames.zarr/.zattrs').dimensions).toEqual(['t', 'x']);
});

xarrayTest('frames whose names differ only in case open whole on any system, and can be resumed', async () => {
  const model = {
    ...{ grid: { r: { from: 0, to: 1, points: 3 } }, equations: ['T_t = 1', 'R_t = 2'], initial: { T: 'r', R: 0 } },
    ...{ time: { to: 1, steps: 4 }, output: { frames: 3, vtk: true } },
  };
  const { out } = await runInto(model, { stopAfter: 1, precision: 'f32' });
  await resumeIn(out, { precision: 'f64' });
  expect(jsonIn(out).notes.join()).toMatch(/t is called time.*r is called r_axis/);
  const paths = readdirSync(out, { recursive: true }) as string[];
  expect(new Set(paths.map((path) => path.toLowerCase())).size).toBe(paths.length);
  expect(Object.keys(FrameStore.open(join(out, 'frames.zarr'), 3).at(0).coordinates)).toEqual(['r']);
  const script = `import sys, xarray
data = xarray.open_zarr(sys.argv[1]).sel(time=0.5)
print(*data['T'].values.round(5), '%.5f' % data['R'].sel(r_axis=1))`;
  const { stdout, stderr } = spawnSync('/usr/bin/python3', ['-c', script, join(out, 'frames.zarr')], {
    encoding: 'utf8',
  });
  expect([stdout, stderr]).toEqual(['0.5 1.0 1.5 1.00000\n', '']);
});

test.each([
  ['é', 'E\u0301'],
  ['ß', 'ẞ'],
  ['σ', 'ς'],
  ['k', '\u212a'],
])('%s and %s are one file name', (one, other) => {
  expect(foldedName(one)).toBe(foldedName(other));
});

test('verify and sweep replace their own files quietly, with or without a ledger, and keep any other', async () => {
  const [file, out] = [modelFile(DECAY), emptyFolder()];
  const both = async (to: number): Promise<void> => {
    await inProcess('verify', file, '--set', `time.to=${to}`, '--out', out);
    (await draftSweep(file, { out, vary: [`time.to=1,${to}`] })).store();
    await inProcess('sweep', '--gather', out);
  };
  await both(2);
  rmSync(join(out, '.linesweep.json'));
  await both(3);
  expect(keptIn(out)).toEqual([]);
  const names = ['sweep.csv', 'verify.json', join(jsonIn(out, 'sweep.json').cases[0].folder, 'case.json')];
  for (const name of [...names, 'sweep.png']) put(out, name);
  await both(4);
  expect(
    keptIn(out)
      .map((name) => textIn(out, name))
      .sort(),
  ).toEqual(names.map((name) => `my ${name}`).sort());
  expect(textIn(out, 'sweep.png')).toBe('my sweep.png');
  put(out, 'sweep.csv', '0\n1\n2\n1\n0\n');
  const reading = modelFile(startingFrom(join(out, 'sweep.csv')));
  await expect(draftSweep(reading, { out, vary: ['time.to=1'] })).rejects.toThrow(/reads .*sweep.csv/);
});

test('modes does not replace a mode that the model reads', async () => {
  const out = emptyFolder();
  const guide = (index: number, source: object): string => {
    const path = [{ type: 'medium', length: '1 um', index: `if(abs(x) < 5 um, ${index}, 1)` }];
    return modelFile({ beam: { wavelength: '1 um', window: '40 um', points: 32, geometry: 'slab', source, path } });
  };
  vi.spyOn(process.stdout, 'write').mockReturnValue(true);
  await modes(guide(1.005, { type: 'gaussian', waist: '5 um' }), { out, count: '1' });
  const before = filesIn(out);
  const reading = guide(1.006, { type: 'file', file: join(out, 'mode-0.npy') });
  await expect(modes(reading, { out, count: '1' })).rejects.toThrow(/reads .*mode-0.npy/);
  expect(filesIn(out)).toEqual(before);
});
