// What the page and the worker that runs its model say to each other.
import type { Place } from '../errors.js';
import type { Range } from '../io/plot/ticks.js';
import type { Liveness } from '../live/reach.js';
import type { Summary } from '../run/result.js';

/** What is shown of a field. A real one has only its real part. */
export const QUANTITIES = ['real', 'imaginary', 'intensity', 'phase'] as const;
export type Quantity = (typeof QUANTITIES)[number];

export type Pair = readonly [number, number];

export interface ViewChoice {
  /** With no grid, an empty name stands for all the fields. */
  readonly field: string;
  readonly quantity: Quantity;
  /** In 3-D: the axis that is cut, and where, from 0 to 1. */
  readonly cut: { readonly axis: number; readonly share: number };
  /** How the worker is to draw a line, in the screen's own pixels. */
  readonly line: { readonly size: Pair; readonly thickness: number; readonly colour: number };
}

export interface Span extends Range {
  readonly name: string;
  readonly unit?: string;
  readonly isLogarithmic?: boolean;
}

export interface Curve {
  readonly label: string;
  readonly unit?: string;
  /** It never falls. Of two values at one place, the second is after what happens there, such as an aperture. */
  readonly x: ArrayLike<number>;
  readonly y: ArrayLike<number>;
}

export type ColourMapName = 'viridis' | 'inferno' | 'diverging' | 'cyclic';

/** A probe, at shares of the two axes. */
export interface Mark {
  readonly at: Pair;
  /** Its place in the chart of probes. */
  readonly curve: number;
  /** It reads the quantity that the picture shows. */
  readonly isShown: boolean;
}

/** Values at the crossings of `x` and `y`, with `y` varying fastest. */
export interface Table extends Curve {
  readonly values: ArrayLike<number>;
}

export interface Picture {
  readonly title: string;
  /** It completes "at": the place of a slice, or the steps that a chart samples. */
  readonly where?: string;
  /** Written inside the axes. */
  readonly remark?: string;
  readonly x: Span;
  readonly y: Span;
  /** It fills the axes. With `colours`, the centres of its outer pixels lie on their ends. */
  readonly image?: ImageBitmap;
  readonly colours?: Span & { readonly map: ColourMapName };
  /** Both axes are lengths across one plane, so a circle should stay round. */
  readonly isToScale?: boolean;
  /** What the image was made from, if the page is to read that itself. */
  readonly table?: Table;
  readonly curves?: readonly Curve[];
  readonly marks?: readonly Mark[];
}

export interface AxisFacts {
  readonly name: string;
  readonly points: number;
  readonly periodic: boolean;
}

export interface RunFacts
  extends Pick<Summary, 'backend' | 'adapter' | 'software' | 'threads' | 'precision' | 'method' | 'spaceOrder'> {
  /** Where the picture is made, if not on the host. */
  readonly drawing?: string;
  readonly hasEqualSteps: boolean;
  readonly axes: readonly AxisFacts[];
  readonly fields: readonly { readonly name: string; readonly isComplex: boolean }[];
  readonly time: { readonly name: string; readonly unit?: string; readonly from: number; readonly to: number };
  readonly notes: readonly string[];
}

export type RunState = 'running' | 'paused' | 'finished' | 'failed';

export interface Frame {
  readonly state: RunState;
  readonly time: number;
  readonly steps: number;
  readonly rejected: number;
  /** Nodes times steps, over the seconds spent in stepping. */
  readonly nodesPerSecond?: number;
  readonly warnings: readonly string[];
  /** A beam's figures in the last plane that was measured. */
  readonly measures?: string;
  readonly picture: Picture;
  readonly sideView?: Picture;
  readonly charts: readonly Picture[];
}

export interface Fault {
  readonly reason: string;
  readonly remedy: string;
  readonly place?: Place;
}

export interface Load {
  readonly kind: 'load';
  readonly id: number;
  readonly text: string;
  /** A slider made the change, so the run goes on if it can. */
  readonly isFromSlider: boolean;
  /** The visitor has agreed to a run of this many values. */
  readonly agreedSize: number;
}

export interface Settings {
  readonly isPlaying: boolean;
  /** The fewest seconds that the whole run may take. */
  readonly pace: number;
  readonly view: ViewChoice;
}

export type Command =
  | Load
  | { readonly kind: 'settings'; readonly settings: Settings }
  | { readonly kind: 'point'; readonly at: Pair }
  /** `reach` is how far from a mark a click still hits it, as shares of the axes. */
  | { readonly kind: 'probe'; readonly at: Pair; readonly reach: Pair }
  | { readonly kind: 'save'; readonly field: string }
  | { readonly kind: 'step' | 'clear probes' | 'benchmark' };

export interface BenchmarkRow {
  readonly backend: string;
  readonly precision: string;
  readonly adapter: string;
  readonly software: boolean;
  readonly points: number;
  readonly stepSeconds: number;
  readonly copySeconds: number;
  /** Read and written by one copy of the field. */
  readonly copyBytes: number;
  readonly error: number;
}

export type Report =
  | { readonly kind: 'ready' | 'benchmarked' }
  | { readonly kind: 'received'; readonly id: number }
  | { readonly kind: 'retuned'; readonly id: number; readonly text: string; readonly time: number }
  | {
      readonly kind: 'started';
      readonly id: number;
      readonly text: string;
      readonly facts: RunFacts;
      readonly parameters: readonly Liveness[];
      /** Why a slider could not act on the run before. */
      readonly obstacle?: string;
    }
  | { readonly kind: 'refused'; readonly id: number; readonly fault: Fault }
  | { readonly kind: 'huge'; readonly id: number; readonly size: number; readonly demand: string }
  | { readonly kind: 'failed'; readonly fault: Fault }
  | { readonly kind: 'frame'; readonly frame: Frame }
  | { readonly kind: 'reading'; readonly text: string }
  | { readonly kind: 'saved'; readonly name: string; readonly file: Blob; readonly time: number }
  | { readonly kind: 'measured'; readonly row: BenchmarkRow }
  | { readonly kind: 'unmeasured'; readonly backend: string; readonly reason: string };
