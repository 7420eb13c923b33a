// Reads a model's text, and remembers where in it each value stands.
import { type Document, isMap, isScalar, isSeq, LineCounter, type Node, parseDocument, type YAMLError } from 'yaml';
import { ModelError, type Place } from '../errors.js';
import type { Model } from './types.js';

export type Path = readonly (string | number)[];

interface Text {
  readonly text: string;
  readonly document: Document;
  readonly lines: LineCounter;
}

export class Source {
  private readonly overrides: { path: Path; option: string }[] = [];

  constructor(
    readonly file?: string,
    private readonly parsed?: Text,
  ) {}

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
    const { text, document, lines } = this.parsed;
    let node: unknown = document.contents;
    let offset = (node as Node | null)?.range?.[0] ?? 0;
    for (const step of path) {
      const pair = isMap(node) ? node.items.find((item) => String(item.key) === String(step)) : undefined;
      node = isSeq(node) ? node.items[Number(step)] : pair?.value;
      offset = ((pair?.key ?? node) as Node | undefined)?.range?.[0] ?? offset;
    }
    if (character !== undefined && isScalar(node) && node.range) {
      offset = offsetInScalar(text, node.range[0], String(node.value), character);
    }
    const { line, col } = lines.linePos(offset);
    return { key, file: this.file, line, column: col };
  }

  error(path: Path, reason: string, remedy: string, character?: number): ModelError {
    return new ModelError(this.place(path, character), reason, remedy);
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

const YAML_REMEDIES: Partial<Record<YAMLError['code'], string>> = {
  TAB_AS_INDENT: 'Indent with spaces.',
  DUPLICATE_KEY: 'Keep one of the two; give several conditions or equations as a list.',
  MULTIPLE_DOCS: 'Keep one model in a file.',
};

/** Reads YAML or JSON. Later errors in the model name its lines, and `file`, beside which its arrays are looked for. */
export function parseModel(given: string, file?: string): Model {
  // A lone carriage return and a no-break space look like a line end and a space, but YAML takes them for text.
  const text = given.replace(/\r(?!\n)/g, '\n').replaceAll('\u00a0', ' ');
  const lines = new LineCounter();
  const document = parseDocument(text, { lineCounter: lines, prettyErrors: false, logLevel: 'error' });
  const [error] = [...document.errors, ...document.warnings];
  if (error) {
    const { line, col } = lines.linePos(error.pos[0]);
    const remedy =
      YAML_REMEDIES[error.code] ?? 'Check the indentation and brackets, and quote text that has ": " in it.';
    throw new ModelError({ key: '', file, line, column: col }, `not valid YAML or JSON: ${error.message}`, remedy);
  }
  const source = new Source(file, { text, document, lines });
  if (!isMap(document.contents)) {
    throw source.error([], 'this is not a model', 'A model has the keys grid, equations, initial, boundary and time.');
  }
  try {
    // Every object is marked, so that { file: ... } still knows its folder when it is moved to another model.
    return document.toJS({
      reviver(_, value): unknown {
        if (typeof value === 'object' && value) sources.set(value, source);
        return value;
      },
    });
  } catch (failure) {
    throw source.error([], (failure as Error).message, 'Write the values out in place of the YAML aliases.');
  }
}
