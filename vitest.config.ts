import { defineConfig } from 'vitest/config';

// Installing the package, and compiling shaders for a software adapter, are slow.
export default defineConfig({ test: { include: ['test/**/*.test.ts'], testTimeout: 240000, maxWorkers: 2 } });
