// What each name in a model means. Names are resolved on demand, so the grid and the parameters may use each other.

import * as z from '../../kernels/expr/complex.js';
import { reading } from '../../kernels/expr/dial.js';
import { type Dial, type Expr, nodesOf } from '../../kernels/expr/node.js';
import { variable } from '../../kernels/expr/real.js';
import type { NpyArray } from '../io/npy.js';
import { fitToGrid } from './array-fit.js';
import { arrayOnGrid } from './arrays.js';
import { Calculus, type Direction, TIME } from './calculus.js';
import { type Context, type Findings, Formula, type Value } from './formula.js';
import { type Axis, type Face, GEOMETRIES, intervals } from './grid.js';
import { fieldNames, splitSubscript } from './names.js';
import type { Path, Source } from './source.js';
import type { Data, Expression, GridAxis, Model } from './types.js';

const CONSTANTS = new Map([
  ['i', z.I],
  ['pi', z.complex(Math.PI)],
  ['π', z.complex(Math.PI)],
  ['e', z.complex(Math.E)],
]);

const coordinateOf = (name: string): Expr => variable(`coordinate ${name}`);

/** The parameters that are read as dials, in the model that has this source. */
export const dialsBySource = new WeakMap<Source, ReadonlyMap<string, Dial>>();

export class Scope {
  readonly calculus: Calculus;
  readonly findings: Findings;
  readonly timeName: string;
  private readonly axisNames: string[];
  private readonly definitions = new Map<string, () => Value>();
  private readonly resolved = new Map<string, unknown>();
  private readonly resolving: string[] = [];

  constructor(
    private readonly model: Model,
    readonly source: Source,
    private readonly arrays: ReadonlyMap<Data, NpyArray>,
    complexFields: ReadonlySet<string>,
    warnings = new Set<string>(),
  ) {
    this.findings = { jumps: new Set(), warnings, vectorCalls: [] };
    this.calculus = new Calculus((field) => (complexFields.has(field) ? 2 : 1));
    this.timeName = model.time.name ?? 't';
    this.axisNames = Object.keys(model.grid ?? {});
    const { definitions } = this;
    for (const [name, value] of CONSTANTS) definitions.set(name, () => value);
    definitions.set(this.timeName, () => z.complex(TIME));
    for (const name of this.axisNames) {
      definitions.set(name, () => z.complex(coordinateOf(name)));
      definitions.set(`d${name}`, () => z.complex(this.axis(name).spacing));
    }
    for (const name of fieldNames(model)) definitions.set(name, () => this.calculus.jet(name));
    for (const [name, data] of Object.entries(model.parameters ?? {})) {
      definitions.set(name, () => this.once(['parameters', name], (path) => this.value(data, path)));
    }
    for (const [name, dial] of dialsBySource.get(source) ?? []) definitions.set(name, () => z.complex(reading(dial)));
  }

  get axes(): Axis[] {
    return this.axisNames.map((name) => this.axis(name));
  }

  /** Reads every parameter, so that a fault in an unused one is not left for later. */
  checkParameters(): void {
    for (const name of Object.keys(this.model.parameters ?? {})) this.definitions.get(name)?.();
  }

  /** On a `face`, u_n and u_nn are derivatives along the outward normal. */
  formula(text: string, path: Path, kind: 'expression' | 'equation', face?: Face): Formula {
    const context: Context = {
      source: this.source,
      calculus: this.calculus,
      findings: this.findings,
      axes: () => this.axes,
      isDefined: (name) => this.definitions.has(name),
      lookUp: (name) => this.definitions.get(name)?.() ?? this.subscripted(name, face),
      vocabulary: () => ({
        names: [...this.definitions.keys()],
        fields: fieldNames(this.model),
        time: this.timeName,
        axes: face ? [...this.axisNames, 'n'] : this.axisNames,
      }),
    };
    return new Formula(context, path, text, kind);
  }

  /** Reads with some more names, which hide any others. */
  withNames<T>(names: ReadonlyMap<string, z.Complex>, read: () => T): T {
    const before = new Map(this.definitions);
    for (const [name, value] of names) this.definitions.set(name, () => value);
    const result = read();
    this.definitions.clear();
    for (const [name, definition] of before) this.definitions.set(name, definition);
    return result;
  }

