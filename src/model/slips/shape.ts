// What may stand at each place in a model, as its schema has it.
import { beamJsonSchema } from '../../optics/model/schema.js';
import { modelJsonSchema } from '../schema.js';

interface Schema {
  readonly type?: string | string[];
  readonly properties?: Record<string, Schema>;
  readonly additionalProperties?: Schema | false;
  readonly items?: Schema | Schema[];
  readonly anyOf?: Schema[];
  readonly oneOf?: Schema[];
}

/** What a key is seen to hold. */
export type Content =
  { readonly kind: 'nothing' | 'value' | 'equation' | 'list' } | { readonly kind: 'keys'; readonly first: string };

const alternatives = (schema: Schema): Schema[] => (schema.anyOf ?? schema.oneOf)?.flatMap(alternatives) ?? [schema];

export class Shape {
  /** The keys that the schema names. */
  readonly names: readonly string[];
  readonly holdsKeys: boolean;
  readonly holdsItems: boolean;
  readonly holdsValue: boolean;
  readonly isEquation: boolean;
  /** Words, or anything at all: no rule of expressions holds for it. */
  readonly isText: boolean;
  private readonly schemas: Schema[];
  private readonly inner = new Map<string, Shape>();

  /** With no schema, it holds anything. In `path`, * is a name that the user chose, and - an item. */
  constructor(
    schemas: readonly Schema[] = [],
    readonly path = '',
    private readonly root?: Shape,
  ) {
    this.schemas = schemas.flatMap(alternatives);
    const holds = (test: (type: Schema['type']) => boolean): boolean =>
      schemas.length === 0 || this.schemas.some(({ type }) => test(type));
    this.names = this.schemas.flatMap(({ properties = {} }) => Object.keys(properties));
    this.holdsKeys = holds((type) => type === 'object');
    this.holdsItems = holds((type) => type === 'array');
    this.holdsValue = holds((type) => type !== 'object' && type !== 'array');
    this.isEquation = /^\/(?:equations|boundary\/\*)(?:\/-)?$/.test(path);
    this.isText = schemas.length === 0 || /\/(?:description|file|\$schema)$/.test(path);
  }

  at(key: string): Shape {
    return this.names.includes(key)
      ? this.step(key, ({ properties }) => properties?.[key] ?? [])
      : this.step('*', ({ additionalProperties }) => additionalProperties || []);
  }

  get item(): Shape {
    return this.step('-', ({ items }) => items ?? []);
  }

  /** Whether `key` belongs here: as one that the schema names, or as a name of the user's with fitting content. */
  admits(key: string, content: Content): boolean {
    if (this.names.includes(key)) return true;
    const inner = this.at(key);
    if (inner.schemas.length === 0) return this.schemas.length === 0;
    // A parameter may be called "time", but not if it has the content of that section.
    if (content.kind !== 'value' && this.root?.names.includes(key)) return false;
    if (content.kind === 'keys') return inner.holdsKeys && inner.admits(content.first, { kind: 'value' });
    return content.kind === 'nothing' || (content.kind === 'list' ? inner.holdsItems : inner.holdsValue);
  }

  private step(name: string, select: (schema: Schema) => Schema | Schema[]): Shape {
    const shape =
      this.inner.get(name) ?? new Shape(this.schemas.flatMap(select), `${this.path}/${name}`, this.root ?? this);
    this.inner.set(name, shape);
    return shape;
  }
}

let model: Shape | undefined;

/** Of either kind of model, since text that cannot be read does not say which it is. */
export function modelShape(): Shape {
  model ??= new Shape([modelJsonSchema(), beamJsonSchema()] as Schema[]);
  return model;
}
