// Reads text that is known to be wrong as its writer meant it, line by line, to find where it parts from YAML.
import { LIMITS } from '../../limits.js';
import { LABELS } from './brackets.js';
import { type Entry, listFor, misplacedLines, parentFor, unindentedRest } from './indentation.js';
import { contentOf, EQUALS, type Key, keyAt, keySlip, nextFrom } from './keys.js';
import type { Shape } from './shape.js';
import { contentEnd, lineEnd, matchAt, quote, replacing, type Slip } from './slip.js';
import { COLON, FOREIGN_COMMENT, foreignComment, readValue } from './values.js';

/** A value with no quotes or brackets, which any line indented past `margin` goes on with. */
interface Unfinished {
  readonly shape: Shape;
  readonly margin: number;
  hasEquals: boolean;
}

const DASH = /-(?:[ \t]+|(?=\n|$))/y;
const SECOND_EQUATION = 'Give several as a list below their key, each on a line that starts with "- ".';

class Outline {
  readonly slips: Slip[] = [];
  readonly root: Entry;
  /** The entries that the next line could stand under, from the outermost. */
  private open: Entry[];
  private unfinished?: Unfinished;

  constructor(
    private readonly text: string,
    shape: Shape,
  ) {
    this.root = { kind: 'key', name: '', offset: 0, column: -1, shape, children: [] };
    this.open = [this.root];
  }

  /** Stops at the first line with a slip in it. */
  read(): void {
    const { text } = this;
    let { at, indent = at } = nextFrom(text, 0);
    while (at < text.length && this.slips.length === 0 && this.open.length <= LIMITS.modelNesting) {
      const end = this.line(at, indent);
      ({ at, indent = 0 } = nextFrom(text, lineEnd(text, end)));
    }
  }

  /** Each of these returns a position in the last line that it has read. */
  private line(at: number, column: number): number {
    const { text, unfinished } = this;
    const line = text.slice(at, contentEnd(text, at));
    if (line.search(FOREIGN_COMMENT) === 0 && !unfinished?.shape.isText) {
      this.slips.push(foreignComment(at, line[0] === '%' ? '%' : '//'));
      return at;
    }
    if (column === 0 && /^(?:%|(?:---|\.\.\.)$)/.test(line)) return at;
    // These are YAML's own, and nobody types them by mistake.
    if (/^(?:\?|---)\s/.test(line)) return this.giveUp();
    const key = line[0] === '-' && listFor(this.open, column) ? undefined : keyAt(text, at);
    if (unfinished && column > unfinished.margin && this.goesOn(unfinished, line, at, key)) return at;
    this.unfinished = undefined;
    const dash = matchAt(DASH, text, at)?.[0];
    if (dash) return this.item(at, column, dash.length, line, unfinished);
    const inner = this.open[this.open.length - 1];
    const isNamed = !!key && this.open.some(({ shape }) => shape.names.includes(key.name));
    if (key && (key.mark === ':' || isNamed)) return this.key(key, column);
    const isEmpty = inner.children.length === 0;
    const { holdsItems, holdsValue, item } = inner.shape;
    const isWhole = line[0] === '{' ? !holdsItems || !item.holdsKeys : line[0] === '[' || (holdsValue && !holdsItems);
    if (isEmpty && isWhole && (column > inner.column || !key?.mark)) {
      this.add(inner, { kind: 'line', name: inner.name, offset: at, column, shape: inner.shape });
      return this.value(at, inner.shape, inner.column);
    }
    const list = listFor(this.open, column);
    const isAssignment = key?.mark === '=' && !key.name.includes('_') && column <= (list?.column ?? 0);
    if (list && !(isAssignment && list.children.length > 0)) return this.undashed(list, at, column, line, unfinished);
    if (key) return this.key(key, column);
    const advice = 'Write a name, a colon and a value, as in "D: 1", or start a comment with #.';
    this.slips.push(
      unfinished && !EQUALS.test(line)
        ? unindentedRest(at, line, unfinished.margin)
        : { offset: at, reason: `${quote(line)} is not a name with a value`, advice },
    );
    return at;
  }

