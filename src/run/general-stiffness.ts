// How stiff the general discretisation is at the start: by its coefficients, and for the state that it starts from.
import * as z from '../../kernels/expr/complex.js';
import type { Analysis } from '../discretise/analysis.js';
import type { Evolution } from '../discretise/evolution.js';
import type { GeneralSystem } from '../discretise/general/grid-system.js';
import type { State } from '../methods/system.js';
import type { Axis } from '../model/grid.js';
import type { Gauges } from './gauges.js';
import type { View } from './plan.js';

/** A change of this share of a field is small enough to be linear, and one of this share of its variation is slight. */
const SMALL = 1e-2;
/** As a share of the step, for a state that is 0. */
const BRIEF = 1e-4;

/** The step times D/spacing², or its square for a wave. */
export function stiffnessOf(analysis: Analysis, own: Evolution, axis: Axis, h: number): number {
  const { value } = analysis.glance.peak(
    z.magnitude(analysis.atStart(analysis.coefficient(own, [axis, axis]))),
    analysis.mesh.whole,
    'at first',
  );
  return (value * (own.field.velocity ? h * h : h)) / axis.spacing ** 2;
}

export function diffusionRate(analysis: Analysis): number {
  return Math.max(
    ...analysis.evolutions.flatMap((own) => analysis.mesh.axes.map((axis) => stiffnessOf(analysis, own, axis, 1))),
  );
}

/** From the step times the rate at which F itself changes, which is large where a field has a jump or a kink. */
export async function halvingsFor(
  system: GeneralSystem,
  [u, point]: State,
  gauges: Gauges,
  views: readonly View[],
  { t, h }: { t: number; h: number },
): Promise<number> {
  const [at, change] = [{ t, during: t + h / 2 }, system.createVector()];
  system.rate({ out: change }, u, at);
  const rates = await gauges.sizes([change])();
  const fields: { which: number; brief: number }[] = [];
  for (const [which, view] of views.entries()) {
    const { size, spread } = await (await gauges.spread(view))([u])();
    if (h * rates[which] > SMALL * spread)
      fields.push({ which, brief: size > 0 ? Math.min(h, (SMALL * size) / rates[which]) : BRIEF * h });
  }
  const brief = Math.min(...fields.map((each) => each.brief));
  if (!(brief > 0 && brief <= h)) return 0;
  system.combine(point, [
    [1, u],
    [brief, change],
  ]);
  system.rate({ out: change, keep: -1 }, point, at);
  const changes = await gauges.sizes([change])();
  const stiffness = Math.max(...fields.map(({ which }) => (h / brief) * (changes[which] / rates[which])));
  return stiffness > 8 && Number.isFinite(stiffness) ? Math.ceil(Math.log2(2 * stiffness)) : 0;
}
