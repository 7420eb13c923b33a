// `npm run bench` runs every benchmark, and `npm run bench -- NAME...` those named.
import { mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { equalError } from './equal-error.js';
import { fieldsHeld } from './fields.js';
import { gpuSpeed } from './gpu.js';
import { largeGrids } from './grids.js';
import { quietGuard } from './guard.js';
import { mediumSpeed } from './medium.js';
import { memory } from './memory.js';
import { races } from './races.js';
import { stagesSideBySide } from './stages.js';
import { startUp } from './start.js';
import { stepAgainstSize, stepSpeed } from './step-speed.js';
import { stiffSpeed } from './stiff.js';

/** @type {Record<string, (scratch: string) => boolean | Promise<boolean>>} */
const BENCHMARKS = {
  step: stepSpeed,
  sizes: stepAgainstSize,
  'equal-error': equalError,
  races,
  start: startUp,
  memory,
  fields: fieldsHeld,
  grids: largeGrids,
  guard: quietGuard,
  stages: stagesSideBySide,
  stiff: stiffSpeed,
  medium: mediumSpeed,
  gpu: gpuSpeed,
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(BENCHMARKS);
const unknown = names.find((name) => !Object.hasOwn(BENCHMARKS, name));
if (unknown) throw new Error(`There is no benchmark "${unknown}". Use one of: ${Object.keys(BENCHMARKS).join(', ')}.`);

const scratch = mkdtempSync(join(tmpdir(), 'linesweep-bench-'));
try {
  console.log(`${cpus()[0]?.model}, ${availableParallelism()} cores, Node ${process.version}`);
  for (const name of names) {
    console.log();
    if (!(await BENCHMARKS[name](scratch))) process.exitCode = 1;
  }
} finally {
  rmSync(scratch, { recursive: true });
}
