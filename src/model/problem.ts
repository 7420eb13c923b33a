// A model with every name resolved: equations as residuals in the fields and their derivatives.
import * as z from '../../kernels/expr/complex.js';
import { suggest } from '../errors.js';
import type { NpyArray } from '../io/npy.js';
import { readArray } from './arrays.js';
import type { Calculus } from './calculus.js';
import type { Findings, Formula } from './formula.js';
import { type Axis, type Face, faceName } from './grid.js';
import { checkNames } from './names.js';
import { checkShape } from './schema.js';
import { Scope } from './scope.js';
import { type Path, parseModel, type Source, sourceOf } from './source.js';
import { readTiming, type Timing } from './time.js';
import type { Data, Model, SolverSettings } from './types.js';

export interface FieldDefinition {
  readonly name: string;
  /** 1 if real, 2 if complex. */
  readonly planes: number;
  readonly initial: z.Complex;
  readonly exact?: z.Complex;
}

export interface Boundary extends Face {
  readonly conditions: readonly Formula[];
  /** 2 if given for this end, 1 for the axis, 0 for all. */
  readonly specificity: number;
}

export interface Problem {
  readonly source: Source;
  readonly calculus: Calculus;
  readonly findings: Findings;
  readonly axes: readonly Axis[];
  readonly fields: readonly FieldDefinition[];
  readonly equations: readonly Formula[];
  /** Both ends of every axis that is not periodic. */
  readonly boundaries: readonly Boundary[];
  readonly time: Timing;
  readonly solver: SolverSettings;
}

function readEquations(given: string | string[], path: Path, scope: Scope, face?: Face): Formula[] {
  if (typeof given === 'string') return [scope.formula(given, path, 'equation', face)];
  return given.map((text, at) => scope.formula(text, [...path, at], 'equation', face));
}

function readBoundaries({ boundary = {} }: Model, scope: Scope): Boundary[] {
  const open = scope.axes.filter(({ periodic }) => !periodic);
  const faces = open.flatMap((axis) => ([-1, 1] as const).map((side): Face => ({ axis, side })));
  const keysOf = (face: Face): string[] => ['all', face.axis.name, faceName(face)];
  const allowed = [...new Set(['all', ...faces.flatMap(keysOf)])];
  for (const key of Object.keys(boundary)) {
    if (allowed.includes(key)) continue;
    const periodic = scope.axes.find((axis) => axis.periodic && axis.name === key.split('.')[0]);
    if (!periodic) throw scope.source.error(['boundary', key], `unknown boundary "${key}"`, suggest(key, allowed));
    throw scope.source.error(
      ['boundary', key],
      `${periodic.name} is periodic and has no ends`,
      'Remove this condition, or "periodic".',
    );
  }
  return faces.map((face) => {
    const specificity = keysOf(face).findLastIndex((key) => Object.hasOwn(boundary, key));
    const key = keysOf(face)[specificity];
    return {
      ...face,
      specificity,
      conditions: key ? readEquations(boundary[key], ['boundary', key], scope, face) : [],
    };
  });
}

function read(
  model: Model,
  source: Source,
  arrays: ReadonlyMap<Data, NpyArray>,
  complexFields: ReadonlySet<string>,
): Problem {
  const scope = new Scope(model, source, arrays, complexFields);
  const { axes, calculus, findings } = scope;
  scope.checkParameters();
  const names = Object.keys(model.initial);
  const exact = new Map(Object.entries(model.exact ?? {}));
  for (const name of exact.keys()) {
    if (!names.includes(name)) throw source.error(['exact', name], `"${name}" is not a field`, suggest(name, names));
  }
  if (model.output?.frames !== undefined) {
    findings.warnings.add('output.frames is not supported: only the final state is kept.');
  }
  return {
    source,
    calculus,
    findings,
    axes,
    fields: names.map((name) => ({
      name,
      planes: complexFields.has(name) ? 2 : 1,
      initial: scope.known(model.initial[name], ['initial', name]),
      exact: exact.has(name) ? scope.known(exact.get(name) as Data, ['exact', name]) : undefined,
    })),
    equations: readEquations(model.equations, ['equations'], scope),
    boundaries: readBoundaries(model, scope),
    time: readTiming(model.time, scope),
    solver: model.solver ?? {},
  };
}

/** The fields that cannot stay real. A residual that is all imaginary is a real equation times i. */
function fieldsMadeComplex({ fields, equations, boundaries, calculus }: Problem): string[] {
  const mixed = [...equations, ...boundaries.flatMap(({ conditions }) => conditions)]
    .map(({ scalar }) => scalar)
    .filter((residual) => !z.isReal(residual) && !z.isReal(z.mul(z.I, residual)));
  const involved = mixed
    .flatMap((residual) => calculus.unknownsIn(calculus.expand(residual)))
    .flatMap((unknown) => (unknown.kind === 'jet' ? [unknown.field] : []));
  return fields.filter(({ name, initial }) => !z.isReal(initial) || involved.includes(name)).map(({ name }) => name);
}

export async function readProblem(input: Model | string): Promise<Problem> {
  const given = typeof input === 'string' ? parseModel(input) : input;
  const source = sourceOf(given);
  const model = checkShape(given, source);
  checkNames(model, source);
  const arrays = new Map<Data, NpyArray>();
  for (const section of ['parameters', 'initial', 'exact'] as const) {
    for (const [name, data] of Object.entries(model[section] ?? {})) {
      // Checking copied the model, and only the original knows its file.
      const original = given[section]?.[name];
      if (typeof original === 'object') arrays.set(data, await readArray(original, [section, name], source));
    }
  }
  const complexFields = new Set<string>();
  for (;;) {
    const problem = read(model, source, arrays, complexFields);
    const more = fieldsMadeComplex(problem).filter((name) => !complexFields.has(name));
    if (more.length === 0) return problem;
    for (const name of more) complexFields.add(name);
  }
}
