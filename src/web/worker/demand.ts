// How large a run is, found before anything of that size is made.
import { volume } from '../../../kernels/space.js';
import { shapeOf } from '../../model/grid.js';
import { readProblem } from '../../model/problem.js';
import { parseModel, sourceOf } from '../../model/source.js';
import { Reader } from '../../optics/model/reader.js';
import { checkBeamShape } from '../../optics/model/schema.js';
import type { BeamModel } from '../../optics/model/types.js';
import { isBeamModel } from '../../run/simulation.js';
import { formatCount } from '../format.js';

/** Real values in the state: those of a complex field on 1024² nodes are half as many. */
const UNASKED_SIZE = 2 ** 22;
const UNASKED_THREADS = 32;

interface Extent {
  readonly points: readonly number[];
  readonly size: number;
}

/** That of its largest window. */
function beamExtent(given: BeamModel): Extent {
  const source = sourceOf(given);
  const context = { model: checkBeamShape(given, source), source, arrays: new Map(), warnings: new Set<string>() };
  const { beam } = context.model;
  const windows = [new Reader(context, beam, ['beam']).window];
  for (const [at, element] of (beam.path ?? []).entries())
    if (element.type === 'resample')
      windows.push(new Reader(context, element, ['beam', 'path', at], windows.at(-1)).window);
  const [{ axes }] = windows.sort((a, b) => volume(b.shape) - volume(a.shape));
  return { points: axes.map(({ points }) => points), size: 2 * volume(shapeOf(axes)) };
}

async function equationExtent(text: string): Promise<Extent> {
  const { axes, fields } = await readProblem(text);
  const planes = fields.reduce((total, field) => total + field.planes * (field.velocity ? 2 : 1), 0);
  return { points: axes.map(({ points }) => points), size: planes * volume(shapeOf(axes)) };
}

/** What to ask the visitor about first, if anything. */
export async function demandOf(
  text: string,
  agreedSize: number,
): Promise<{ size: number; demand: string } | undefined> {
  const model = parseModel(text);
  const threads = model.solver?.threads ?? 0;
  const { points, size } = isBeamModel(model) ? beamExtent(model) : await equationExtent(text);
  if (size > Math.max(agreedSize, UNASKED_SIZE))
    return {
      size,
      demand: `${points.join(' × ')} nodes, and ${formatCount(8 * size)}B for each copy of its state in f64`,
    };
  return threads > UNASKED_THREADS && agreedSize === 0 ? { size, demand: `${threads} threads` } : undefined;
}
