import { defineConfig } from 'vitest/config';

// Compiling shaders for a software adapter takes seconds.
export default defineConfig({ test: { include: ['test/**/*.test.ts'], testTimeout: 120000, maxWorkers: 2 } });
