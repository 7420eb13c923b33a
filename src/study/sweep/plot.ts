// Chooses what the plot of a sweep shows: one column against one varied key, with a curve for each value of the others.
import { ModelError, suggest } from '../../errors.js';
import type { SeriesPanel } from '../../io/plot/series.js';
import type { Row } from './gather.js';
import { columnsOf } from './numbers.js';
import type { Plan } from './plan.js';
import { quantityOf, shortKey, type Variation } from './values.js';

/** What is plotted unless the user says: the first of these that there is, and that differs among the cases. */
const PREFERRED = [/^error\..*\.max$/, /^beam\.radius/, /^beam\./, /^fields\./, /^steps$/];
/** Positive values get a logarithmic axis if the largest is this many times the smallest. */
const WIDE_RATIO = 50;

function extremesOf(values: readonly number[]): [number, number] {
  const finite = values.filter(Number.isFinite);
  return [finite.reduce((a, b) => Math.min(a, b), Infinity), finite.reduce((a, b) => Math.max(a, b), -Infinity)];
}

function isWide(values: readonly number[]): boolean {
  const [low, high] = extremesOf(values);
  return low > 0 && high >= WIDE_RATIO * low;
}

/** Wide, and crowded at the low end: evenly spaced values keep an even axis. */
function isGeometric(values: readonly number[]): boolean {
  const sorted = values.toSorted((a, b) => a - b);
  return isWide(values) && sorted[(sorted.length - 1) >> 1] < sorted[sorted.length - 1] / 4;
}

const valuesIn = (rows: readonly Row[], column: string): number[] =>
  rows.map(({ results }) => (typeof results[column] === 'number' ? results[column] : Number.NaN));

function columnFor({ plot }: Plan, rows: readonly Row[]): string | undefined {
  const numeric = columnsOf(rows.map(({ results }) => results)).filter((name) =>
    valuesIn(rows, name).some(Number.isFinite),
  );
  if (numeric.length === 0) return undefined;
  if (plot !== undefined) {
    if (numeric.includes(plot)) return plot;
    const remedy = `${suggest(plot, numeric)} The table is written, and --gather with --plot draws from it.`;
    throw new ModelError({ key: '', file: `--plot ${plot}` }, 'the results have no such column of numbers', remedy);
  }
  const ranked = PREFERRED.flatMap((pattern) => numeric.filter((name) => pattern.test(name)));
  const differs = (name: string): boolean => {
    const [low, high] = extremesOf(valuesIn(rows, name));
    return high - low > 1e-9 * Math.abs(high);
  };
  return ranked.find(differs) ?? ranked[0];
}

/** If the values are numbers in one unit. */
function unitOf({ values }: Variation): string | undefined {
  const quantities = values.map(quantityOf);
  const units = new Set(quantities.flatMap((each) => (each?.value === 0 ? [] : [each?.unit.trim()])));
  return units.size > 1 || units.has(undefined) ? undefined : ([...units][0] ?? '');
}

const shortName = ({ keys }: Variation): string => keys.map(shortKey).join(' = ');

/** Undefined if no case is done. */
export function panelOf(plan: Plan, rows: readonly Row[]): SeriesPanel | undefined {
  const column = columnFor(plan, rows);
  if (column === undefined) return undefined;
  const { variations } = plan;
  const rank = (each: Variation): number =>
    unitOf(each) === undefined ? 1 - 1 / each.values.length : each.values.length - 0.5;
  const [along] = variations.toSorted((a, b) => rank(b) - rank(a));
  const [slot, unit] = [variations.indexOf(along), unitOf(along)];
  const places = new Map(
    along.values.map((value, at) => [value, unit === undefined ? at + 1 : (quantityOf(value)?.value as number)]),
  );
  const ys = valuesIn(rows, column);
  const curves = new Map<string, [number, number][]>();
  for (const [at, { values }] of rows.entries()) {
    const others = variations.flatMap((each, index) => (index === slot ? [] : `${shortName(each)} = ${values[index]}`));
    // Values that are not numbers have no curve between them, and the legend names each.
    const own = unit === undefined && others.length === 0 ? `${places.get(values[slot])}: ${values[slot]}` : column;
    const label = others.join(', ') || own;
    if (!curves.has(label)) curves.set(label, []);
    curves.get(label)?.push([places.get(values[slot]) as number, ys[at]]);
  }
  const key = along.values.map((value, at) => `${at + 1}: ${value}`).join(',  ');
  return {
    heading: unit === undefined && variations.length > 1 ? key : undefined,
    x: {
      name:
        unit === undefined
          ? `${shortName(along)}, by its place in the list`
          : `${shortName(along)}${unit && ` (${unit.replace(/^\*/, '')})`}`,
      isLogarithmic: isGeometric([...places.values()]),
    },
    y: { name: column, isLogarithmic: isWide(ys) },
    series: [...curves].map(([label, points]) => {
      points.sort(([a], [b]) => a - b);
      return { label, x: points.map(([x]) => x), y: points.map(([, y]) => y) };
    }),
  };
}
