// A sweep whose matrix differs from line to line: the device reduces whole equations. The host cannot know how fast
// their ties fade without waiting for it, so every level is run.
import type { Kernel } from '../backend.js';
import { column } from '../expr/block.js';
import { type Equation, normalised } from '../line-solve.js';
import { restrict } from '../space.js';
import type { GpuJsBuffer } from './buffer.js';
import { doubled, endUnknowns, planesOf, unknownBetween, type View, viewName } from './cyclic-reduction.js';
import type { Launch } from './device.js';
import { type LinePasses, ROWS } from './line-passes.js';
import { placed } from './position.js';

/** Every thread of a row repeats what precedes the inverse, so larger equations are normalised in a pass apart. */
const MOST_PLANES_IN_ONE_PASS = 16;
const ENDS = 'ends of the lines';

export async function varyingSweep(passes: LinePasses): Promise<Kernel> {
  const { device, sweep, operands, packing, line } = passes;
  const seen = (view: View): Equation => packing.equation(planesOf(viewName(view)));
  const planes = packing.ofEquation(seen('own')).length;
  const views = passes.views(planes);
  const normalising = async (equation: Equation, placements = views): Promise<Launch[]> => {
    if (planes <= MOST_PLANES_IN_ONE_PASS) {
      return [await passes.compile(packing.ofEquation(normalised(equation)), placements)];
    }
    const raw = await passes.compile(packing.ofEquation(equation), placements);
    return [raw, await passes.compile(packing.ofEquation(normalised(seen('own'))), views)];
  };
  const [start, ...afterStart] = await normalising({ ...sweep, rhs: column(sweep.rhs) }, operands.placements);
  const level = await normalising(doubled(line, seen));
  const schedule = afterStart.map((launch) => ({ launch, reach: 0 }));
  for (let reach = 1; reach < line.length; reach *= 2) schedule.push(...level.map((launch) => ({ launch, reach })));

  let [unknowns, placements] = [seen('own').rhs, views];
  let findEnds: Launch | undefined;
  if (line.cyclic) {
    const { first, last } = endUnknowns(seen);
    const values = packing.ofVectors(first, last);
    const shape = restrict(device.grid, ~(1 << sweep.axis));
    findEnds = await passes.compile(values, views, shape);
    const next = planesOf(ENDS);
    unknowns = unknownBetween({ first: packing.vector(next), last: packing.vector(next) }, seen('own'));
    placements = { ...views, [ENDS]: placed(ENDS, { shape, planes: values.length }) };
  }
  const finish = await passes.result(unknowns, placements);

  return (bound, scalars) => {
    const [stores, numbers] = [operands.stores(bound), operands.numbers(scalars)];
    let rows = start(stores, numbers);
    for (const { launch, reach } of schedule) rows = passes.advance(launch, rows, reach);
    const ends = findEnds?.({ [ROWS]: rows });
    (bound[sweep.output] as GpuJsBuffer).replace(
      finish({ ...stores, [ROWS]: rows, ...(ends && { [ENDS]: ends }) }, numbers),
    );
    device.recycle(rows);
    if (ends) device.recycle(ends);
  };
}
