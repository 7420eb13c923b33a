// The shape of a model: checked at run time, and published as a JSON Schema for editors.
import type { NdArray } from 'ndarray';
import * as zod from 'zod/mini';
import { type ModelError, suggest } from '../errors.js';
import { COLLOCATION_NAME, METHOD_NAMES, type MethodName, suggestMethod } from '../methods/catalogue.js';
import { exampleFor } from './examples.js';
import { GEOMETRIES } from './grid.js';
import type { Path, Source } from './source.js';
import type { Data, Model } from './types.js';

export function isNdArray(value: unknown): value is NdArray {
  const candidate = value as Partial<NdArray> | null;
  return Array.isArray(candidate?.shape) && typeof candidate.get === 'function';
}

export function described<Schema extends zod.ZodMiniType>(schema: Schema, description: string): Schema {
  const copy = schema.clone(schema.def);
  zod.globalRegistry.add(copy, { description });
  return copy;
}

export const optional = <Schema extends zod.ZodMiniType>(
  schema: Schema,
  description: string,
): zod.ZodMiniOptional<Schema> => zod.optional(described(schema, description));

/** `arraysInMemory` admits ndarrays, which no file can hold. */
export function modelSchema(arraysInMemory: boolean): zod.ZodMiniType<Model> {
  const expression = zod.union([zod.number(), zod.string()], 'a number or an expression');
  const count = zod.int('a whole number').check(zod.minimum(1, 'a whole number, at least 1'));
  const equations = zod.union([zod.string(), zod.array(zod.string())], 'an equation, such as u = 0, or a list of them');
  const inMemory = zod.custom<Data>((value) => {
    const pair = value as { re?: unknown; im?: unknown } | null;
    return isNdArray(value) || (isNdArray(pair?.re) && isNdArray(pair.im));
  });
  const data = zod.union(
    [...(arraysInMemory ? [inMemory] : []), zod.number(), zod.string(), zod.strictObject({ file: zod.string() })],
    'a number, an expression or { file: name.npy }',
  );
  const collocation = zod.string().check(zod.regex(COLLOCATION_NAME)) as zod.ZodMiniType<MethodName>;
  const point = zod.union([zod.record(zod.string(), expression), zod.array(expression)], 'a point, such as { x: 0.5 }');
  const named = zod.record(zod.string(), data);
  const axis = zod.strictObject({
    from: expression,
    to: expression,
    points: described(expression, 'Both ends are nodes, unless the axis is periodic: then `to` is not.'),
    periodic: zod.optional(zod.boolean()),
    geometry: optional(zod.enum(GEOMETRIES), 'A radius changes laplace and div.'),
  });
  return zod.strictObject({
    $schema: zod.optional(zod.string()),
    version: optional(zod.literal(1), 'Of the model format.'),
    description: zod.optional(zod.string()),
    grid: optional(
      zod.record(zod.string(), axis),
      'Up to three axes. Arrays keep this order. With none, an ODE or DAE.',
    ),
    parameters: optional(named, 'Numbers, expressions of the coordinates, time and each other, or arrays.'),
    equations: described(equations, 'As on paper, such as u_t = laplace(u).'),
    initial: described(named, 'The state at the start. Its keys name the fields; second order in time also gives u_t.'),
    boundary: optional(zod.record(zod.string(), equations), 'By all, x, x.min or x.max. The most specific wins.'),
    time: zod.strictObject({
      name: optional(zod.string(), 'What equations call time: t unless given.'),
      from: zod.optional(expression),
      to: expression,
      steps: optional(expression, 'A number of equal steps. Without it, steps are chosen to meet rtol and atol.'),
      rtol: optional(expression, 'The relative error allowed in one step.'),
      atol: optional(expression, 'The absolute error allowed in one step.'),
      stops: optional(zod.array(expression), 'Times on which a step must end.'),
      until: optional(zod.string(), 'The run stops once this condition holds anywhere.'),
      steady: optional(expression, 'The run stops once the fields change at less than this relative rate.'),
    }),
    solver: zod.optional(
      zod.strictObject({
        method: zod.optional(
          zod.union([zod.enum(['auto', ...METHOD_NAMES]), collocation], 'the name of a method, or auto'),
        ),
        set: optional(zod.enum(['A', 'B', 'C']), 'The coefficients of second-order-rosenbrock.'),
        upwind: optional(zod.boolean(), 'First derivatives against the flow: no wiggles at fronts, but order 1.'),
        spaceOrder: optional(
          zod.literal([2, 4]),
          "4 is compact, as Numerov's correction is. The default is the highest that holds.",
        ),
        backend: zod.optional(zod.enum(['auto', 'cpu', 'webgpu', 'gpujs'])),
        precision: zod.optional(zod.enum(['f32', 'f64'])),
        threads: optional(count.check(zod.maximum(256, 'at most 256')), 'For the cpu back end.'),
      }),
    ),
    exact: optional(named, 'The exact solution. The summary then reports the error.'),
    output: zod.optional(
      zod.strictObject({
        frames: optional(
          zod.union([count, zod.array(expression)], 'a whole number, or a list of times'),
          'How many, or their times.',
        ),
        probes: optional(
          zod.union([zod.record(zod.string(), point), zod.array(point)], 'points by name, as in middle: { x: 0.5 }'),
          'Every field is followed at these points.',
        ),
        integrals: optional(
          zod.record(zod.string(), expression),
          'Expressions in the fields, integrated over the grid.',
        ),
        vtk: optional(zod.boolean(), 'Also write VTK image files, for ParaView.'),
        animation: optional(zod.boolean(), 'Also animate the frames.'),
      }),
    ),
  });
}

