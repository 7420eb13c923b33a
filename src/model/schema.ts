// The shape of a model: checked at run time, and published as a JSON Schema for editors.
import type { NdArray } from 'ndarray';
import * as zod from 'zod/mini';
import { type ModelError, suggest } from '../errors.js';
import { COLLOCATION_NAME, METHOD_NAMES, type MethodName, suggestMethod } from '../methods/catalogue.js';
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
        method: zod.optional(zod.union([zod.enum(['auto', ...METHOD_NAMES]), collocation])),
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

export function explain(issue: zod.core.$ZodIssue, source: Source, keysAt = keysAllowedAt): ModelError {
  const path = issue.path as Path;
  if (issue.code === 'unrecognized_keys') {
    const [key] = issue.keys;
    // In { to: max(a, b) } YAML ends the value at the comma, and takes the rest for a key.
    const remedy = /[()]/.test(key) ? 'Inside { }, put an expression that has commas in quotes.' : undefined;
    return source.error([...path, key], `unknown key "${key}"`, remedy ?? suggest(key, keysAt(path)));
  }
  const expected = (issue.code === 'invalid_type' && TYPE_NAMES[issue.expected]) || issue.message;
  if (issue.input === undefined)
    return source.error(path, `"${path.at(-1) ?? 'model'}" is missing`, `Give ${expected}.`);
  const given =
    typeof issue.input === 'object' && issue.input
      ? 'this'
      : JSON.stringify(issue.input).replace('null', 'an empty or infinite value');
  if (path.join('.') === 'solver.method')
    return source.error(path, `${given} is not a method`, suggestMethod(String(issue.input)));
  const remedy =
    issue.code === 'invalid_value' ? suggest(String(issue.input), issue.values.map(String)) : `Give ${expected}.`;
  return source.error(path, `${given} is not allowed here`, remedy);
}

export function checkShape(model: unknown, source: Source): Model {
  // A section whose entries are all commented out is empty, not wrong.
  const sections =
    typeof model === 'object' && model ? Object.entries(model).filter(([, value]) => value !== null) : undefined;
  const result = modelSchema(true).safeParse(sections ? Object.fromEntries(sections) : model, { reportInput: true });
  if (result.success) return result.data;
  // A misspelt key also leaves the right one missing, and is the better thing to report.
  const issues = result.error.issues.flatMap((issue) => {
    const inner = issue.code === 'invalid_union' ? issue.errors.flat() : [];
    const misspelt = inner.find((each) => each.code === 'unrecognized_keys' && each.keys.length === 1);
    return misspelt ? { ...misspelt, path: issue.path } : issue;
  });
  throw explain(issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0], source);
}
