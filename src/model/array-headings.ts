// What the heading of a column says that it holds.
import type { Heading } from '../io/table-headings.js';
import { plainName } from '../io/typography.js';

export interface ModelNames {
  readonly time: string;
  readonly axes: readonly string[];
  readonly fields: readonly string[];
}

export interface Title {
  /** `blank` is what pandas and R put above the labels of the rows. */
  readonly role: 'blank' | 'index' | 'time' | 'axis' | 'field' | 'unknown';
  /** Of the axis or field. */
  readonly name?: string;
  readonly text: string;
  readonly line: number;
}

const INDEX = /^(?:[ijkn#]|index|idx|id|node|point|row|no|nr|level_0)\.?$/i;
const TIME_WORD =
  /(?<!\p{L})(?:time(?:s|stamps?|steps?)?|elapsed|date(?:time)?|sec(?:ond)?s?|(?:minute|hour|day|week|month|year)s?|zeit|temps|tiempo|tempo|tijd|czas|время|时间|時間)(?!\p{L})/iu;
const TIME_UNIT = /(?:[([_]|\bin )\s*(?:[munpfµμ]?s|min|h|hrs?|yrs?)\s*[)\]]?$|^(?:[munµμ]s|hrs?)$/u;

function meaningOf(text: string, { time, axes, fields }: ModelNames): Pick<Title, 'role' | 'name'> {
  if (/^(?:Unnamed: \d+)?$/.test(text)) return { role: 'blank' };
  // A name may have a unit after it, as in x (mm), x/mm or x_mm. With a number it is that of one node, as in x=0.5.
  const words = [/^\p{L}[\p{L}\d_]*/u, /^\p{L}+(?=_\p{L})/u].map((word) => word.exec(plainName(text))?.[0]);
  const isOneNode = /^[\p{L}_]+\s*[=:]?\s*[-+.]?\d/u.test(text) && ![time, ...axes, ...fields].includes(text);
  if (isOneNode && !INDEX.test(text)) return { role: 'unknown' };
  const kinds = [
    ['axis', axes],
    ['field', fields],
    ['time', [time, 't']],
  ] as const;
  for (const fold of [(name?: string): unknown => name, (name?: string): unknown => name?.toLowerCase()]) {
    for (const [role, names] of kinds) {
      const name = names.find((each) => words.map(fold).includes(fold(each)));
      if (name) return { role, name };
    }
  }
  if (TIME_WORD.test(text) || TIME_UNIT.test(text)) return { role: 'time' };
  return { role: INDEX.test(text) ? 'index' : 'unknown' };
}

/** From the nearest heading that says something, since a row of units may stand below the names. */
export function titleOf(headings: readonly Heading[], column: number, names: ModelNames): Title | undefined {
  const titles = headings.flatMap(({ line, cells, isComment }): Title[] => {
    const title = { ...meaningOf(cells[column], names), text: cells[column], line };
    // A number above a column, or a dash for its unit, names nothing.
    return title.role === 'unknown' && (isComment || !/\p{L}/u.test(title.text)) ? [] : [title];
  });
  const telling = titles.filter(({ role }) => role !== 'unknown' && role !== 'blank');
  return telling.find(({ name }) => name) ?? telling[0] ?? titles.find(({ role }) => role === 'unknown') ?? titles[0];
}
