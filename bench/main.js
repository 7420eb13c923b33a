import { mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { gpuJsSpeed } from './gpujs.js';
import { memory } from './memory.js';
import { stepSpeed } from './step-speed.js';

const scratch = mkdtempSync(join(tmpdir(), 'linesweep-bench-'));
try {
  console.log(`${cpus()[0]?.model}, ${availableParallelism()} cores, Node ${process.version}\n`);
  const met = [await stepSpeed(scratch), memory(scratch), await gpuJsSpeed()];
  process.exitCode = met.every(Boolean) ? 0 : 1;
} finally {
  rmSync(scratch, { recursive: true });
}
