// An optical path as a typed object. Lengths are in metres and angles in radians, or text with units.
import type { Data, Expression, Model } from '../../model/types.js';

/** Along x and along y. */
export type Pair = [Expression, Expression];

interface Launched {
  /** In W (W/m in a slab). Without it the amplitude is as the source defines it. */
  power?: Expression;
  /** One value is along x. */
  offset?: Expression | Pair;
  /** One value is towards x. */
  tilt?: Expression | Pair;
}

interface Waisted extends Launched {
  /** The 1/e² radius of the intensity of the fundamental beam. */
  waist: Expression | Pair;
  /** How far the waist lies ahead of the source. */
  waistPosition?: Expression | Pair;
}

export type BeamSource =
  | ({ type: 'gaussian' } & Waisted)
  | ({ type: 'hermite-gauss'; order: Expression | Pair } & Waisted)
  /** `order` is [p, l]: radial and azimuthal. */
  | ({ type: 'laguerre-gauss'; order: Pair; waist: Expression; waistPosition?: Expression } & Launched)
  | ({ type: 'super-gaussian'; waist: Expression | Pair; order: Expression } & Launched)
  | ({ type: 'bessel'; angle: Expression; order?: Expression; waist?: Expression } & Launched)
  /** A mode of `index`, or else of the first guide on the path. `order` counts from 0. */
  | ({ type: 'mode'; order?: Expression; index?: Data; coreRadius?: Expression } & Launched)
  | ({ type: 'field'; value: Data } & Launched)
  | ({ type: 'file'; file: string } & Launched);

interface Stretch {
  length: Expression;
  /** A number of equal steps. Without it, steps are chosen to meet the tolerance. */
  steps?: Expression;
}

export type BeamElement =
  | ({ type: 'space' } & Stretch)
  | ({
      type: 'medium';
      /** Of x, y and the z from this element's entrance. A positive imaginary part absorbs. */
      index?: Data;
      /** The Kerr coefficient, in m²/W. */
      n2?: Expression;
      bendRadius?: Expression;
      /** The angle from x to the outside of the bend. */
      bendDirection?: Expression;
    } & Stretch)
  | { type: 'lens'; focalLength: Expression | Pair; axis?: 'x' | 'y'; offset?: Expression | Pair }
  | { type: 'aperture'; radius?: Expression; width?: Expression | Pair; offset?: Expression | Pair; invert?: boolean }
  | { type: 'mask'; amplitude?: Data; phase?: Data }
  | { type: 'tilt'; angle: Expression | Pair }
  | { type: 'screen'; r0: Expression; seed?: Expression; outerScale?: Expression }
  | { type: 'resample'; window?: Expression | Pair; points?: Expression | Pair };

export interface Beam {
  /** In vacuum. */
  wavelength: Expression;
  /** The full width, centred on the axis. */
  window: Expression | Pair;
  /** Both ends of the window are nodes. A radial grid runs from the axis to its edge. */
  points?: Expression | Pair;
  /** The index n0 of the surroundings, which fills every space: 1 unless given. */
  index?: Expression;
  geometry?: 'cartesian' | 'slab' | 'radial';
  boundary?: 'pml' | 'reflecting';
  /** The error that steps may add to the field over the whole path, relative to its norm. */
  tolerance?: Expression;
  /** About how many planes along the path are measured. */
  samples?: Expression;
  /** Only a search for modes can do without one. */
  source?: BeamSource;
  path?: BeamElement[];
  /** The field whose share of the power is measured. If the source is a mode, that mode unless given. */
  overlap?: BeamSource;
  modes?: { count?: Expression; coreRadius?: Expression };
}

export interface BeamModel
  extends Pick<Model, '$schema' | 'version' | 'description' | 'parameters' | 'solver' | 'output'> {
  beam: Beam;
}
