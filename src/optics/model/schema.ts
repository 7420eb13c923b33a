// The shape of a beam model: checked at run time, and published as a JSON Schema for editors.
import * as zod from 'zod/mini';
import { type ModelError, suggest } from '../../errors.js';
import { described, explain, modelSchema, optional, refusal, withoutEmpty } from '../../model/schema.js';
import type { Path, Source } from '../../model/source.js';
import type { BeamModel } from './types.js';

type Shape = Record<string, zod.ZodMiniType>;

const expression = zod.union([zod.number(), zod.string()], 'a number or an expression');
const pair = zod.tuple([expression, expression], 'a list of two values');
const oneOrTwo = zod.union([zod.number(), zod.string(), pair], 'one value, or two as [x, y]');

function oneOf(kinds: Record<string, Shape>, common: Shape = {}): zod.ZodMiniType {
  const [first, ...rest] = Object.entries(kinds).map(([type, shape]) =>
    zod.strictObject({ type: zod.literal(type), ...shape, ...common }),
  );
  return zod.discriminatedUnion('type', [first, ...rest]);
}

function sourceSchema(data: zod.ZodMiniType): zod.ZodMiniType {
  const waist = described(oneOrTwo, 'The 1/e² radius of the intensity.');
  const waistPosition = optional(oneOrTwo, 'How far the waist lies ahead of the source.');
  return oneOf(
    {
      gaussian: { waist, waistPosition },
      'hermite-gauss': { waist, waistPosition, order: described(oneOrTwo, '[m, n]: along x and y.') },
      'laguerre-gauss': {
        waist: expression,
        waistPosition: zod.optional(expression),
        order: described(pair, '[p, l]: radial and azimuthal.'),
      },
      'super-gaussian': { waist, order: described(expression, 'The amplitude is exp(-(r/waist)^order).') },
      bessel: {
        angle: described(expression, 'Half the angle of the cone.'),
        order: zod.optional(expression),
        waist: optional(expression, 'Of a Gaussian envelope.'),
      },
      mode: {
        order: optional(expression, '0 is the mode of highest effective index.'),
        index: optional(data, 'The guide: the first one on the path unless given.'),
        coreRadius: optional(expression, 'Look for the modes that live within this radius.'),
      },
      field: { value: data },
      file: { file: described(zod.string(), 'An .npy file with one value a node.') },
    },
    {
      power: optional(expression, 'In W, or W/m in a slab.'),
      offset: zod.optional(oneOrTwo),
      tilt: zod.optional(oneOrTwo),
    },
  );
}

function elementSchema(data: zod.ZodMiniType): zod.ZodMiniType {
  const stretch = {
    length: expression,
    steps: optional(expression, 'A number of equal steps. Without it, steps are chosen to meet the tolerance.'),
  };
  const offset = zod.optional(oneOrTwo);
  return oneOf({
    space: stretch,
    medium: {
      ...stretch,
      index: optional(data, "Of x, y, r and the z from this element's entrance. A positive imaginary part absorbs."),
      n2: optional(expression, 'The Kerr coefficient, in m²/W.'),
      bendRadius: zod.optional(expression),
      bendDirection: optional(expression, 'The angle from x to the outside of the bend.'),
    },
    lens: {
      focalLength: oneOrTwo,
      axis: optional(zod.enum(['x', 'y']), 'A cylindrical lens focuses along this axis alone.'),
      offset,
    },
    aperture: {
      radius: zod.optional(expression),
      width: optional(oneOrTwo, 'The full width of a square, or [x, y] of a rectangle.'),
      offset,
      invert: optional(zod.boolean(), 'Block the inside instead.'),
    },
    mask: { amplitude: zod.optional(data), phase: optional(data, 'In radians.') },
    tilt: { angle: oneOrTwo },
    screen: {
      r0: described(expression, "Fried's parameter of a Kolmogorov phase screen."),
      seed: zod.optional(expression),
      outerScale: zod.optional(expression),
    },
    resample: { window: zod.optional(oneOrTwo), points: zod.optional(oneOrTwo) },
  });
}

