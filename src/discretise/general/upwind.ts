// Upwind differences, written as central ones plus the diffusion by which the two differ. For a flux that is
// Rusanov's: the mean of its values at the two nodes, damped at the larger of their speeds.
import * as z from '../../../kernels/expr/complex.js';
import * as real from '../../../kernels/expr/real.js';
import { axesOfJet, type Divergence, type Unknown } from '../../model/calculus.js';
import type { Analysis } from '../analysis.js';
import type { Evolution } from '../evolution.js';

function dampedFlux({ calculus }: Analysis, { field, rate }: Evolution, divergence: Divergence & Unknown): z.Complex {
  const { axis, operand, curved, symbol } = divergence;
  const [u, slope] = [calculus.jet(field.name), calculus.jet(field.name, [axis])];
  const isOwnDerivative = (unknown: Unknown): boolean =>
    calculus.jetsIn(unknown.symbol).some((jet) => jet.field === field.name && axesOfJet(jet).length > 0);
  const carried = calculus.replace(operand, (unknown) => (isOwnDerivative(unknown) ? z.ZERO : undefined));
  const speed = calculus.partial(carried, u);
  if (z.isZero(speed)) return symbol;
  // Nothing is added to the flux through a boundary.
  const isInside = axis.periodic
    ? 1
    : real.mul(real.less(axis.from, axis.coordinate), real.less(axis.coordinate, axis.to));
  const halfRise = z.mul(real.mul(axis.spacing / 2, isInside), slope);
  const atNodes = (value: z.Complex): z.Complex[] =>
    [z.sub(u, halfRise), z.add(u, halfRise)].map((node) =>
      calculus.replace(value, (each) => (z.same(each.symbol, u) ? node : undefined)),
    );
  const fastest = real.largest(atNodes(speed).map(({ re }) => real.abs(re)));
  const damping = z.mul(real.mul(real.sign(calculus.partial(rate, symbol).re), fastest), halfRise);
  const flux = z.add(z.sub(operand, carried), z.mul(0.5, z.add(...atNodes(carried))), damping);
  return calculus.differentiate(flux, axis, curved);
}

/** Each field is upwinded at the speed with which its own equation carries it. */
export function upwinded(analysis: Analysis, evolution: Evolution): z.Complex {
  const { calculus, mesh } = analysis;
  const { rate, field } = evolution;
  if (field.velocity) return rate;
  const diffusion = mesh.axes.map((axis) => {
    const speed = calculus.partial(rate, calculus.jet(field.name, [axis])).re;
    return z.mul(real.mul(axis.spacing / 2, real.abs(speed)), calculus.jet(field.name, [axis, axis]));
  });
  const damped = calculus.replace(rate, (each) =>
    each.kind === 'divergence' ? dampedFlux(analysis, evolution, each) : undefined,
  );
  return z.add(damped, ...diffusion);
}
