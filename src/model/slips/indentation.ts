// Which entry each line of a model belongs under, whatever its indent, and which line is then out of place.

import { distance } from 'fastest-levenshtein';
import { counted } from '../../errors.js';
import type { Content, Shape } from './shape.js';
import { contentEnd, quote, replacing, type Slip } from './slip.js';
import { eitherDash } from './values.js';

export interface Entry {
  /** A `tight` item has no space after its dash, and a `bare` one no dash. A `line` is all or part of a value. */
  readonly kind: 'key' | 'item' | 'tight' | 'bare' | 'line';
  /** Its key; for an item, that of its list. The model itself has none. */
  readonly name: string;
  readonly offset: number;
  readonly column: number;
  readonly shape: Shape;
  readonly children: Entry[];
}

const USUAL_STEP = 2;

export const isItem = ({ kind }: Entry): boolean => kind !== 'key' && kind !== 'line';

/** By how many spaces a line at `column` misses the entries of `parent`. A list may stand level with its key. */
function misfit(parent: Entry, column: number, asItem: boolean): number {
  const [first] = parent.children;
  if (first) return Math.abs(column - first.column);
  return column > parent.column - (asItem ? 1 : 0) ? 0 : parent.column + USUAL_STEP - column;
}

/** Of equals, the innermost. */
const nearest = (parents: readonly Entry[], cost: (parent: Entry) => number): Entry | undefined =>
  parents.toReversed().sort((a, b) => cost(a) - cost(b))[0];

const takes = ({ children: [first] }: Entry, asItem: boolean): boolean => !first || isItem(first) === asItem;

/** The list among the `open` entries that an item at `column` belongs to. */
export function listFor(open: readonly Entry[], column: number): Entry | undefined {
  const lists = open.filter((each) => each.shape.holdsItems && takes(each, true));
  return nearest(lists, (each) => misfit(each, column, true));
}

/** The one of the `open` entries that a key at `column` belongs under. */
export function parentFor(open: readonly Entry[], column: number, name: string, content: Content): Entry {
  const isNamed = ({ shape }: Entry): boolean => shape.names.includes(name);
  const cost = (each: Entry): number => misfit(each, column, false) - (isNamed(each) ? 0.5 : 0);
  const possible = open.filter((each) => takes(each, false));
  const byIndent = nearest(possible, cost) ?? open[0];
  const admitting = possible.filter(({ shape }) => shape.admits(name, content));
  const byName = nearest(admitting, cost) ?? byIndent;
  if (byName === byIndent || isNamed(byName) || cost(byIndent) > 0) return byName;
  // The line is where a key could be, and any name would do in the other place: only good reason moves it.
  const isMisspelt = byIndent.shape.names.some((known) => distance(known, name) <= Math.min(2, name.length / 3));
  const isDeeper = byName.column >= byIndent.column;
  const fits = content.kind === 'keys' || (isDeeper && byName.shape.at(name).isEquation === (content.kind !== 'value'));
  return fits && !isMisspelt ? byName : byIndent;
}

/** The most frequent of `values`; of equals, `preferred`, or else the first that is even. */
function commonest(values: readonly number[], preferred: number): number {
  const counts = new Map([[preferred, 0]]);
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].reduce((best, each) =>
    each[1] > best[1] || (each[1] === best[1] && best[0] !== preferred && best[0] % 2 > each[0] % 2) ? each : best,
  )[0];
}

const withDescendants = (entry: Entry): Entry[] => [entry, ...entry.children.flatMap(withDescendants)];

const spaces = (count: number): string => counted(count, 'space');

function misplaced(child: Entry, parent: Entry, wanted: number): Slip {
  const what = child.kind === 'key' ? `"${child.name}"` : 'this line';
  const reason =
    child.column === 0
      ? `${what} is not indented`
      : `${what} is indented by ${spaces(child.column)}, which is ${Math.abs(child.column - wanted)} too ${child.column > wanted ? 'many' : 'few'}`;
  const move = wanted === 0 ? 'Remove the spaces before it' : `Indent it by ${spaces(wanted)}`;
  let advice = parent.name ? `${move}, to stand under "${parent.name}".` : `${move}, as for the other sections.`;
  const mayBeParameter = child.kind === 'key' && child.column === 0 && ['initial', 'exact'].includes(parent.name);
  if (mayBeParameter) advice += ' If it is a parameter, move it under "parameters".';
  return { offset: child.offset, reason, advice };
}

function dashSlip({ kind, offset, shape }: Entry, text: string): Slip {
  if (kind === 'bare') return replacing(offset, 0, '- ', 'this item of a list has no dash before it');
  const advice = shape.holdsValue ? eitherDash(text.slice(offset + 1, contentEnd(text, offset))) : undefined;
  return replacing(offset, 1, '- ', 'a space is missing after the dash that starts an item of a list', advice);
}

/** The lines that are out of line with their neighbours, or lack the dash that those have. */
export function misplacedLines(root: Entry, text: string): Slip[] {
  const parents = withDescendants(root).filter(({ children }) => children.length > 0);
  const steps = parents
    .filter((parent) => parent !== root && !isItem(parent))
    .flatMap(({ column, children }) =>
      children.filter((child) => !isItem(child)).map((child) => child.column - column),
    );
  const step = commonest(
    steps.filter((each) => each > 0),
    USUAL_STEP,
  );
  const startsInLine = ({ kind, offset, children: [first] }: Entry): boolean =>
    kind === 'item' && !!first && !text.slice(offset, first.offset).includes('\n');
  // Each key of an item says where its dash should be.
  const votes = (entry: Entry): number[] =>
    startsInLine(entry)
      ? entry.children.map(({ column }) => entry.column + column - entry.children[0].column)
      : [entry.column];
  return parents.flatMap((parent) => {
    const { children, shape } = parent;
    const [first] = children;
    // One equation needs no list, and may start with a minus.
    const isAlone =
      children.length === 1 && shape.holdsValue && (first.kind === 'bare' || first.column > parent.column);
    const isList = first.kind === 'item' || (isItem(first) && !isAlone);
    const columns = children.flatMap(votes).filter((column) => column > parent.column - (isList ? 1 : 0));
    const wanted = startsInLine(parent) ? first.column : commonest(columns, parent === root ? 0 : parent.column + step);
    const undashed = isList ? children.find((child) => child.kind !== 'item') : undefined;
    const stray = children.find(({ column }) => column !== wanted);
    return [...(undashed ? [dashSlip(undashed, text)] : []), ...(stray ? [misplaced(stray, parent, wanted)] : [])];
  });
}

/** A line that can only be the rest of the value above it, which is at `margin`. */
export function unindentedRest(offset: number, line: string, margin: number): Slip {
  const advice = `If it goes on with the line above, indent it by ${spaces(margin + USUAL_STEP)}.`;
  return { offset, reason: `${quote(line)} is not a whole entry`, advice };
}
