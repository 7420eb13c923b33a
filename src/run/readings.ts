// Probes, integrals and the condition that ends a run, as reductions on the device.
import * as z from '../../kernels/expr/complex.js';
import * as real from '../../kernels/expr/real.js';
import { along, type Box, triple, wrap } from '../../kernels/space.js';
import type { Analysis } from '../discretise/analysis.js';
import { isOn, meanArea } from '../discretise/mesh.js';
import { lagrange } from '../methods/quadrature.js';
import type { State } from '../methods/system.js';
import { orderAlong } from '../model/calculus.js';
import { type Axis, facesOf } from '../model/grid.js';
import type { Reading } from '../model/output.js';
import { type Gauges, type Pending, readView, together } from './gauges.js';
import type { Plan, View } from './plan.js';

/** The angle all round a radius, by its curvature. */
const FULL_ANGLES = [1, 2 * Math.PI, 4 * Math.PI];
/** From an end inwards, by the order of the derivative. */
const ONE_SIDED = [
  [-1.5, 2, -0.5],
  [2, -5, 4, -1],
];

/** Of order 2. */
function differenced(value: z.Complex, axis: Axis, order: number): z.Complex {
  if (order === 0) return value;
  if (order > 2) return differenced(differenced(value, axis, 2), axis, order - 2);
  const rise = (nodes: number): z.Complex => z.sub(z.shift(value, along(axis.slot, nodes)), value);
  const central = order === 1 ? z.mul(0.5, z.sub(rise(1), rise(-1))) : z.add(rise(1), rise(-1));
  const withEnds = facesOf(axis).reduce((rest, face) => {
    const terms = ONE_SIDED[order - 1].map((weight, node) =>
      z.mul(weight * (-face.side) ** order, rise(-face.side * node)),
    );
    return z.select(
      isOn(face),
      terms.reduce((a, b) => z.add(a, b)),
      rest,
    );
  }, central);
  return z.mul(axis.spacing ** -order, withEnds);
}

/** An expression in the fields, as one in the state `a`. */
export function inState(value: z.Complex, { calculus, mesh }: Analysis, views: readonly View[]): z.Complex {
  const loaded = calculus.replace(value, (jet) => {
    if (jet.kind !== 'jet') return undefined;
    const view = views.find(({ name, rateOf }) => jet.field === (jet.directions.includes('time') ? rateOf : name));
    return mesh.axes.reduce((each, axis) => differenced(each, axis, orderAlong(jet, axis)), readView(view as View));
  });
  return mesh.sample(loaded);
}

/** Each node's share of an integral, by the trapezoidal rule over the cells that fluxes conserve. */
function summand(value: z.Complex, analysis: Analysis, { views, quadrature }: Plan): z.Complex {
  const { mesh } = analysis;
  const sizes = mesh.axes.map((axis) => {
    const halved = facesOf(axis).reduce((rest, face) => real.select(isOn(face), 0.5, rest), real.ONE);
    const length = real.add(halved, quadrature?.weightChange?.(axis) ?? 0);
    return real.mul(real.mul(axis.spacing * FULL_ANGLES[axis.curvature], length), axis.curvature ? meanArea(axis) : 1);
  });
  const integrand = z.add(value, quadrature?.endCorrection?.(value) ?? 0);
  return z.mul(mesh.sample(z.complex(sizes.reduce(real.mul))), inState(integrand, analysis, views));
}

/** By cubics through the nearest nodes, as seen from the first of them. */
function atPoint(value: z.Complex, point: readonly number[], axes: readonly Axis[]): { value: z.Complex; box: Box } {
  const corner = [0, 0, 0];
  const interpolated = axes.reduce((each, { slot, from, spacing, points, periodic }, at) => {
    const [position, count] = [(point[at] - from) / spacing, Math.min(4, points)];
    const first = periodic ? Math.floor(position) - 1 : Math.max(0, Math.min(points - count, Math.floor(position) - 1));
    const nodes = Array.from({ length: count }, (_, node) => node);
    corner[slot] = wrap(first, points);
    const terms = nodes.map((node) => z.mul(lagrange(nodes, node, position - first), z.shift(each, along(slot, node))));
    return terms.reduce((a, b) => z.add(a, b));
  }, value);
  return { value: interpolated, box: { from: triple((slot) => corner[slot]), to: triple((slot) => corner[slot] + 1) } };
}

/** Queues the planes of every reading, in order. */
export async function compileReadings(
  readings: readonly Reading[],
  analysis: Analysis,
  plan: Plan,
  gauges: Gauges,
): Promise<(state: State, t: number) => Pending<number[]>> {
  const measures: ((state: State, t: number) => Pending<number>)[] = [];
  for (const { value, planes, point } of readings) {
    const own = point
      ? atPoint(inState(value, analysis, plan.views), point, analysis.mesh.axes)
      : { value: summand(value, analysis, plan), box: undefined };
    for (const part of z.toPlanes(own.value, planes)) {
      // A reduction takes no negative values, so each sign is summed by itself.
      const signed = real.mul(real.scalar('sign'), part);
      const measure = await gauges.measure('reading', real.select(real.less(signed, 0), 0, signed), 'sum', own.box);
      measures.push((state, t) => {
        const halves = together([1, -1].map((sign) => measure(state, { t, sign })));
        return () => halves().then(([above, below]) => above - below);
      });
    }
  }
  return (state, t) => together(measures.map((measure) => measure(state, t)));
}
