// What the WebGL tests use in their page.
export { arithmeticFaults } from '../../kernels/arithmetic-check.js';
export { openGpuJs } from '../../kernels/gpujs/backend.js';
export { loadLibrary } from '../../kernels/gpujs/library.js';
export { createSimulation, solve } from '../../src/index.js';
export { fastMath, unprotectedFastMath } from '../support/fast-math.js';
export { valuesOf } from '../support/models.js';
export { workload } from './workload.js';
