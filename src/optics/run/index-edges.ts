// The hard edges of a thin layer of a medium: the side of a plate, an etched step, a blade. They diffract as a mask's do.
import * as real from '../../../kernels/expr/real.js';
import { stridesOf, volume } from '../../../kernels/space.js';
import type { Span } from '../../scan/signal.js';
import { jumpsOf, modulusOf, type Sharpness, sharpnessOf } from '../grid/shape.js';
import { softened } from '../grid/soften.js';
import type { Planes, Window } from '../grid/window.js';
import { complexIndexAt, type Medium, variesAlongZ } from '../model/medium.js';
import { type Range, rangeOf } from '../numbers.js';
import type { Stage } from './stage.js';

/** Of the beam's deviation: light spreads by less than this in a layer that is thin. A longer one may be a guide. */
const THIN = 0.3;
/** In radians a node. A step of the index turns light by no more than its critical angle, and the grid carries this. */
const CARRIED = 1;
/** In nodes: how far to each side of a step the light is looked at. A guide's tail has died away by there. */
const BESIDE = 2;
const SLICES = 8;

export interface IndexEdge {
  readonly sharpness: Sharpness;
  /** The modulus of the layer's transmission. */
  readonly passed: Float64Array;
  /** How far into the layer the edge reaches. */
  readonly thickness: number;
}

interface Projection {
  /** The optical path through the layer at each node, with its real part against that of the first node. */
  readonly path: Planes;
  /** The range of the index. */
  readonly contrast: number;
  readonly thickness: number;
}

/** A slanted or curved face leaves no jump in the optical path. Softened, a step counts though it lies within a slice. */
function projectionOf(medium: Medium, { from, to }: Span, window: Window): Projection {
  const count = variesAlongZ(medium) ? SLICES : 1;
  const slice = (to - from) / count;
  const indices = medium.indices.map((n) => (count > 1 ? softened(n, window.axes, real.constant(slice)) : n));
  const nodes = volume(window.mesh.shape);
  const path: Planes = [new Float64Array(nodes), new Float64Array(nodes)];
  const ranges = Array.from({ length: count }, (_, at): Range[] => {
    const [re, im] = window.evaluate(complexIndexAt({ ...medium, indices }, from + (at + 0.5) * slice));
    for (let node = 0; node < nodes; node++) {
      path[0][node] += slice * (re[node] - re[0]);
      path[1][node] += slice * im[node];
    }
    return [rangeOf(re), rangeOf(im)];
  });
  const widthOf = ([lowest, highest]: Range): number => highest - lowest;
  const widths = ranges.map((parts) => Math.hypot(...parts.map(widthOf)));
  const last = widths.findLastIndex((width) => width >= 0.1 * Math.max(...widths));
  const contrast = Math.hypot(...[0, 1].map((part) => widthOf(rangeOf(ranges.flatMap((each) => each[part])))));
  return { path, contrast, thickness: (last + 1) * slice };
}

/** For the beam on the stage, which is about to enter the layer and diffracts at `index`. */
export async function edgeOfLayer(
  medium: Medium,
  { from, to }: Span,
  index: number,
  stage: Stage,
): Promise<IndexEdge | undefined> {
  const { window, k0 } = stage.reader;
  const variance = Math.max(...stage.measures.spreads.map((spread) => spread.variance));
  if (!((to - from) / (k0 * index) < THIN ** 2 * variance)) return undefined;
  const { path, contrast, thickness } = projectionOf(medium, { from, to }, window);
  const steps = jumpsOf(path, window);
  const spacing = Math.max(...window.axes.map((axis) => axis.spacing));
  if (!steps || !(k0 * Math.sqrt(2 * index * contrast) * spacing > CARRIED)) return undefined;

  const [phases, losses] = path.map((plane) => plane.map((length) => k0 * length));
  const passed = losses.map((loss) => Math.exp(-Math.max(0, loss)));
  const arriving = modulusOf(await stage.read());
  const strides = stridesOf(window.mesh.shape);
  const jumpAcross = (node: number, stride: number): number => {
    const [a, b] = [node - BESIDE * stride, node + BESIDE * stride];
    // A step of many turns is a wall, whatever is left of the last one.
    const turn = 2 * Math.sin(Math.min(Math.PI, Math.abs(phases[a] - phases[b])) / 2);
    const jump = Math.sqrt((passed[a] - passed[b]) ** 2 + passed[a] * passed[b] * turn ** 2);
    return jump * Math.min(arriving[a], arriving[b]) || 0;
  };
  const jumps = arriving.map((_, node) =>
    steps[node] ? Math.max(...window.axes.map(({ slot }) => jumpAcross(node, strides[slot]))) : 0,
  );
  const leaving = arriving.map((size, node) => size * passed[node]);
  const sharpness = sharpnessOf(jumps, leaving, window);
  return sharpness && { sharpness, passed, thickness };
}
