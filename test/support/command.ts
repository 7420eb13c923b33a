import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterAll } from 'vitest';

export const MAIN = resolve('dist/src/cli/main.js');

const parent = mkdtempSync(join(tmpdir(), 'linesweep-'));
afterAll(() => rmSync(parent, { recursive: true }), 60000);

export const emptyFolder = () => mkdtempSync(join(parent, 'in-'));

/** Runs the built command. */
export const linesweep = (cwd, args, env = {}) =>
  spawnSync(process.execPath, [MAIN, ...args], { cwd, encoding: 'utf8', env: { ...process.env, ...env } });
