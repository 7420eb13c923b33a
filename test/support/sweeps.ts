import { solution } from '../../kernels/backend.js';
import * as z from '../../kernels/expr/complex.js';

/** Solves (1 − stiffness·δ²)·u = rhs along periodic lines of one real field. */
export function periodicSweep(backend, layout, axis, stiffness, rhs) {
  const beside = [[z.complex(-stiffness)]];
  return backend.sweep({
    ...{ label: 'test', buffers: { u: layout }, axis, cyclic: true, planes: 1, output: 'u' },
    ...{ lower: beside, upper: beside, rowSum: [[z.ONE]], rhs: [rhs], result: [solution(1).re] },
  });
}
