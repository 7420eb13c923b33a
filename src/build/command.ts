// Bundles the command. Loading its hundreds of modules one by one would take longer than a small run does.
import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { bundle } from './bundle.js';

/** CommonJS packages require Node's own modules. */
const REQUIRE = "import { createRequire as requireAt } from 'node:module'; const require = requireAt(import.meta.url);";

export function buildCommand(): Promise<void> {
  return bundle({
    folder: 'dist/bin',
    options: {
      entryPoints: ['dist/src/cli/main.js', 'dist/src/cli/sweep-task.js'],
      platform: 'node',
      // They load native code from their own folders.
      external: ['gpu.js', 'webgpu'],
      banner: { js: REQUIRE },
    },
    finish: (out) => chmodSync(join(out, 'main.js'), 0o755),
  });
}
