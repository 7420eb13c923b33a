// The commands `run` and `resume`, in this process.
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { vi } from 'vitest';
import { Interruption } from '../../src/cli/interruption.js';
import { resume } from '../../src/cli/resume.js';
import { run } from '../../src/cli/run.js';
import { decodeNpy } from '../../src/io/npy.js';
import { emptyFolder } from '../support/command.js';

export const WAVE = {
  grid: { x: { from: 0, to: 1, points: 17 } },
  equations: 'u_tt = u_xx - sin(u)',
  initial: { u: 'sin(pi*x)', u_t: 0 },
  boundary: { all: 'u = 0' },
  time: { to: 1, steps: 64 },
  solver: { method: 'falkner-3' },
  output: { frames: 9, integrals: { size: 'u^2' } },
};

export const HEAT = {
  grid: { x: { from: 0, to: 1, points: 9 }, y: { from: 0, to: 1, points: 8, periodic: true } },
  equations: 'u_t = 0.1*laplace(u)',
  initial: { u: 'sin(pi*x)*(2 + cos(2*pi*y))' },
  boundary: { x: 'u = 0' },
  time: { to: 1, steps: 32 },
  output: { frames: 5 },
};

export const DECAY = { equations: 'u_t = -u', initial: { u: 1 }, time: { to: 1, steps: 32 }, output: { frames: 5 } };

/** Resolves to what was printed, and the error if there was one. It is interrupted once it has taken `stopAfter` steps. */
async function printing(command, { stopAfter = Number.POSITIVE_INFINITY, onProgress = undefined, ...flags }) {
  const [printed, controller] = [{ stdout: '', stderr: '', error: undefined }, new AbortController()];
  const spies = ['stdout', 'stderr'].map((name) =>
    vi.spyOn(process[name], 'write').mockImplementation((text) => {
      printed[name] += text;
      return true;
    }),
  );
  const follow = (progress) => {
    onProgress?.(progress);
    if (progress.steps >= stopAfter) controller.abort(new Interruption('SIGINT'));
  };
  await command(flags, { signal: controller.signal, onProgress: follow }).catch((error) => {
    printed.error = error;
  });
  for (const spy of spies) spy.mockRestore();
  return printed;
}

export function modelFile(model, folder = emptyFolder()) {
  writeFileSync(join(folder, 'given.json'), JSON.stringify(model));
  return join(folder, 'given.json');
}

export async function runInto(model, { out = join(emptyFolder(), 'out'), ...options } = {}) {
  const file = typeof model === 'string' ? model : modelFile(model);
  return { out, ...(await printing((flags, control) => run(file, { ...flags, out }, control), options)) };
}

export const resumeIn = (out, options = {}) => printing((flags, control) => resume(out, flags, control), options);

export const jsonIn = (folder, name = 'summary.json') => JSON.parse(readFileSync(join(folder, name), 'utf8'));

export const fieldIn = (folder, name = 'u') => decodeNpy(readFileSync(join(folder, `${name}.npy`)));

/** By path. */
export function filesIn(folder) {
  const paths = readdirSync(folder, { recursive: true }).filter((path) => statSync(join(folder, path)).isFile());
  return Object.fromEntries(paths.map((path) => [path, readFileSync(join(folder, path), 'base64')]));
}

/** All that does not depend on the clock. */
export function resultsIn(folder) {
  const clocked = { 'run.json': '', 'checkpoint.bin': '', 'summary.json': { ...jsonIn(folder), seconds: 0 } };
  return { ...filesIn(folder), ...clocked };
}

export const distance = (a, b) => a.reduce((worst, value, at) => Math.max(worst, Math.abs(value - b[at])), 0);
