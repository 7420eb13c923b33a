// What f32 may get wrong in a run: foreseen, so that `auto` can avoid it, and judged from the result.
import type { FloatArray } from '../../../kernels/backend.js';
import type { Analysis } from '../../discretise/analysis.js';
import type { Quantity } from '../../model/problem.js';
import { type Extent, extentOf, givenExtent, joined, sizeOf } from './extent.js';
import { offsetDoubt } from './offset.js';
import { rangeDoubts } from './range.js';

/** Under error control, where their number is not known beforehand. */
const PRESUMED_STEPS = 1e4;

export const RESCALE = 'Choose units in which the numbers are nearer 1, or use f64 on the cpu back end.';
const SHIFT = 'Use f64 on the cpu back end, or solve for the difference from a reference value.';

/** The planes of each field and velocity, by name. */
export type Values = ReadonlyMap<string, readonly FloatArray[]>;

function extentsOf(analysis: Analysis, values?: Values): Map<string, Extent> {
  const extent = (quantity: Quantity, field: string): [string, Extent] => {
    const [given, planes] = [givenExtent(analysis, quantity, field), values?.get(quantity.name)];
    return [quantity.name, planes ? joined(given, extentOf(planes)) : given];
  };
  return new Map(
    analysis.problem.fields.flatMap((field) =>
      [field, ...(field.velocity ? [field.velocity] : [])].map((each) => extent(each, field.name)),
    ),
  );
}

function doubtsOf(
  analysis: Analysis,
  steps: number,
  h: number,
  values?: Values,
): { range: string[]; offset: string[] } {
  const extents = extentsOf(analysis, values);
  const range = rangeDoubts(analysis, new Map([...extents].map(([name, each]) => [name, sizeOf(each)])), h);
  const offset = analysis.problem.fields.flatMap(
    ({ name }) => offsetDoubt(analysis, name, extents.get(name) as Extent, steps) ?? [],
  );
  return { range, offset };
}

function foresee(analysis: Analysis): ReturnType<typeof doubtsOf> {
  const { from, to, steps = PRESUMED_STEPS } = analysis.problem.time;
  return doubtsOf(analysis, steps, (to - from) / steps);
}

/** From the model alone. A field that starts uniform may go on to vary by as little as it likes. */
export function foreseenDoubt(analysis: Analysis): string | undefined {
  const { range, offset } = foresee(analysis);
  return range[0] ?? offset[0];
}

export const rangeDoubt = (analysis: Analysis): string | undefined => foresee(analysis).range[0];

/** For a run that has reached `time` in `steps`. What varies little at first is no concern before the first step. */
export function singleCautions(analysis: Analysis, values: Values, steps: number, time: number): string[] {
  const { from, to, steps: planned = 1 } = analysis.problem.time;
  const h = steps > 0 ? (time - from) / steps : (to - from) / planned;
  const { range, offset } = doubtsOf(analysis, steps, h, values);
  const sentence = (doubt: string, remedy: string): string => `The result may be wrong: ${doubt}. ${remedy}`;
  return [
    ...range.map((each) => sentence(each, RESCALE)),
    ...(steps > 0 ? offset : []).map((each) => sentence(each, SHIFT)),
  ];
}
