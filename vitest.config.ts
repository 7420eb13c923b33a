import { defineConfig } from 'vitest/config';

// Installing the package, and compiling shaders for a software adapter, are slow. So is warming up the solver, which
// is why the files of a worker share their modules.
export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: 'test/support/scratch.ts',
    testTimeout: 240000,
    maxWorkers: 2,
    isolate: false,
    restoreMocks: true,
  },
});
