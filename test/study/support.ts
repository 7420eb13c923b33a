import { spawn } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { onTestFinished, vi } from 'vitest';
import { addSweepCommand } from '../../src/cli/sweep.js';
import { addVerifyCommand } from '../../src/cli/verify.js';
import { emptyFolder, MAIN } from '../support/command.js';

/** y(1) = exp(−k). */
export const DECAY = `parameters: { k: 1 }
equations: y_t = -k*y
initial: { y: 1 }
time: { to: 1, steps: 200 }
`;

export const ROD = `grid: { x: { from: 0, to: 1, points: 17 } }
parameters: { D: 0.1 }
equations: u_t = D*u_xx
initial: { u: sin(pi*x) }
boundary: { x: u = 0 }
time: { to: 1, steps: 100 }
`;

export function modelFile(text) {
  const folder = emptyFolder();
  writeFileSync(join(folder, 'model.yaml'), text);
  return { folder, model: join(folder, 'model.yaml'), out: join(folder, 'out') };
}

/** Runs `verify` or `sweep` in this process, which saves the start of a command. Our errors are thrown. */
export async function inProcess(...args) {
  const printed = { stdout: '', stderr: '' };
  const spies = Object.keys(printed).map((stream) =>
    vi.spyOn(process[stream], 'write').mockImplementation((text) => {
      printed[stream] += text;
      return true;
    }),
  );
  const program = new Command().exitOverride();
  addVerifyCommand(program);
  addSweepCommand(program);
  try {
    await program.parseAsync(args, { from: 'user' });
    return { ...printed, status: process.exitCode ?? 0 };
  } finally {
    process.exitCode = undefined;
    for (const spy of spies) spy.mockRestore();
  }
}

/** Starts the built command, and ends it if the test does not. */
export function started(args) {
  const child = spawn(process.execPath, [MAIN, ...args], { stdio: ['ignore', 'pipe', 'ignore'] });
  onTestFinished(() => void child.kill());
  let stdout = '';
  child.stdout.on('data', (chunk) => {
    stdout += chunk;
  });
  return { child, ended: new Promise((resolve) => child.on('close', (status) => resolve({ status, stdout }))) };
}

export const until = (condition) => vi.waitUntil(condition, { timeout: 120000, interval: 25 });

export const textOf = (file) => (existsSync(file) ? readFileSync(file, 'utf8') : '');

/** The rows of a sweep's table, each by its column names. */
export function tableIn(out) {
  const rows = [[]];
  for (const [, cell, end] of textOf(join(out, 'sweep.csv')).matchAll(/("(?:[^"]|"")*"|[^,\n]*)([,\n])/g)) {
    rows.at(-1).push(cell.startsWith('"') ? cell.slice(1, -1).replaceAll('""', '"') : cell);
    if (end === '\n') rows.push([]);
  }
  return rows.slice(1, -1).map((row) => Object.fromEntries(rows[0].map((name, at) => [name, row[at]])));
}

export const foldersIn = (out) =>
  JSON.parse(textOf(join(out, 'sweep.json')) || '{ "cases": [] }').cases.map(({ folder }) => join(out, folder));

/** The command of each process that a case has had: `run` or `resume`. */
export const startsOf = (folder) =>
  [...textOf(join(folder, 'case.log')).matchAll(/Z linesweep (\w+)/g)].map(([, name]) => name);
