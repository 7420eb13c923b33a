import type { NdArray } from 'ndarray';
import type { MethodName } from '../methods/catalogue.js';

/** A number, or text in the expression language, such as `2*pi` or `1.55 um`. */
export type Expression = number | string;

export type RealField = NdArray<Float32Array | Float64Array>;

export interface ComplexField {
  re: RealField;
  im: RealField;
}

export type Field = RealField | ComplexField;

/** An expression, or one value a node: from a .npy, CSV or text file, or from an ndarray when the model is an object. */
export type Data = Expression | { file: string } | NdArray | { re: NdArray; im: NdArray };

export interface GridAxis {
  from: Expression;
  to: Expression;
  /** Both ends are nodes, unless the axis is periodic: then `to` is not. */
  points: Expression;
  periodic?: boolean;
  /** A cylindrical or spherical axis is a radius, which changes `laplace` and `div`. */
  geometry?: 'cartesian' | 'cylindrical' | 'spherical';
}

export interface TimeSpan {
  /** What equations call time: `t` unless given. */
  name?: string;
  from?: Expression;
  to: Expression;
  /** A number of equal steps. Without it, steps are chosen to meet `rtol` and `atol`. */
  steps?: Expression;
  rtol?: Expression;
  atol?: Expression;
  /** Times on which a step must end. */
  stops?: Expression[];
  /** A condition on the fields, time, probes and integrals. The run stops once it holds anywhere. */
  until?: string;
  /** The run stops once every field changes by less than this share of its peak in a unit of time. */
  steady?: Expression;
}

export interface SolverSettings {
  method?: 'auto' | MethodName;
  /** The coefficients of `second-order-rosenbrock`: A unless given. */
  set?: 'A' | 'B' | 'C';
  /** Differences first derivatives against the flow: no wiggles at fronts, but order 1. */
  upwind?: boolean;
  spaceOrder?: 2 | 4;
  backend?: 'auto' | 'cpu' | 'webgpu' | 'gpujs';
  precision?: 'f32' | 'f64';
  threads?: number;
}

/** Coordinates by axis, or in the order of the axes. */
type Point = Record<string, Expression> | Expression[];

export interface Output {
  /** How many, from the start to the end; or their times. */
  frames?: number | Expression[];
  /** Every field is followed at these points. */
  probes?: Record<string, Point> | Point[];
  /** Expressions in the fields, integrated over the grid. */
  integrals?: Record<string, Expression>;
  /** The command also writes VTK image files. */
  vtk?: boolean;
  /** The command also animates the frames. */
  animation?: boolean;
}

export interface Model {
  /** For editors. */
  $schema?: string;
  /** Of the model format. A model without one is version 1. */
  version?: 1;
  description?: string;
  /** Up to three axes. Arrays keep this order. With none, the model is an ODE or a DAE. */
  grid?: Record<string, GridAxis>;
  parameters?: Record<string, Data>;
  equations: string | string[];
  /** Its keys name the fields. A field `u` of second order in time has `u_t` too. */
  initial: Record<string, Data>;
  /** By `all`, an axis, or one end such as `x.min`. The most specific wins. */
  boundary?: Record<string, string | string[]>;
  time: TimeSpan;
  solver?: SolverSettings;
  /** If given, the summary reports the error against it. */
  exact?: Record<string, Data>;
  output?: Output;
}
