// The examples in the README and docs/ run, and print what they say they print.
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { solve } from '../src/index.js';
import { decodeNpy } from '../src/io/npy.js';
import { FUNCTIONS } from '../src/model/functions.js';
import { emptyFolder, linesweep } from './support/command.js';
import { gpuTest } from './support/devices.js';

const PAGES = [
  'README.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => join('docs', name)),
];

const blocks = (page, language) =>
  [...readFileSync(page, 'utf8').matchAll(new RegExp(`\`\`\`${language}\\n(.*?)\`\`\``, 'gs'))].map(([, text]) => text);

const [mainJob, ...otherCommands] = [
  ...blocks('README.md', 'sh')
    .join('')
    .matchAll(/npx linesweep (.*)/g),
].map(([, args]) => args.split(' '));

test("the README's first command propagates a Gaussian beam on 1024² nodes", () => {
  const folder = emptyFolder();
  expect(linesweep(folder, mainJob).status).toBe(0);
  const read = (name) => readFileSync(join(folder, 'out', 'paraxial', name));
  const { shape, re, im } = decodeNpy(read('A.npy'));
  expect(shape).toEqual([1024, 1024]);
  // After one Rayleigh length, q = 1 + i and the beam is exp(−r²/q)/q, with r in waists.
  const errors = re.map((_, at) => {
    const r2 = [at >> 10, at & 1023].reduce((total, node) => total + ((12 * node) / 1023 - 6) ** 2, 0);
    const [size, phase] = [Math.exp(-r2 / 2) / Math.SQRT2, r2 / 2 - Math.PI / 4];
    return Math.hypot(re[at] - size * Math.cos(phase), im[at] - size * Math.sin(phase));
  });
  const worst = errors.reduce((a, b) => Math.max(a, b));
  expect(worst).toBeLessThan(1e-5);
  expect(JSON.parse(read('summary.json')).error.A.max).toBeCloseTo(worst, 12);
  expect(read('A.png').toString('latin1', 1, 4)).toBe('PNG');
});

gpuTest("the README's other commands run on its model, without a warning", () => {
  const folder = emptyFolder();
  writeFileSync(join(folder, 'disc.yaml'), blocks('README.md', 'yaml')[0]);
  expect(otherCommands.length).toBeGreaterThan(1);
  const runs = otherCommands.map((args) => linesweep(folder, args));
  for (const run of runs) expect(run).toMatchObject({ status: 0, stderr: expect.not.stringMatching(/^warning/m) });
  const doctor = runs[otherCommands.findIndex(([command]) => command === 'doctor')];
  expect(doctor.stdout).toMatch(/cpu +f64 +ok.*cpu +f32 +ok.*webgpu +f32 +ok.*gpujs +f32 +ok/s);
});

test.each(PAGES.slice(1).flatMap((page) => blocks(page, 'yaml').map((text) => [page, text])))(
  'the model in %s runs',
  async (_, text) => {
    expect((await solve(text)).summary).toMatchObject({ steps: expect.toSatisfy((steps) => steps > 0), warnings: [] });
  },
);

test.each(PAGES.flatMap((page) => blocks(page, 'js').map((code) => [page, code])))(
  'the program in %s prints its comment',
  (_, code) => {
    const printed = execFileSync(process.execPath, ['--input-type=module', '-e', code], {
      encoding: 'utf8',
      env: { ...process.env, FORCE_COLOR: '0' },
    });
    expect(printed.trim()).toBe(code.match(/console\.log.* \/\/ (.*)/)[1]);
  },
);

test('every function is documented, and every local link leads somewhere', () => {
  const words = readFileSync('docs/model.md', 'utf8').split(/\W+/);
  expect([...FUNCTIONS.keys()].filter((name) => !words.includes(name))).toEqual([]);
  for (const page of PAGES) {
    for (const [, target] of readFileSync(page, 'utf8').matchAll(/\]\((?!http)([^)#]+)/g)) {
      expect(existsSync(join(dirname(page), target)), `${page} links to ${target}`).toBe(true);
    }
  }
});