  /** A function of position and time alone. */
  known(data: Data, path: Path): z.Complex {
    const value = this.value(data, path);
    if (Array.isArray(value) || this.calculus.unknownsIn(value).length > 0) {
      throw this.source.error(
        path,
        'this cannot be a vector or depend on a field',
        'Use coordinates, time and parameters only.',
      );
    }
    return value;
  }

  number(expression: Expression, path: Path): number {
    const value = this.known(expression, path);
    if (value.re.op === 'constant' && z.isReal(value) && Number.isFinite(value.re.value)) return value.re.value;
    const varies = nodesOf(z.parts(value)).some(({ op }) => op !== 'constant');
    const reason = `"${expression}" ${varies ? 'varies in space or time' : 'is not a finite real number'}`;
    throw this.source.error(path, reason, 'Give one real number.');
  }

  count(expression: Expression, path: Path, fewest: number): number {
    const value = this.number(expression, path);
    const whole = Math.round(value);
    if (whole >= fewest && Math.abs(value - whole) <= 1e-12 * whole) return whole;
    throw this.source.error(path, `${value} is not allowed here`, `Give a whole number, at least ${fewest}.`);
  }

  private value(data: Data, path: Path): Value {
    if (typeof data === 'number') return z.complex(data);
    if (typeof data === 'string') return this.formula(data, path, 'expression').value;
    const names = { time: this.timeName, axes: this.axisNames, fields: fieldNames(this.model) };
    const array = fitToGrid(
      this.arrays.get(data) as NpyArray,
      this.axes,
      names,
      path,
      this.source,
      this.findings.warnings,
    );
    return arrayOnGrid(array, this.axes, path, this.source);
  }

  private axis(name: string): Axis {
    return this.once(['grid', name], (path): Axis => {
      const given = this.model.grid?.[name] as GridAxis;
      const [from, to] = (['from', 'to'] as const).map((key) => this.number(given[key], [...path, key]));
      if (!(from < to))
        throw this.source.error(
          [...path, 'to'],
          `the axis runs from ${from} to ${to}`,
          'Make "to" larger than "from".',
        );
      const size = { points: this.count(given.points, [...path, 'points'], 3), periodic: given.periodic ?? false };
      const slot = 3 - this.axisNames.length + this.axisNames.indexOf(name);
      const curvature = GEOMETRIES.indexOf(given.geometry ?? 'cartesian');
      if (curvature > 0 && (from < 0 || size.periodic)) {
        const reason = `a ${given.geometry} axis is a radius, and cannot be ${size.periodic ? 'periodic' : 'negative'}`;
        throw this.source.error(
          [...path, 'geometry'],
          reason,
          'Run it from 0, or from an inner radius, to an outer one.',
        );
      }
      const spacing = (to - from) / intervals(size);
      return { name, slot, coordinate: coordinateOf(name), from, to, ...size, spacing, curvature };
    });
  }

  private once<T>(path: Path, resolve: (path: Path) => T): T {
    const key = path.join('.');
    if (!this.resolved.has(key)) {
      if (this.resolving.includes(key)) {
        const circle = [...this.resolving.slice(this.resolving.indexOf(key)), key].join(' → ');
        throw this.source.error(
          path,
          `this is defined in a circle: ${circle}`,
          'Give one of these a value of its own.',
        );
      }
      this.resolving.push(key);
      this.resolved.set(key, resolve(path));
      this.resolving.pop();
    }
    return this.resolved.get(key) as T;
  }

  private subscripted(name: string, face?: Face): z.Complex | undefined {
    const cut = name.lastIndexOf('_');
    const [stem, subscript] = [name.slice(0, cut), name.slice(cut + 1)];
    if (cut < 0 || !fieldNames(this.model).includes(stem)) return undefined;
    const letters = splitSubscript(subscript, [this.timeName, ...this.axisNames]);
    const directions = letters?.map((letter): Direction => (letter === this.timeName ? 'time' : this.axis(letter)));
    if (directions?.length) return this.calculus.jet(stem, directions);
    if (!face || !/^n+$/.test(subscript)) return undefined;
    const normal = [...subscript].map(() => face.axis);
    return z.mul(face.side ** normal.length, this.calculus.jet(stem, normal));
  }
}
