// Reads the values of a beam model, in the general solver's expression language, on one window.
import type * as z from '../../../kernels/expr/complex.js';
import type { Expr } from '../../../kernels/expr/node.js';
import * as real from '../../../kernels/expr/real.js';
import { atTime } from '../../discretise/mesh.js';
import { Survey } from '../../discretise/survey.js';
import type { NpyArray } from '../../io/npy.js';
import { checkNames } from '../../model/names.js';
import { Scope } from '../../model/scope.js';
import type { Path, Source } from '../../model/source.js';
import type { Data, Expression, GridAxis, Model } from '../../model/types.js';
import { formatLength } from '../format.js';
import { Window } from '../grid/window.js';
import type { BeamModel, Pair } from './types.js';

export interface Context {
  readonly model: BeamModel;
  readonly source: Source;
  readonly arrays: Map<Data, NpyArray>;
  readonly warnings: Set<string>;
}

type Sign = 'positive' | 'non-zero' | 'any';
type Quantity = 'across' | 'along';

const DEFAULT_POINTS = { cartesian: 256, slab: 2048, radial: 16384 };
const FEWEST_POINTS = 8;
/** A complex field of more would fit in no back end's 4 GiB. */
const MOST_NODES = 2 ** 29;
const POLAR_NAMES = {
  cartesian: { r: 'hypot(x, y)', phi: 'atan2(y, x)' },
  slab: { r: 'abs(x)' },
  radial: {},
};

function holdsUnit(given: unknown): boolean {
  if (typeof given === 'string') return /[\d.]\s*[kcmuµμn]?m\b/.test(given);
  return typeof given === 'object' && !!given && !ArrayBuffer.isView(given) && Object.values(given).some(holdsUnit);
}

export class Reader {
  readonly wavelength: number;
  readonly referenceIndex: number;
  /** In vacuum, and at the reference index. */
  readonly k0: number;
  readonly k: number;
  readonly window: Window;
  private readonly axisNames: string[];
  private readonly scope: Scope;
  /** A model with no unit anywhere may be in any, and only its proportions can be odd. */
  private readonly hasUnits: boolean;

  /** The window and points are those of `size`, whose place is `path`; what it leaves out is as in `before`. */
  constructor(
    readonly context: Context,
    size: { window?: Expression | Pair; points?: Expression | Pair },
    path: Path,
    before?: Window,
  ) {
    const { geometry = 'cartesian', boundary, wavelength, index = 1 } = context.model.beam;
    this.axisNames = { cartesian: ['x', 'y'], slab: ['x'], radial: ['r'] }[geometry];
    this.scope = this.scopeOn(this.axisNames.map(() => ({ from: 0, to: 1, points: FEWEST_POINTS })));
    this.wavelength = this.number(wavelength, ['beam', 'wavelength'], 'positive');
    this.referenceIndex = this.number(index, ['beam', 'index'], 'positive');
    this.k0 = (2 * Math.PI) / this.wavelength;
    this.k = this.k0 * this.referenceIndex;
    this.hasUnits = holdsUnit([context.model.beam, context.model.parameters]);
    if (this.wavelength >= 0.1 && this.hasUnits) this.doubt(wavelength, ['beam', 'wavelength']);
    const widths =
      size.window === undefined
        ? (before as Window).widths
        : this.each(size.window, [...path, 'window'], (given, at) => this.length(given, at, 'across'));
    const points =
      size.points === undefined && before
        ? before.axes.map((axis) => axis.points)
        : this.each(size.points ?? DEFAULT_POINTS[geometry], [...path, 'points'], (given, at) =>
            this.count(given, at, FEWEST_POINTS),
          );
    if (points.reduce((a, b) => a * b) > MOST_NODES)
      this.refuse(
        [...path, 'points'],
        `no back end has the memory for ${points.join(' × ')} nodes`,
        'Use fewer points.',
      );
    const start = geometry === 'radial' ? ({ from: 0, geometry: 'cylindrical' } as const) : {};
    this.scope = this.scopeOn(
      widths.map((width, at) => ({ from: -width / 2, to: width / 2, points: points[at], ...start })),
    );
    this.window = new Window(this.scope.axes, boundary !== 'reflecting');
  }

  refuse(path: Path, reason: string, remedy: string): never {
    throw this.context.source.error(path, reason, remedy);
  }

  warn(path: Path, text: string): void {
    this.context.warnings.add(`${this.context.source.place(path).key}: ${text}`);
  }

  checkParameters(): void {
    this.scope.checkParameters();
  }

  number(given: Expression, path: Path, sign: Sign = 'any'): number {
    const value = this.scope.number(given, path);
    if (sign === 'any' || value > 0 || (sign === 'non-zero' && value < 0)) return value;
    const remedy = sign === 'positive' ? 'Give a positive value.' : 'Give another value, or leave this out.';
    return this.refuse(path, `${path.findLast((step) => typeof step === 'string')} cannot be ${value}`, remedy);
  }

