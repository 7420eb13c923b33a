// A Jacobian held as a dense or banded matrix.
import type { Factor, Linearisation } from '../methods/host-system.js';
import type { Moment } from '../methods/system.js';
import { DenseLu } from './dense.js';
import { createMatrix, type Layout, type Lu, multiply, rowNorm } from './matrix.js';
import { NarrowLu } from './narrow.js';

/** Writes J at a point into `matrix`, which holds zeros. `entryOf` gives the place of an entry. */
export type Fill = (matrix: Float64Array, u: Float64Array, at: Moment) => void;

export function createLu(layout: Layout): Lu {
  return layout.isBanded ? new NarrowLu(layout) : new DenseLu(layout.size);
}

/** `mass` has the same layout, and is read at each factorisation. */
export function matrixLinearisation(layout: Layout, fill: Fill, mass?: Float64Array): Linearisation {
  const matrix = createMatrix(layout);
  const slots: { lu: Lu; factor: Factor }[] = [];
  const createSlot = (lu: Lu): (typeof slots)[number] => ({ lu, factor: (re, im) => lu.solve(re, im) });
  return {
    update(u, at): void {
      fill(matrix.fill(0), u, at);
    },
    multiply: (out, v) => multiply(layout, matrix, out, v),
    norm: () => rowNorm(layout, matrix),
    factorise(slot, re, im): Factor {
      slots[slot] ??= createSlot(createLu(layout));
      slots[slot].lu.factorise(matrix, -1, re, im, mass);
      return slots[slot].factor;
    },
  };
}
