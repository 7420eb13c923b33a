// The warning that central differences of a flow wiggle, where diffusion is too weak for the spacing.
import * as z from '../../kernels/expr/complex.js';
import type { Expr } from '../../kernels/expr/node.js';
import * as real from '../../kernels/expr/real.js';
import { hasAxis } from '../../kernels/space.js';
import { isOn } from '../discretise/mesh.js';
import type { Peak } from '../discretise/survey.js';
import { formatNumber } from '../errors.js';
import { type Axis, type Face, faceIndex, facesOf, intervals } from '../model/grid.js';

export const PECLET = 'The cell Péclet number';

/** The share of an axis that belongs to an edge at which diffusion vanishes. */
const MARGIN = 0.1;

/** Beside such an edge the number stays large on every grid, and yet there is no boundary layer to resolve. */
function nearDegenerate(diffusivity: Expr, face: Face): Expr {
  const index = real.index(face.axis.slot);
  const at = (depth: number): Expr =>
    real.substitution(new Map([[index, real.constant(faceIndex(face) - face.side * depth)]]))(diffusivity);
  const margin = Math.max(1, Math.round(MARGIN * intervals(face.axis)));
  // It grows from the edge: a layer of weak diffusion does not.
  const vanishes = real.mul(real.less(at(0), real.mul(0.9, at(1))), real.less(at(0), real.mul(0.2, at(margin))));
  return real.mul(vanishes, real.less(real.abs(real.sub(index, faceIndex(face))), margin));
}

/** `speed` and `diffusivity` are sampled on the mesh, and `peakOf` gives the largest value at the free nodes. */
export function pecletCautions(
  { speed, diffusivity }: Record<'speed' | 'diffusivity', z.Complex>,
  axis: Axis,
  axes: readonly Axis[],
  peakOf: (value: Expr) => Peak,
): string[] {
  const size = z.magnitude(diffusivity);
  // Only the real part makes boundary layers. The imaginary part turns the phase, as a rotation or a magnetic field does.
  const quotient = z.div(z.div(speed, size), z.div(diffusivity, size)).re;
  if (quotient === real.ZERO) return [];
  const unopposed = real.select(real.less(0, z.magnitude(speed)), Number.POSITIVE_INFINITY, 0);
  const ratio = real.select(real.equal(size, 0), unopposed, real.mul(axis.spacing, real.abs(quotient)));
  const edges = axes.filter(({ slot }) => hasAxis(size.axes, slot)).flatMap(facesOf);
  const ends = hasAxis(ratio.axes, axis.slot) ? facesOf(axis).map(isOn) : [];
  const exempt = real.sum([...ends, ...edges.map((face) => nearDegenerate(size, face))]);
  const { value, where } = peakOf(real.select(exempt, 0, ratio));
  if (!(value > 2.001)) return [];
  const [finding, finer] =
    value < 1 / Number.EPSILON
      ? [`reaches ${formatNumber(value, 3)}`, `${Math.ceil((axis.points * value) / 2)} points would bring it to 2; `]
      : [`has no bound, as there is flow but no diffusion${where && ` at ${where}`}`, ''];
  return [
    `${PECLET} along ${axis.name} ${finding}, so steep fronts will wiggle. ${finer}solver.upwind would smear them instead.`,
  ];
}
