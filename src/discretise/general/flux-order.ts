// Where a flux that must be conserved can have order 4 as well.
import * as z from '../../../kernels/expr/complex.js';
import * as real from '../../../kernels/expr/real.js';
import { orderAlong } from '../../model/calculus.js';
import { type Axis, type Face, faceName, facesOf } from '../../model/grid.js';
import type { Analysis } from '../analysis.js';
import { carriedPart, isLosslessWave, isPlain } from '../conservation/walls.js';
import { endsAt, isSameFace } from '../ends.js';
import type { Evolution } from '../evolution.js';
import { faceBox, holdsArray } from '../mesh.js';

/** Diffusion that falls to this share of its peak is degenerate: it makes fronts, at which order 4 undershoots. */
const DEGENERATE = 1e-3;

/** Above this cell Péclet number at a wall, the layer there is too thin for order 4 to be the more accurate. */
const THINNEST_LAYER = 0.6;

export interface VaryingFlux {
  readonly own: Evolution;
  readonly axis: Axis;
  readonly flux: z.Complex;
}

/** Those that must be conserved, and that compact derivatives of the fields would not. */
export function varyingFluxes(analysis: Analysis): VaryingFlux[] {
  return analysis.evolutions.flatMap((own) =>
    [...(own.balance?.fluxes ?? [])].flatMap(([axis, flux]) =>
      isPlain(flux, axis, analysis) ? [] : { own, axis, flux },
    ),
  );
}

/** Every field has no slope there, and the equations are their own mirror images, with fluxes that turn round. */
export function reflects(analysis: Analysis, face: Face): boolean {
  const { ends, evolutions, calculus, walls } = analysis;
  const { axis, side } = face;
  const wall = side < 0 ? axis.from : axis.to;
  const turned = real.substitution(new Map([[axis.coordinate, real.sub(2 * wall, axis.coordinate)]]));
  const image = (value: z.Complex): z.Complex =>
    calculus.replace(z.mapParts(value, turned), (jet) =>
      jet.kind === 'jet' && orderAlong(jet, axis) % 2 ? z.neg(jet.symbol) : undefined,
    );
  const vanishes = (value: z.Complex, box = walls.identities.offCentre): boolean =>
    !holdsArray(value) && z.parts(value).every((part) => walls.identities.vanishes(part, box));
  const isEven = ({ rate, balance }: Evolution): boolean => {
    const [whole, flux] = [calculus.expand(rate), balance?.fluxes.get(axis) ?? z.ZERO];
    return !holdsArray(whole) && vanishes(z.sub(image(whole), whole)) && vanishes(z.add(image(flux), flux));
  };
  const isFlat = ({ order, data }: (typeof ends)[number]): boolean =>
    order === 1 && vanishes(data, faceBox(analysis.mesh.whole, face));
  return ends.filter((end) => isSameFace(end, face)).every(isFlat) && evolutions.every(isEven);
}

/** Why order 4 cannot conserve it, if it cannot. */
export function conservationObstacle({ own, axis, flux }: VaryingFlux, analysis: Analysis): string | undefined {
  if (analysis.walls.balances.jumpsAtSeam(flux, axis))
    return `the flux of ${own.field.name} jumps where the ends of ${axis.name} meet`;
  const { calculus, ends } = analysis;
  const sloping = calculus.jetsIn(flux).filter((jet) => orderAlong(jet, axis) > 0);
  const names = [own.field.name, ...sloping.map(({ field }) => field)];
  // A closure is for one kind of condition. That at a wall is not symmetric, and would not keep the power of a wave.
  const isClosable = (face: Face): boolean =>
    new Set(names.flatMap((name) => endsAt(ends, face, name).map(({ order }) => order))).size === 1;
  const faces = facesOf(axis);
  const isWave = isLosslessWave(own, analysis);
  return faces.every((face) => (isWave ? reflects(analysis, face) : isClosable(face)))
    ? undefined
    : `it would not conserve ${own.field.name} between the walls of ${axis.name}`;
}

/** Why order 2 is the safer, if it is. */
export function frontObstacle({ own, axis, flux }: VaryingFlux, analysis: Analysis): string | undefined {
  const { survey, glance, mesh, calculus } = analysis;
  const { name, initial } = own.field;
  if (survey.isRough(mesh.sample(initial))) return `${name} is conserved, and starts with a jump or a kink`;
  const coefficient = analysis.coefficient(own, [axis, axis]);
  const size = z.magnitude(analysis.atStart(coefficient));
  const carried = calculus.partial(carriedPart(flux, name, analysis), calculus.jet(name));
  const backwards = analysis.atStart(z.mul(own.balance?.weight ?? 1, carried)).re;
  const hasThinLayer = (face: Face): boolean => {
    const isThin = real.less(real.mul(THINNEST_LAYER / axis.spacing, size), real.mul(-face.side, backwards));
    const [end] = endsAt(analysis.ends, face, name);
    return end?.order === 1 && glance.find(isThin, faceBox(mesh.whole, face)) !== undefined;
  };
  const wall = facesOf(axis).find(hasThinLayer);
  if (wall) return `${name} is conserved, and its layer at ${faceName(wall)} is less than two cells thick`;
  if (calculus.unknownsIn(coefficient).length === 0) return undefined;
  const least = DEGENERATE * glance.peak(size, mesh.whole, 'at first').value;
  const where = glance.find(real.sub(1, real.less(least, size)), mesh.whole, 'at first');
  return where === undefined ? undefined : `the diffusion of ${name} nearly vanishes${where}`;
}
