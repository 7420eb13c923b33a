// Reads and changes single values in a model's text. The controls work on the text, so it always says what runs.
import { type Document, isCollection, isMap, isScalar, isSeq, parseDocument } from 'yaml';

export type Key = readonly (string | number)[];

export class ModelText {
  private readonly document: Document;

  constructor(readonly text: string) {
    this.document = parseDocument(text, { logLevel: 'silent' });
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

  /** Only a value that is new, or a list, has the text laid out afresh. */
  with(key: Key, value: string | number | readonly number[]): ModelText {
    const { text } = this;
    const node = this.document.getIn(key, true);
    if (isScalar(node) && node.range && node.value !== null && typeof value !== 'object') {
      const isQuoted = node.type !== 'PLAIN' && Number.isNaN(Number(value));
      return new ModelText(
        text.slice(0, node.range[0]) + (isQuoted ? `"${value}"` : value) + text.slice(node.range[1]),
      );
    }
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
