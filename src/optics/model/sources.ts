// The sources that have a formula, as functions of the coordinates.
import * as z from '../../../kernels/expr/complex.js';
import type { Expr } from '../../../kernels/expr/node.js';
import * as real from '../../../kernels/expr/real.js';
import type { Path } from '../../model/source.js';
import type { Expression } from '../../model/types.js';
import { fromArrays, phaseFactor } from '../grid/window.js';
import { besselJ } from './bessel.js';
import type { Reader } from './reader.js';
import type { BeamSource, Pair } from './types.js';

type Of<Type extends BeamSource['type']> = Extract<BeamSource, { type: Type }>;

const HIGHEST_ORDER = 100;

const exp = (x: Expr): Expr => real.apply('exp', x);
const squaredLength = (parts: readonly Expr[]): Expr => real.sum(parts.map(real.square));

/** Hₙ(x)/√(2ⁿn!), with which every order has the power of the first. */
function hermite(order: number, x: Expr): Expr {
  let [before, own] = [real.ZERO, real.ONE];
  for (let n = 0; n < order; n++) {
    const next = real.sub(real.mul(Math.sqrt(2 / (n + 1)), real.mul(x, own)), real.mul(Math.sqrt(n / (n + 1)), before));
    [before, own] = [own, next];
  }
  return own;
}

function laguerre(order: number, charge: number, x: Expr): Expr {
  let [before, own] = [real.ZERO, real.ONE];
  for (let n = 0; n < order; n++) {
    const next = real.sub(real.mul(real.sub(2 * n + 1 + charge, x), own), real.mul(n + charge, before));
    [before, own] = [own, real.div(next, n + 1)];
  }
  return own;
}

/** A Gaussian beam along one axis, at a distance from its waist. */
function gaussianAlong(x: Expr, waist: number, distance: number, k: number, order: number): [z.Complex, scaled: Expr] {
  const ranges = (2 * distance) / (k * waist ** 2);
  const widening = Math.hypot(1, ranges);
  const scaled = real.mul(1 / (waist * widening), x);
  const phase = real.sub(real.mul(ranges, real.square(scaled)), (order + 0.5) * Math.atan(ranges));
  return [z.mul(real.mul(widening ** -0.5, exp(real.neg(real.square(scaled)))), phaseFactor(phase)), scaled];
}

class Formulas {
  /** From the beam's centre. A radius stands for x, with y = 0. */
  private readonly position: Expr[];

  constructor(
    private readonly reader: Reader,
    private readonly path: Path,
    offset: Expression | Pair | undefined,
  ) {
    this.position = reader.centredOn(offset, [...path, 'offset']);
    if (reader.window.isRadial) this.position.push(real.ZERO);
  }

  hermiteGauss(given: Of<'gaussian' | 'hermite-gauss'>): z.Complex {
    const { reader, path } = this;
    const orders = reader.each('order' in given ? given.order : 0, [...path, 'order'], this.order, 0);
    if (orders[0] > 0) reader.requireCartesian([...path, 'order'], 'a Hermite-Gauss beam');
    return this.gaussians(given, orders).reduce(
      (field, [beam, scaled], at) => z.mul(field, z.mul(hermite(orders[at] ?? 0, real.mul(Math.SQRT2, scaled)), beam)),
      z.ONE,
    );
  }

  laguerreGauss(given: Of<'laguerre-gauss'>): z.Complex {
    const where = [...this.path, 'order'];
    const [rings, charge] = [this.order(given.order[0], [...where, 0]), this.charge(given.order[1], [...where, 1])];
    const turns = Math.abs(charge);
    const [[alongX, x], [alongY, y]] = this.gaussians(given, [2 * rings + turns, 0]);
    let profile = z.complex(laguerre(rings, turns, real.mul(2, squaredLength([x, y]))));
    const vortex = z.complex(x, real.mul(Math.sign(charge), y));
    for (let n = 1; n <= turns; n++) profile = z.mul(profile, z.mul(Math.sqrt(2 / (rings + n)), vortex));
    return z.mul(profile, z.mul(alongX, alongY));
  }

  superGaussian({ waist, order }: Of<'super-gaussian'>): z.Complex {
    const waists = this.waists(waist);
    const squared = squaredLength(this.position.map((x, at) => real.div(x, waists[at] ?? 1)));
    const power = this.reader.number(order, [...this.path, 'order'], 'positive') / 2;
    return z.complex(exp(real.neg(real.apply('pow', squared, power))));
  }

  bessel({ angle, order = 0, waist }: Of<'bessel'>): z.Complex {
    const { reader, path, position } = this;
    const charge = this.charge(order, [...path, 'order']);
    const wavenumber = reader.k * reader.number(angle, [...path, 'angle'], 'positive');
    const squared = squaredLength(position);
    const [radii, zeros] = reader.window.evaluate(z.complex(real.apply('sqrt', squared)));
    const values = radii.map((radius) => besselJ(Math.abs(charge), wavenumber * radius));
    const rings = fromArrays(reader.window.mesh.shape, [values, zeros]).re;
    const distance = real.apply('max', real.apply('sqrt', squared), 1e-300);
    const direction = z.div(z.complex(position[0], real.mul(Math.sign(charge), position[1])), distance);
    let field = z.complex(waist === undefined ? 1 : exp(real.div(squared, -(this.waists(waist)[0] ** 2))));
    for (let turn = 0; turn < Math.abs(charge); turn++) field = z.mul(field, direction);
    return z.mul(rings, field);
  }

  private gaussians(
    { waist, waistPosition = 0 }: Pick<Of<'gaussian'>, 'waist' | 'waistPosition'>,
    orders: readonly number[],
  ): [z.Complex, Expr][] {
    const { reader } = this;
    const waists = this.waists(waist);
    const ahead = reader.each(waistPosition, [...this.path, 'waistPosition'], (given, at) =>
      reader.length(given, at, 'along', 'any'),
    );
    return this.position.map((x, at) =>
      gaussianAlong(x, waists[at] ?? waists[0], -(ahead[at] ?? ahead[0]), reader.k, orders[at] ?? 0),
    );
  }

  private waists(waist: Expression | Pair): number[] {
    return this.reader.each(waist, [...this.path, 'waist'], (given, at) => this.reader.length(given, at, 'across'));
  }

  private readonly order = (given: Expression, path: Path, fewest = 0): number => {
    const order = this.reader.count(given, path, fewest);
    if (Math.abs(order) <= HIGHEST_ORDER) return order;
    return this.reader.refuse(path, `order ${order} is too high`, `Give at most ${HIGHEST_ORDER}.`);
  };

  private charge(given: Expression, path: Path): number {
    const { reader } = this;
    if (this.position.length === 1)
      reader.refuse([...this.path, 'type'], 'a slab cannot hold a round beam', 'Use geometry: cartesian or radial.');
    const charge = this.order(given, path, -HIGHEST_ORDER);
    if (charge !== 0) reader.requireCartesian(path, 'a vortex');
    return charge;
  }
}

export function sourceFormula(
  given: Exclude<BeamSource, { type: 'mode' | 'field' | 'file' }>,
  path: Path,
  reader: Reader,
): z.Complex {
  const formulas = new Formulas(reader, path, given.offset);
  if (given.type === 'laguerre-gauss') return formulas.laguerreGauss(given);
  if (given.type === 'super-gaussian') return formulas.superGaussian(given);
  return given.type === 'bessel' ? formulas.bessel(given) : formulas.hermiteGauss(given);
}