/** `arraysInMemory` admits ndarrays, which no file can hold. */
export function beamModelSchema(arraysInMemory: boolean): zod.ZodMiniType<BeamModel> {
  const { shape } = modelSchema(arraysInMemory) as unknown as zod.ZodMiniObject<Shape>;
  const { $schema, version, description, parameters, solver, output } = shape;
  const data = (parameters as zod.ZodMiniOptional<zod.ZodMiniRecord>).def.innerType.def.valueType as zod.ZodMiniType;
  const source = sourceSchema(data);
  const beam = zod.strictObject({
    wavelength: described(expression, 'In vacuum.'),
    window: described(oneOrTwo, 'The full width, centred on the axis.'),
    points: optional(oneOrTwo, 'Both ends of the window are nodes.'),
    index: optional(expression, 'The index n0 of the surroundings, which fills every space: 1 unless given.'),
    geometry: optional(zod.enum(['cartesian', 'slab', 'radial']), 'The axes: x and y, x alone, or r.'),
    boundary: optional(zod.enum(['pml', 'reflecting']), 'Edges are open unless they are reflecting.'),
    tolerance: optional(expression, 'The relative error that steps may add over the whole path.'),
    samples: optional(expression, 'About how many planes along the path are measured.'),
    source: zod.optional(source),
    path: zod.optional(zod.array(elementSchema(data))),
    overlap: optional(source, 'The field whose share of the power is measured.'),
    modes: zod.optional(zod.strictObject({ count: zod.optional(expression), coreRadius: zod.optional(expression) })),
  });
  const model = zod.strictObject({ $schema, version, description, parameters, beam, solver, output });
  return model as unknown as zod.ZodMiniType<BeamModel>;
}

export function beamJsonSchema(): zod.core.JSONSchema.JSONSchema {
  return zod.toJSONSchema(beamModelSchema(false), { target: 'draft-7' });
}

interface Node {
  readonly const?: string;
  readonly properties?: Record<string, Node>;
  readonly additionalProperties?: Node;
  readonly items?: Node;
  readonly oneOf?: Node[];
  readonly anyOf?: Node[];
}

const typeOf = (node: Node): string => node.properties?.type.const ?? '';

/** The part of the schema for `path`, taking at each choice the type that the model names. */
function schemaAt(model: unknown, path: Path): Node | undefined {
  let [node, value] = [beamJsonSchema() as Node | undefined, model as Record<string, unknown> | undefined];
  for (const step of path) {
    value = value?.[step] as typeof value;
    node = node?.properties?.[step] ?? node?.items ?? node?.additionalProperties;
    node = node?.oneOf?.find((kind) => typeOf(kind) === value?.type) ?? node?.anyOf?.at(-1) ?? node;
  }
  return node;
}

const REPLACED_KEYS = ['grid', 'equations', 'initial', 'boundary', 'time', 'exact'];

function explainInBeam(issue: zod.core.$ZodIssue, model: unknown, source: Source): ModelError {
  const path = issue.path as Path;
  const replaced = issue.code === 'unrecognized_keys' && issue.keys.find((key) => REPLACED_KEYS.includes(key));
  if (replaced && path.length === 0) {
    return source.error([replaced], `a beam model has no "${replaced}"`, 'Remove it: "beam" describes the whole run.');
  }
  if (issue.input === undefined && path.at(-1) === 'order') {
    const isPair = schemaAt(model, path)?.items !== undefined;
    return source.error(path, '"order" is missing', `Add it, as in "order: ${isPair ? '[1, 0]' : '4'}".`);
  }
  if (issue.code !== 'invalid_union' || path.at(-1) !== 'type')
    return explain(issue, source, (at) => Object.keys(schemaAt(model, at)?.properties ?? {}));
  const types = schemaAt(model, path.slice(0, -1))?.oneOf?.map(typeOf) ?? [];
  const [{ type }, kind] = [issue.input as { type?: unknown }, path[1] === 'path' ? 'element' : 'source'];
  const all = `Use one of: ${types.join(', ')}.`;
  if (type === undefined) return source.error(path, `this ${kind} has no type`, all);
  const nearest = suggest(String(type), types);
  return source.error(path, `unknown ${kind} "${type}"`, nearest === all ? all : `${nearest} ${all}`);
}

/** Returns the model's own objects, not copies: only they know their file. */
export function checkBeamShape(given: BeamModel, source: Source): BeamModel {
  const model = withoutEmpty(given) as BeamModel;
  if (typeof model.beam === 'object' && !Array.isArray(model.beam))
    model.beam = withoutEmpty(model.beam) as BeamModel['beam'];
  const issues = beamModelSchema(true).safeParse(model, { reportInput: true }).error?.issues;
  if (!issues) return model;
  throw refusal(issues, given, source, (issue) => explainInBeam(issue, model, source));
}
