// The range of a field's values, as the model gives them or as a run has left them.
import type { FloatArray } from '../../../kernels/backend.js';
import * as z from '../../../kernels/expr/complex.js';
import * as real from '../../../kernels/expr/real.js';
import type { Analysis } from '../../discretise/analysis.js';
import { atTime, faceBox } from '../../discretise/mesh.js';
import { freeBox } from '../../discretise/well-posed.js';
import type { Quantity } from '../../model/problem.js';

/** The least and the greatest value of each plane. */
export type Extent = readonly (readonly [least: number, greatest: number])[];

export const sizeOf = (extent: Extent): number => Math.max(...extent.flat().map(Math.abs));

export const spreadOf = (extent: Extent): number => Math.max(...extent.map(([least, greatest]) => greatest - least));

export const joined = (a: Extent, b: Extent): Extent =>
  a.map(([least, greatest], plane) => [Math.min(least, b[plane][0]), Math.max(greatest, b[plane][1])]);

/** Of the initial data, and of the values at which walls are held during the run. From a sample of the nodes. */
export function givenExtent(analysis: Analysis, { name, planes, initial }: Quantity, field = name): Extent {
  const { glance, mesh, ends, problem } = analysis;
  const held = ends.filter((end) => end.field === name && end.order === 0);
  const data = [
    { value: atTime(initial, problem.time.from), box: freeBox(analysis, field) },
    ...held.map((end) => ({ value: end.data, box: faceBox(mesh.whole, end) })),
  ];
  return data
    .map(
      ({ value, box }): Extent =>
        z
          .toPlanes(mesh.sample(value), planes)
          .map((plane) => [-glance.peak(real.neg(plane), box).value, glance.peak(plane, box).value]),
    )
    .reduce(joined);
}

export function extentOf(planes: readonly FloatArray[]): Extent {
  return planes.map((values) => {
    let [least, greatest] = [values[0], values[0]];
    for (let at = 1; at < values.length; at++) {
      if (values[at] < least) least = values[at];
      else if (values[at] > greatest) greatest = values[at];
    }
    return [least, greatest];
  });
}
