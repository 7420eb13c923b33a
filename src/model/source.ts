// Reads a model's text, and remembers where in it each value stands.
import { isMap, isScalar, isSeq, type Node } from 'yaml';
import { ModelError, type Place } from '../errors.js';
import { plainName } from '../io/typography.js';
import { type Doubt, doubtfulDashes } from './slips/dashes.js';
import { modelShape } from './slips/shape.js';
import { respelt } from './spelling.js';
import type { Model } from './types.js';
import { readYaml, type Yaml } from './yaml.js';

export type Path = readonly (string | number)[];

export class Source {
  /** Doubts about how the text was read. */
  readonly warnings: string[] = [];
  private readonly overrides: { path: Path; option: string }[] = [];

  constructor(
    readonly file?: string,
    private readonly parsed?: Yaml,
    private readonly doubts: readonly Doubt[] = [],
  ) {}

  copy(): Source {
    const copy = new Source(this.file, this.parsed, this.doubts);
    copy.overrides.push(...this.overrides);
    copy.warnings.push(...this.warnings);
    return copy;
  }

  /** Notes that a command-line option replaced the value at `path`. */
  override(path: Path, option: string): void {
    this.overrides.unshift({ path, option });
  }

  /** The place of the key at `path`, or of a character of its value; failing that, of the nearest key above it. */
  place(path: Path, character?: number): Place {
    const key = path.map((step, at) => (typeof step === 'number' ? `[${step}]` : at ? `.${step}` : step)).join('');
    const override = this.overrides.find((each) => each.path.every((step, at) => step === path[at]));
    if (override) return { key, file: override.option };
    if (!this.parsed) return { key, file: this.file };
    const { text, document, positionOf } = this.parsed;
    let node: unknown = document.contents;
    let offset = (node as Node | null)?.range?.[0] ?? 0;
    for (const step of path) {
      const pairs = isMap(node) ? node.items : [];
      const pair = pairs.findLast((item) => plainName(String(item.key)) === String(step));
      node = isSeq(node) ? node.items[Number(step)] : pair?.value;
      offset = ((pair?.key ?? node) as Node | undefined)?.range?.[0] ?? offset;
    }
    if (character !== undefined && isScalar(node) && node.range) {
      offset = offsetInScalar(text, node.range[0], String(node.value), character);
    }
    return { key, file: this.file, ...positionOf(offset) };
  }

  error(path: Path, reason: string, remedy: string, character?: number): ModelError {
    const place = this.place(path, character);
    // A refused model shows no warnings, and the doubt may be the cause.
    const doubt = place.line && this.doubts.find((each) => each.path.every((step, at) => step === path[at]));
    if (!doubt) return new ModelError(place, reason, remedy);
    return new ModelError(place, reason, `${remedy} Note that ${doubt.reason}. ${doubt.advice}`);
  }

  /** The slip in the layout of the text that led to `error`, or else `error` itself. */
  traced(error: ModelError): ModelError {
    return (error.place.line && this.parsed?.slip()) || error;
  }
}

/** Quoting and folding add characters and change spaces, but keep the order of all the rest. */
function offsetInScalar(text: string, start: number, value: string, character: number): number {
  let offset = '|>'.includes(text[start]) ? text.indexOf('\n', start) : start;
  let found = offset;
  for (const letter of value.slice(0, character + 1).replace(/\s/g, '')) {
    found = text.indexOf(letter, offset);
    if (found < 0) return start;
    offset = found + 1;
  }
  return found;
}

const sources = new WeakMap<object, Source>();

export function sourceOf(model: unknown): Source {
  return sources.get(model as object) ?? new Source();
}

/** A shallow copy that knows the same file and lines, and whose later overrides are its own. */
export function copyModel(model: Model): Model {
  const copy = { ...model };
  sources.set(copy, sourceOf(model).copy());
  return copy;
}

/** Every object is marked, so that { file: ... } still knows its folder when it is moved to another model. */
function mark(value: unknown, source: Source): void {
  if (typeof value !== 'object' || !value) return;
  sources.set(value, source);
  for (const inner of Object.values(value)) mark(inner, source);
}

const TEXT_KEYS = ['$schema', 'version', 'description', 'equations'];

/** Reads YAML or JSON. Later errors in the model name its lines, and `file`, beside which its arrays are looked for. */
export function parseModel(text: string, file?: string): Model {
  const parsed = readYaml(text, (position) => ({ key: '', file, ...position }), modelShape);
  if (!isMap(parsed.document.contents)) {
    const reason = parsed.value === null ? 'the model is empty' : 'this is not a model';
    const remedy = 'A model has the keys grid, equations, initial, boundary and time.';
    // Text with no section in it is some other kind of file.
    const hasSection = new RegExp(`^ *(?:${modelShape().names.join('|')})\\b`, 'm').test(parsed.text);
    throw (hasSection && parsed.slip()) || new Source(file, parsed).error([], reason, remedy);
  }
  // A section such as "D = 1" is text to YAML. It is reported now, before an option tries to set a key in it.
  const isText = ([key, value]: [string, unknown]): boolean => typeof value === 'string' && !TEXT_KEYS.includes(key);
  const slip = Object.entries(parsed.value as object).some(isText) && parsed.slip();
  if (slip) throw slip;
  const doubts = doubtfulDashes(parsed.document, parsed.text);
  const source = new Source(file, parsed, doubts);
  source.warnings.push(...parsed.warnings);
  // One is enough to show the kind, and finding its line costs a pass over the text.
  for (const { offset, reason, advice } of doubts.slice(0, 1))
    source.warnings.push(new ModelError({ key: '', file, ...parsed.positionOf(offset) }, reason, advice).message);
  const model = respelt(parsed.value, [], source);
  mark(model, source);
  return model as Model;
}

/** A model given as text or as an object, with its keys in their plain spelling and within the limits. */
export function admitModel(input: Model | string): Model {
  if (typeof input === 'string') return parseModel(input);
  const source = sourceOf(input);
  const model = respelt(input, [], source) as Model;
  if (model !== input) sources.set(model, source);
  return model;
}
