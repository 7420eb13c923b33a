// A model with every name resolved: equations as residuals in the fields and their derivatives.
import * as z from '../../kernels/expr/complex.js';
import { suggest } from '../errors.js';
import type { NpyArray } from '../io/npy.js';
import { readArray } from './arrays.js';
import { type Calculus, type Direction, orderAlong } from './calculus.js';
import { addGrid } from './examples.js';
import { checkFieldFiles, checkGridSize } from './extent.js';
import type { Findings, Formula } from './formula.js';
import { type Axis, type Face, faceName, facesOf, isCentre } from './grid.js';
import { checkNames, fieldNames } from './names.js';
import { type Recording, readRecording } from './output.js';
import { checkShape } from './schema.js';
import { Scope } from './scope.js';
import { admitModel, type Path, type Source, sourceOf } from './source.js';
import { readTiming, type Timing } from './time.js';
import type { Data, Model, SolverSettings } from './types.js';

/** A field, or its rate of change, as a result shows it. */
export interface Quantity {
  readonly name: string;
  /** 1 if real, 2 if complex. */
  readonly planes: number;
  readonly initial: z.Complex;
  readonly exact?: z.Complex;
}

export interface FieldDefinition extends Quantity {
  /** Given for a field of second order in time. */
  readonly velocity?: Quantity;
}

export interface Boundary extends Face {
  /** The conditions given under `all`, under the axis, and for this end. */
  readonly bySpecificity: readonly (readonly Formula[])[];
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
  readonly recording: Recording;
  readonly solver: SolverSettings;
}

function readEquations(given: string | string[], path: Path, scope: Scope, face?: Face): Formula[] {
  if (typeof given === 'string') return [scope.formula(given, path, 'equation', face)];
  return given.map((text, at) => scope.formula(text, [...path, at], 'equation', face));
}

function readBoundaries({ boundary = {} }: Model, scope: Scope): Boundary[] {
  const faces = scope.axes.flatMap(facesOf);
  if (scope.axes.length === 0 && Object.keys(boundary).length > 0)
    throw scope.source.error(
      ['boundary'],
      'there is a boundary, but no grid',
      `${addGrid()} Or remove the conditions.`,
    );
  const keysOf = (face: Face): string[] => ['all', face.axis.name, faceName(face)];
  const allowed = [...new Set(['all', ...faces.flatMap(keysOf)])];
  for (const key of Object.keys(boundary)) {
    if (allowed.includes(key)) continue;
    const periodic = scope.axes.find((axis) => axis.periodic && axis.name === key.split('.')[0]);
    if (!periodic)
      throw scope.source.traced(
        scope.source.error(['boundary', key], `unknown boundary "${key}"`, suggest(key, allowed)),
      );
    throw scope.source.error(
      ['boundary', key],
      `${periodic.name} is periodic and has no ends`,
      'Remove this condition, or "periodic".',
    );
  }
  return faces.map((face) => ({
    ...face,
    bySpecificity: keysOf(face).map((key) => {
      const applies = Object.hasOwn(boundary, key) && (!isCentre(face) || key === faceName(face));
      return applies ? readEquations(boundary[key], ['boundary', key], scope, face) : [];
    }),
  }));
}

function read(
  model: Model,
  source: Source,
  arrays: ReadonlyMap<Data, NpyArray>,
  complexFields: ReadonlySet<string>,
): Problem {
  const scope = new Scope(model, source, arrays, complexFields);
  const { axes, calculus, findings } = scope;
  checkGridSize(axes, source);
  for (const warning of source.warnings) findings.warnings.add(warning);
  scope.checkParameters();
  const names = Object.keys(model.initial);
  const exact = new Map(Object.entries(model.exact ?? {}));
  for (const name of exact.keys()) {
    if (!names.includes(name))
      throw source.traced(source.error(['exact', name], `"${name}" is not a field`, suggest(name, names)));
  }
  const fields = fieldNames(model).map((name): FieldDefinition => {
    const quantity = (key: string): Quantity => ({
      name: key,
      planes: complexFields.has(name) ? 2 : 1,
      initial: scope.known(model.initial[key], ['initial', key]),
      exact: exact.has(key) ? scope.known(exact.get(key) as Data, ['exact', key]) : undefined,
    });
    const rate = `${name}_${scope.timeName}`;
    return { ...quantity(name), velocity: names.includes(rate) ? quantity(rate) : undefined };
  });
  const equations = readEquations(model.equations, ['equations'], scope);
  const [boundaries, time] = [readBoundaries(model, scope), readTiming(model.time, scope)];
  const quantities = fields.flatMap((field) => (field.velocity ? [field, field.velocity] : field));
  const recording = readRecording(model, time, quantities, scope);
  return {
    source,
    calculus,
    findings,
    axes,
    fields,
    equations,
    boundaries,
    time,
    recording,
    solver: model.solver ?? {},
  };
}

/** The fields that cannot stay real. A residual that is all imaginary is a real equation times i. */
function fieldsMadeComplex({ fields, equations, boundaries, calculus }: Problem): string[] {
  const isMixed = ({ scalar }: Formula): boolean => !z.isReal(scalar) && !z.isReal(z.mul(z.I, scalar));
  const governed = (formula: Formula, direction: Direction): string[] => {
    const jets = calculus.jetsIn(formula.scalar);
    const highest = Math.max(...jets.map((jet) => orderAlong(jet, direction)));
    return jets.filter((jet) => orderAlong(jet, direction) === highest).map(({ field }) => field);
  };
  // A field with a real equation of its own stays real in the equations of others.
  const ownsRealEquation = (name: string): boolean =>
    equations.some((each) => !isMixed(each) && governed(each, 'time').every((field) => field === name));
  const involved = [
    ...equations
      .filter(isMixed)
      .flatMap((each) => governed(each, 'time'))
      .filter((name) => !ownsRealEquation(name)),
    ...boundaries.flatMap(({ axis, bySpecificity }) =>
      bySpecificity
        .flat()
        .filter(isMixed)
        .flatMap((each) => governed(each, axis)),
    ),
  ];
  return fields
    .filter(
      ({ name, initial, velocity }) =>
        ![initial, velocity?.initial ?? z.ZERO].every(z.isReal) || involved.includes(name),
    )
    .map(({ name }) => name);
}

export async function readProblem(input: Model | string): Promise<Problem> {
  const given = admitModel(input);
  const source = sourceOf(given);
  const model = checkShape(given, source);
  checkFieldFiles(Object.keys(model.initial), source);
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
