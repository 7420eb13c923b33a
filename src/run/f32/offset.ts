// A step's change is rounded to the last digit of the field. Beside a large offset, such as 300 K, it can vanish whole.
import { EPSILON } from '../../../kernels/backend.js';
import * as z from '../../../kernels/expr/complex.js';
import type { Analysis } from '../../discretise/analysis.js';
import { formatNumber } from '../../errors.js';
import { type Extent, givenExtent, sizeOf, spreadOf } from './extent.js';

/** The share of a field's variation that the roundings of all steps may add up to. Mostly they cancel instead. */
const TOLERATED = 0.1;
/** Those of the data and of one step's arithmetic. */
const FIRST_ROUNDINGS = 10;

/** It starts uniform, and neither its equation nor its walls would move it. */
function isAtRest(analysis: Analysis, name: string): boolean {
  const { evolutions, ends, glance, mesh } = analysis;
  const isNil = (value: z.Complex): boolean =>
    !(glance.peak(z.magnitude(analysis.atStart(value)), mesh.whole).value > 0);
  return evolutions.some(
    ({ field, rate }) =>
      field.name === name &&
      spreadOf(givenExtent(analysis, field)) === 0 &&
      // A uniform complex field turns through its whole range, and may end where it began.
      (field.planes > 1 ||
        (isNil(rate) &&
          isNil(field.velocity?.initial ?? z.ZERO) &&
          ends.every((end) => end.field !== name || end.order === 0 || isNil(end.data)))),
  );
}

/** `extent` covers all that is known of the field. */
export function offsetDoubt(analysis: Analysis, name: string, extent: Extent, steps: number): string | undefined {
  const [size, spread] = [sizeOf(extent), spreadOf(extent)];
  if (!((steps + FIRST_ROUNDINGS) * EPSILON.f32 * size > TOLERATED * spread)) return undefined;
  if (spread <= EPSILON.f32 * size && isAtRest(analysis, name)) return undefined;
  const [variation, offset, rounding] = [spread, size, (EPSILON.f32 * size) / 2].map((each) => formatNumber(each, 3));
  return `${name} varies by ${variation} beside a size of ${offset}, where f32 rounds each step by up to ${rounding} and may lose its changes`;
}