export function modelJsonSchema(): zod.core.JSONSchema.JSONSchema {
  return { title: 'linesweep model', ...zod.toJSONSchema(modelSchema(false), { target: 'draft-7' }) };
}

function keysAllowedAt(path: Path): string[] {
  type Node = { properties?: Record<string, Node>; additionalProperties?: Node; anyOf?: Node[] };
  let node = modelJsonSchema() as Node | undefined;
  for (const step of path) node = node?.properties?.[step] ?? node?.additionalProperties;
  return Object.keys((node?.anyOf?.at(-1) ?? node)?.properties ?? {});
}

const TYPE_NAMES: Record<string, string> = {
  object: 'keys with values',
  record: 'keys with values',
  array: 'a list',
  string: 'text',
  boolean: 'true or false',
};

/** For a key that is missing or empty. `expected` serves where there is no example. */
export function lacking(path: Path, state: 'missing' | 'empty', source: Source, expected = 'a value'): ModelError {
  const [key, above, example] = [path.at(-1) ?? 'model', path.at(-2), exampleFor(path)];
  const name = typeof key === 'number' ? 'this item' : `"${key}"`;
  const reason = state === 'missing' ? `${name} is missing` : `${name} is empty: its value is missing`;
  const verb = state === 'empty' ? 'Fill it in' : typeof above === 'string' ? `Add it under "${above}"` : 'Add it';
  return source.error(path, reason, example ? `${verb}, as in "${example}".` : `Give ${expected}.`);
}

/** For a key among the sections that is none. */
function strayKeyRemedy(key: string, keysAt: (path: Path) => string[]): string {
  const [sections, nearest] = [keysAt([]), suggest(key, keysAt([]))];
  const home = sections.find((section) => keysAt([section]).includes(key));
  if (home) return `Move it under "${home}".`;
  return nearest.endsWith('?') ? nearest : `If it is a parameter, indent it under "parameters:". Otherwise: ${nearest}`;
}

export function explain(issue: zod.core.$ZodIssue, source: Source, keysAt = keysAllowedAt): ModelError {
  const path = issue.path as Path;
  if (issue.code === 'unrecognized_keys') {
    const [key] = issue.keys;
    const remedy = path.length === 0 ? strayKeyRemedy(key, keysAt) : suggest(key, keysAt(path));
    return source.error([...path, key], `unknown key "${key}"`, remedy);
  }
  const choices = issue.code === 'invalid_value' && `one of: ${issue.values.join(', ')}`;
  const expected = (issue.code === 'invalid_type' && TYPE_NAMES[issue.expected]) || choices || issue.message;
  if (issue.input === undefined) return lacking(path, 'missing', source, expected);
  if (issue.input === null) return lacking(path, 'empty', source, expected);
  if (path[0] === 'grid' && path.length === 2 && keysAt(path).includes(String(path[1])))
    return source.error(path, `"${path[1]}" stands under no axis`, `Name the axis, as in "${exampleFor(['grid'])}".`);
  const given =
    typeof issue.input === 'object' && issue.input
      ? 'this'
      : JSON.stringify(issue.input).replace('null', 'an infinite value');
  if (path.join('.') === 'solver.method')
    return source.error(path, `${given} is not a method`, suggestMethod(String(issue.input)));
  const example = issue.code === 'invalid_type' && exampleFor(path);
  const give = example ? `Write it as in "${example}".` : `Give ${expected}.`;
  const remedy = issue.code === 'invalid_value' ? suggest(String(issue.input), issue.values.map(String)) : give;
  return source.error(path, `${given} is not allowed here`, remedy);
}

/** A key whose entries are all commented out is left out, not wrong. In { }, a slip such as to:1 also has no value. */
export const withoutEmpty = (section: object): object =>
  Object.fromEntries(Object.entries(section).filter(([key, value]) => value !== null || /[:=]|^\w+ \d/.test(key)));

/** The error for the `issues` of a model, which `explainOne` words unless the cause is an empty key or a slip. */
export function refusal(
  issues: readonly zod.core.$ZodIssue[],
  model: unknown,
  source: Source,
  explainOne: (issue: zod.core.$ZodIssue) => ModelError,
): ModelError {
  // A misspelt key also leaves the right one missing, and is the better thing to report.
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0];
  const path = issue.path as Path;
  const given = path.reduce((value, step) => (value as Record<string, unknown> | undefined)?.[step], model);
  const isEmpty = issue.input === undefined && given === null && path.length > 0;
  return source.traced(isEmpty ? lacking(path, 'empty', source) : explainOne(issue));
}

export function checkShape(model: unknown, source: Source): Model {
  const isObject = typeof model === 'object' && model !== null;
  const result = modelSchema(true).safeParse(isObject ? withoutEmpty(model) : model, { reportInput: true });
  if (result.success && result.data.equations.length > 0) return result.data;
  if (result.success) throw lacking(['equations'], 'empty', source);
  if (isObject && 'beam' in model && model.beam === null && !('equations' in model))
    throw source.traced(lacking(['beam'], 'empty', source));
  const issues = result.error.issues.flatMap((issue) => {
    const inner = issue.code === 'invalid_union' ? issue.errors.flat() : [];
    const misspelt = inner.find((each) => each.code === 'unrecognized_keys' && each.keys.length === 1);
    if (misspelt) return { ...misspelt, path: issue.path };
    const empty = inner.find((each) => each.input === null && each.path.length > 0);
    return empty ? { ...empty, path: [...issue.path, ...empty.path] } : issue;
  });
  throw refusal(issues, model, source, (issue) => explain(issue, source));
}
