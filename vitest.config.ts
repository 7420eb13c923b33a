import { defineConfig } from 'vitest/config';

// Installing the package, and compiling shaders for a software adapter, are slow. So is warming up the solver, which
// is why the files of a worker share their modules.
export default defineConfig(({ mode }) => ({
  test: {
    ...(mode === 'slow'
      ? { include: ['test/slow/*.test.ts'] }
      : { include: ['test/**/*.test.ts'], exclude: ['test/slow'] }),
    globalSetup: 'test/support/scratch.ts',
    testTimeout: 240000,
    maxWorkers: 2,
    isolate: false,
    restoreMocks: true,
  },
}));
