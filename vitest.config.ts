import { defineConfig } from 'vitest/config';

// Warming up the solver is slow, which is why the files of a worker share their modules.
const common = {
  globalSetup: 'test/support/scratch.ts',
  testTimeout: 240000,
  maxWorkers: 2,
  isolate: false,
  restoreMocks: true,
};

// So are installing the package, and compiling shaders for a software adapter.
const slow = [
  { name: 'slow', include: ['test/slow/*.test.ts'] },
  {
    name: 'swiftshader',
    include: ['backends', 'shader-*', 'gpu-use', 'known-answers-on-webgpu'].map((name) => `test/*/${name}.test.ts`),
    env: { LINESWEEP_ADAPTER: 'swiftshader' },
  },
];

export default defineConfig(({ mode }) => ({
  test:
    mode === 'slow'
      ? { projects: slow.map((project) => ({ test: { ...common, ...project } })) }
      : { ...common, include: ['test/**/*.test.ts'], exclude: ['test/slow'] },
}));
