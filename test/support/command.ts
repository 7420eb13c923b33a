import { spawnSync } from 'node:child_process';
import { mkdtempSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { inject } from 'vitest';

export const MAIN = resolve('dist/bin/main.js');

export const emptyFolder = () => mkdtempSync(join(inject('scratch'), 'in-'));

/** Runs the built command. */
export const linesweep = (cwd, args, env = {}) =>
  spawnSync(process.execPath, [MAIN, ...args], { cwd, encoding: 'utf8', env: { ...process.env, ...env } });
