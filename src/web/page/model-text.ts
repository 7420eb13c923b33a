// Reads and changes single values in a model's text. The controls work on the text, so it always says what runs.
import { Document, isCollection, isMap, isScalar, isSeq } from 'yaml';
import { ModelError } from '../../errors.js';
import { compose } from '../../model/compose.js';

export type Key = readonly (string | number)[];

type Value = string | number | readonly number[];

/** Empty if the text passes a limit, which the worker will report. */
function documentOf(text: string): Document {
  try {
    return compose(text, (_, reason, remedy) => new ModelError({ key: '' }, reason, remedy));
  } catch (error) {
    if (error instanceof ModelError) return new Document();
    throw error;
  }
}

export class ModelText {
  private readonly document: Document;

  constructor(readonly text: string) {
    this.document = documentOf(text);
  }

  /** Whether values can be changed in it. */
  get isSound(): boolean {
    return this.document.errors.length === 0 && isMap(this.document.contents);
  }

  has(key: Key): boolean {
    return this.isSound && this.document.hasIn(key);
  }

  /** A single value, or the first of a list. */
  get(key: Key): string | undefined {
    const node = this.isSound ? this.document.getIn(key, true) : undefined;
    const first = isSeq(node) ? node.items[0] : node;
    return isScalar(first) && first.value !== null ? String(first.value) : undefined;
  }

  keys(key: Key): string[] {
    const node = this.isSound ? this.document.getIn(key, true) : undefined;
    return isMap(node) ? node.items.map((item) => String(item.key)) : [];
  }

  /** The text is laid out afresh only if the value cannot simply be written into it. */
  with(key: Key, value: Value): ModelText {
    const { text } = this;
    const node = this.document.getIn(key, true);
    if (isScalar(node) && node.range && node.value !== null && typeof value !== 'object') {
      const isQuoted = node.type !== 'PLAIN' && Number.isNaN(Number(value));
      return new ModelText(
        text.slice(0, node.range[0]) + (isQuoted ? `"${value}"` : value) + text.slice(node.range[1]),
      );
    }
    return (node === undefined && this.inserted(key, value)) || this.laidOut(key, value);
  }

  /** For a key in a section that has others, or in a section that the model lacks. */
  private inserted([section, name, ...deeper]: Key, value: Value): ModelText | undefined {
    const { text, document } = this;
    const [root, parent] = [document.contents, document.get(section, true)];
    const entry = `${name}: ${typeof value === 'object' ? `[${value.join(', ')}]` : value}`;
    const start = isMap(parent) && isScalar(parent.items[0]?.key) ? parent.items[0].key.range?.[0] : undefined;
    if (deeper.length > 0 || !isMap(root)) return undefined;
    let changed: string | undefined;
    if (parent === undefined && !root.flow) changed = `${text.trimEnd()}\n\n${section}:\n  ${entry}\n`;
    if (isMap(parent) && start !== undefined) {
      const gap = parent.flow ? ', ' : `\n${' '.repeat(start - text.lastIndexOf('\n', start) - 1)}`;
      changed = text.slice(0, start) + entry + gap + text.slice(start);
    }
    const model = new ModelText(changed ?? '');
    return model.has([section, name]) ? model : undefined;
  }

  private laidOut(key: Key, value: Value): ModelText {
    const document = this.document.clone();
    for (const depth of key.keys()) {
      const above = key.slice(0, depth);
      const parent = document.getIn(above, true);
      if (depth > 0 && !isCollection(parent)) {
        const copied = (parent as { toJS?(document: Document): unknown } | undefined)?.toJS?.(document);
        document.setIn(above, document.createNode(typeof copied === 'object' && copied ? copied : {}, { flow: true }));
      }
    }
    document.setIn(key, document.createNode(value, { flow: true }));
    return new ModelText(document.toString({ lineWidth: 0 }));
  }
}