  private goesOn(value: Unfinished, line: string, at: number, key?: Key): boolean {
    if (value.shape.isText) {
      if (!COLON.test(line)) return true;
      if (key && this.open.some(({ shape }) => shape.names.includes(key.name))) return false;
      const advice = 'Put quotes round the whole text.';
      this.slips.push({ offset: at + line.search(COLON), reason: 'text that has a colon in it needs quotes', advice });
      return true;
    }
    const isNumberInList = !value.shape.isEquation && value.shape.path.endsWith('-');
    if (line.includes(':') || (isNumberInList && line.startsWith('- '))) return false;
    if (!EQUALS.test(line)) return true;
    const isFirst = value.shape.isEquation && !value.hasEquals;
    value.hasEquals = true;
    if (isFirst || !value.shape.isEquation || key?.name.includes('.') || listFor(this.open, 0)) return isFirst;
    this.slips.push({ offset: at, reason: 'a second equation starts here', advice: SECOND_EQUATION });
    return true;
  }

  private item(at: number, column: number, width: number, line: string, above?: Unfinished): number {
    const { text } = this;
    const list = listFor(this.open, column);
    const key = keyAt(text, at + width);
    if (!list) {
      const { name, shape } = this.open[this.open.length - 1];
      if (above?.shape.isEquation && EQUALS.test(line)) {
        this.slips.push({ offset: at, reason: 'a second equation starts here', advice: SECOND_EQUATION });
      } else if (key?.mark && name && shape.holdsKeys) {
        this.slips.push(replacing(at, width, '', `the entries of "${name}" are not a list, and take no dash`));
        const slip = keySlip(key, contentOf(text, key, column), shape);
        if (slip) this.slips.push(slip);
      } else if (above && !EQUALS.test(line)) this.slips.push(unindentedRest(at, line, above.margin));
      else if (name && shape.holdsValue) return this.giveUp();
      else {
        const advice = 'Put the key of the list, such as "equations:", on a line above it.';
        this.slips.push({ offset: at, reason: 'this item belongs to no list', advice });
      }
      return at;
    }
    const entry = this.add(list, { kind: 'item', name: list.name, offset: at, column, shape: list.shape.item });
    const isKey =
      key && (key.mark ? entry.shape.holdsKeys : entry.shape.names.includes(key.name)) && !/,[^,]*:|\}$/.test(line);
    if (!isKey) return this.content(entry, at + width);
    this.open.push(entry);
    return this.key(key, column + width, entry);
  }

  /** A line in a list with no dash, or with no space after it. */
  private undashed(list: Entry, at: number, column: number, line: string, above?: Unfinished): number {
    const shape = list.shape.item;
    const isFirst = list.children.length === 0;
    if (above && shape.isEquation && !EQUALS.test(line)) {
      this.slips.push(unindentedRest(at, line, above.margin));
      return at;
    }
    const isTight = line[0] === '-';
    const entry = this.add(list, { kind: isTight ? 'tight' : 'bare', name: list.name, offset: at, column, shape });
    const key = isTight ? keyAt(this.text, at + 1) : undefined;
    if (key?.mark === ':' && shape.holdsKeys) {
      this.open.push(entry);
      return this.key(key, column + 2, entry);
    }
    const isAlone = isFirst && list.shape.holdsValue;
    return this.value(isTight ? at + 1 : at, isAlone ? list.shape : shape, isAlone ? list.column : column);
  }

  private key(key: Key, column: number, item?: Entry): number {
    const { name, start } = key;
    const content = contentOf(this.text, key, column);
    const parent = item ?? parentFor(this.open, column, name, content);
    const slip = keySlip(key, content, parent.shape);
    const isStray = parent === this.root && !parent.shape.admits(name, content);
    if (slip) this.slips.push(isStray ? this.outsideSections(key, slip) : slip);
    const entry = this.add(parent, { kind: 'key', name, offset: start, column, shape: parent.shape.at(name) });
    return this.content(entry, key.end);
  }

  private outsideSections({ name, mark, start, end }: Key, slip: Slip): Slip {
    const line = this.text.slice(start, contentEnd(this.text, start));
    if (!mark && line !== name) {
      const advice = 'Start it with # if it is a comment.';
      return { offset: start, reason: `${quote(line)} is not a section of a model`, advice };
    }
    if (mark === '=' && /_t+$/.test(name)) {
      const advice = `Write ${quote(`equations: ${line}`)}, or add it to that list.`;
      return { offset: start, reason: 'this equation stands in no section', advice };
    }
    if (!mark || end >= start + line.length) return slip;
    const advice = `For a parameter, write ${quote(`${name}: ${line.slice(end - start)}`)} indented under "parameters:".`;
    return { offset: slip.offset, reason: `${slip.reason}, and it stands in no section`, advice };
  }

  /** What follows a key or a dash: a value, or nothing, which leaves the entry open. */
  private content(entry: Entry, labelled: number): number {
    const { text } = this;
    const at = labelled + (matchAt(LABELS, text, labelled)?.[0].length ?? 0);
    const value = text.slice(at, contentEnd(text, at));
    if (/^[|>][-+\d]{0,2}$/.test(value)) return this.paragraph(entry, at);
    if (value) return this.value(at + value.length - value.trimStart().length, entry.shape, entry.column);
    this.open.push(entry);
    return at;
  }

  private value(at: number, shape: Shape, margin: number): number {
    const end = readValue(this.text, at, shape, margin, this.slips);
    if (!'{["\''.includes(this.text[at]))
      this.unfinished = { shape, margin, hasEquals: EQUALS.test(this.text.slice(at, end)) };
    return end;
  }

  /** The lines after a | or >. None may stand left of the first. */
  private paragraph(entry: Entry, header: number): number {
    const { text } = this;
    const { name, shape } = entry;
    const lines: Entry[] = [];
    let [last, hasEquals] = [header, false];
    for (;;) {
      const { at, indent: column = 0 } = nextFrom(text, lineEnd(text, last));
      const isInside = column > entry.column && column >= (lines[0]?.column ?? 0);
      const line = text.slice(at, contentEnd(text, at));
      const isEntry = line.includes(':') || (EQUALS.test(line) && (hasEquals || !shape.isEquation));
      if (
        !line ||
        (isEntry && !(isInside && (shape.isText || shape.isEquation) && (shape.isText || !COLON.test(line))))
      )
        break;
      if (column <= entry.column && (shape.isText || keyAt(text, at))) break;
      if (isEntry && shape.isEquation && !line.startsWith('- ')) {
        this.slips.push({ offset: at, reason: 'a second equation starts here', advice: SECOND_EQUATION });
        break;
      }
      lines.push({ kind: 'line', name, offset: at, column, shape, children: [] });
      [last, hasEquals] = [at, hasEquals || EQUALS.test(line)];
    }
    const isRagged = lines.some(({ column }) => column < lines[0].column || column <= entry.column);
    if (isRagged && !/\d/.test(text.slice(header, header + 3))) for (const line of lines) entry.children.push(line);
    return last;
  }

  private add(parent: Entry, fields: Omit<Entry, 'children'>): Entry {
    const entry = { ...fields, children: [] };
    parent.children.push(entry);
    this.open.length = this.open.indexOf(parent) + 1;
    return entry;
  }

  private giveUp(): number {
    return this.text.length;
  }
}

/** The slips of the first line that has any, or none if the text is laid out as `shape` wants. */
export function findSlips(text: string, shape: Shape): Slip[] {
  const outline = new Outline(text, shape);
  outline.read();
  const { slips, root } = outline;
  return slips.length > 0
    ? slips
    : misplacedLines(root, text)
        .sort((a, b) => a.offset - b.offset)
        .slice(0, 1);
}