  count(given: Expression, path: Path, fewest: number): number {
    if (fewest < 0 && Number.isInteger(this.number(given, path))) return this.number(given, path);
    return this.scope.count(given, path, Math.max(0, fewest));
  }

  /** A length across the beam or along it, with a warning if it looks like a number whose unit was forgotten. */
  length(given: Expression, path: Path, kind: Quantity, sign: Sign = 'positive'): number {
    const value = this.number(given, path, sign);
    const size = Math.abs(value);
    // The window's own width is read before there is a window.
    const width = Math.max(...(this.window?.widths ?? [Number.POSITIVE_INFINITY]));
    const isOdd =
      kind === 'across'
        ? size > 10 * width || (this.hasUnits ? size >= 1 && this.wavelength < 1e-3 : size > 5e5 * this.wavelength)
        : size > (100 * width ** 2) / this.wavelength || (this.hasUnits && size >= 20 && width < 0.05);
    if (isOdd && size >= 0.1) this.doubt(given, path);
    return value;
  }

  /** A value for each axis. One value serves them all, or else stands for x alone beside `others`. */
  each(
    given: Expression | Pair,
    path: Path,
    read: (given: Expression, path: Path) => number,
    others?: number,
  ): number[] {
    if (!Array.isArray(given)) return this.axisNames.map((_, at) => (at > 0 ? others : undefined) ?? read(given, path));
    const values = given.map((one, at) => read(one, [...path, at]));
    if (this.axisNames.length === 1 && values[1] !== (others ?? values[0]))
      this.refuse(
        path,
        `this grid has only the axis ${this.axisNames[0]}`,
        'Give one value, or use geometry: cartesian.',
      );
    return values.slice(0, this.axisNames.length);
  }

  /** An offset or a tilt, neither of which a radial grid can hold. */
  sideways(given: Expression | Pair | undefined, path: Path, kind: 'offset' | 'angle'): number[] {
    const read = (one: Expression, at: Path): number =>
      kind === 'offset' ? this.length(one, at, 'across', 'any') : this.number(one, at);
    const values = this.each(given ?? 0, path, read, 0);
    if (values[0] !== 0) this.requireCartesian(path, kind === 'offset' ? 'an offset' : 'a tilt');
    return values;
  }

  /** The coordinates, measured from an offset. */
  centredOn(offset: Expression | Pair | undefined, path: Path): Expr[] {
    return this.sideways(offset, path, 'offset').map((shift, at) => real.sub(this.window.axes[at].coordinate, shift));
  }

  requireCartesian(path: Path, what: string): void {
    if (this.window.isRadial) this.refuse(path, `a radial grid cannot hold ${what}`, 'Use geometry: cartesian.');
  }

  /** A function of the coordinates and of z. */
  profile(data: Data, path: Path): z.Complex {
    return this.scope.known(data, path);
  }

  /** A function of the coordinates, taken at z = 0. */
  plane(data: Data, path: Path): z.Complex {
    return this.finite(atTime(this.profile(data, path), 0), path);
  }

  finite(value: z.Complex, path: Path): z.Complex {
    const { mesh } = this.window;
    const survey = new Survey(mesh, { name: 'z', from: 0, to: 1, stops: [] });
    const where = survey.findNonFinite([mesh.sample(value)], mesh.whole);
    if (where === undefined) return value;
    const remedy = 'Look for a division by zero, or the root or log of a negative number; if(...) can mend one point.';
    return this.refuse(path, `this is not finite${where}`, remedy);
  }

  /** Warns of a plain number, given directly or through a parameter. */
  private doubt(given: Expression, path: Path): void {
    const value = Number(this.context.model.parameters?.[given] ?? given);
    if (Number.isNaN(value)) return;
    const text = `${value} has no unit, so it is ${formatLength(value)}. Add the unit that you mean`;
    this.warn(path, `${text}, as in ${value} um or ${value} mm; ${value} m silences this.`);
  }

  private scopeOn(axes: readonly GridAxis[]): Scope {
    const { model, source, arrays } = this.context;
    const { geometry = 'cartesian', wavelength, index = 1 } = model.beam;
    const general: Model = {
      grid: Object.fromEntries(this.axisNames.map((name, at) => [name, axes[at]])),
      parameters: model.parameters,
      equations: [],
      initial: {},
      time: { name: 'z', to: 1 },
    };
    checkNames({ ...general, initial: { envelope: 0 } }, source);
    const supplied = { ...POLAR_NAMES[geometry], wavelength, n0: index, k0: '2*pi/wavelength' };
    return new Scope(
      { ...general, parameters: { ...supplied, ...model.parameters } },
      source,
      arrays,
      new Set(),
      this.context.warnings,
    );
  }
}
