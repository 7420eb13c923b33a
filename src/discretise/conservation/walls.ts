// Finds the fields whose mass must be kept, and puts their equations in flux form for both discretisations.
import * as z from '../../../kernels/expr/complex.js';
import * as real from '../../../kernels/expr/real.js';
import { type Jet, orderAlong } from '../../model/calculus.js';
import { type Axis, type Face, facesOf, isCentre } from '../../model/grid.js';
import type { Analysis } from '../analysis.js';
import { isSameFace, withKnown } from '../ends.js';
import type { Evolution } from '../evolution.js';
import { faceBox, onFace, variesAlong } from '../mesh.js';
import { type Balance, Balances } from './balance.js';
import { Identities } from './identities.js';
import { isConstant, monomialsOf, uncancelled } from './monomials.js';

/** Its plain differences are already those of a flux: Σ constant·derivative, and of odd order if there are walls. */
export function isPlain(flux: z.Complex, axis: Axis, { calculus }: Analysis): boolean {
  const jets = calculus.jetsIn(flux);
  const coefficients = jets.flatMap(({ symbol }) =>
    z.toPlanes(symbol, z.isReal(symbol) ? 1 : 2).map((leaf) => calculus.partial(flux, z.complex(leaf))),
  );
  return (
    axis.curvature === 0 &&
    calculus.unknownsIn(...coefficients).length === 0 &&
    !variesAlong(axis, flux) &&
    (axis.periodic || jets.every((jet) => orderAlong(jet, axis) % 2 === 1))
  );
}

/** A flux without the field's own derivatives: what a drift carries. */
export function carriedPart(flux: z.Complex, field: string, { calculus }: Analysis): z.Complex {
  return calculus.replace(flux, (jet) =>
    jet.kind === 'jet' && jet.field === field && jet.directions.length > 0 ? z.ZERO : undefined,
  );
}

export class Walls {
  readonly identities: Identities;
  readonly balances: Balances;

  constructor(private readonly analysis: Analysis) {
    this.identities = new Identities(analysis);
    this.balances = new Balances(analysis, this.identities);
  }

  /** The flux through a wall, given its conditions. */
  through({ fluxes }: Balance, face: Face): z.Complex {
    return this.atWall(fluxes.get(face.axis) ?? z.ZERO, face);
  }

  /** The conditions make this flux 0 at the wall. Computed, it would be a rounding error of one sign, which adds up. */
  stops(flux: z.Complex, face: Face): boolean {
    const parts = z.parts(onFace(this.atWall(flux, face), face));
    return parts.every((part) => uncancelled(monomialsOf(part, isConstant)).length === 0);
  }

  /** Whether `value` changes on the face with those unknowns that are `chosen`. */
  dependsOn(value: z.Complex, face: Face, chosen: (jet: Jet) => boolean): boolean {
    const { identities } = this;
    const { calculus } = this.analysis;
    const box = faceBox(identities.offCentre, face);
    return calculus
      .jetsIn(value)
      .filter(chosen)
      .flatMap(({ symbol }) => z.parts(symbol).filter((leaf) => leaf !== real.ZERO))
      .flatMap((leaf) => z.parts(calculus.partial(value, z.complex(leaf))))
      .some((slope) => !identities.vanishes(slope, box));
  }

  /** The equation in flux form, with its balance, if that is to be kept. */
  conserving(own: Evolution): Evolution {
    const { analysis } = this;
    const { ends, calculus, mesh } = analysis;
    const { name } = own.field;
    const conditions = ends.filter(({ field }) => field === name);
    const hasValue = conditions.some(({ order }) => order === 0);
    const robin = conditions.filter(({ order, data }) => order > 0 && calculus.unknownsIn(data).length > 0);
    const isLossless = isLosslessWave(own, analysis);
    const hasDerivatives = z.parts(own.rate).some(this.identities.isDifferential);
    if (!hasDerivatives) return own;
    if (hasValue && robin.length === 0 && !isLossless)
      return conditions.every(({ data }) => z.isZero(data)) ? this.withinFarWalls(own) : own;

    const faces = mesh.axes.flatMap(facesOf).filter((face) => !isCentre(face));
    let nearly: Balance | undefined;
    for (const balance of this.balances.of(own.rate)) {
      const isGiven = (face: Face): boolean => !this.dependsOn(this.through(balance, face), face, () => true);
      const isExchange = (face: Face): boolean =>
        robin.some((end) => isSameFace(end, face) && calculus.jetsIn(end.data).some(({ field }) => field !== name));
      if (!hasValue && faces.every((face) => isGiven(face) || isExchange(face))) return this.inFluxForm(own, balance);
      // Where diffusion holds a drift back from a wall, a small error in either is a leak that drains the field.
      const holdsBack = (end: Face): boolean => {
        const carried = carriedPart(balance.fluxes.get(end.axis) ?? z.ZERO, name, analysis);
        return this.dependsOn(carried, end, ({ field }) => field === name) && (!hasValue || isGiven(end));
      };
      if (isLossless || robin.some(holdsBack)) nearly ??= balance;
    }
    return nearly ? this.inFluxForm(own, nearly) : own;
  }

  get notes(): string[] {
    const { evolutions, ends } = this.analysis;
    return evolutions
      .filter(({ rate, balance }) => !balance && this.balances.unintegrated.has(rate))
      .filter(({ field }) => ends.every((end) => end.field !== field.name || end.order > 0))
      .map(
        ({ field: { name } }) =>
          `No closed form was found for a flux of ${name}, so it is conserved only to the order of the differences. To conserve it to rounding, write the flux inside diff or div.`,
      );
  }

  /** Walls that hold a field at 0 usually stand for infinity, and then it is all but closed. */
  private withinFarWalls(own: Evolution): Evolution {
    const { analysis } = this;
    const { calculus } = analysis;
    const balance = this.balances.withoutCapacity(own.rate);
    // A uniform flux of the field alone, as in Burgers' equation, stays as it is written, and as papers tabulate it.
    const varies = ([axis, flux]: [Axis, z.Complex]): boolean => {
      const slopes = calculus.jetsIn(flux).filter(({ directions }) => directions.length > 0);
      const coefficients = slopes.map(({ symbol }) => calculus.partial(flux, symbol));
      return variesAlong(axis, flux) || calculus.unknownsIn(...coefficients).length > 0;
    };
    return balance && [...balance.fluxes].some(varies) ? this.inFluxForm(own, balance) : own;
  }

  private atWall(value: z.Complex, face: Face): z.Complex {
    const known = this.analysis.ends.filter((end) => isSameFace(end, face));
    return withKnown(value, known, this.analysis.calculus);
  }

  private inFluxForm(own: Evolution, balance: Balance): Evolution {
    const written = this.analysis.calculus.unknownsIn(own.rate).filter((each) => each.kind === 'divergence');
    const isKept = [...balance.fluxes, ...written.map(({ axis, flux }) => [axis, flux] as const)].every(
      ([axis, flux]) => isPlain(flux, axis, this.analysis),
    );
    return { ...own, rate: isKept ? own.rate : balance.inFluxForm, balance };
  }
}

/** Its second derivatives only turn the phase. In flux form it keeps its power, whatever its walls. */
export function isLosslessWave(own: Evolution, analysis: Analysis): boolean {
  if (own.field.planes < 2) return false;
  const leading = analysis.mesh.axes.map((axis) => analysis.coefficient(own, [axis, axis]));
  return leading.every(({ re }) => re === real.ZERO) && !leading.every(z.isZero);
}
