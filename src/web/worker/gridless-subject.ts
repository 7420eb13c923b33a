// A model with no grid, for the page. Its picture is its fields against time.
import type { Tunable } from '../../live/tunable.js';
import { engineOf } from '../../run/simulation.js';
import type { Span } from '../protocol.js';
import { chart, curvesOf } from './charts.js';
import type { Aspects } from './subject.js';

/** Time is logarithmic if an eighth of the rows lie in this share of the run. */
const CROWDED_START = 3e-5;
const ROWS_TO_JUDGE_BY = 64;

function timeAxis(span: Span, times: Float64Array): Span {
  const isCrowded =
    span.low === 0 && times.length >= ROWS_TO_JUDGE_BY && times[times.length >> 3] < CROWDED_START * span.high;
  const hasSpread = times[times.length - 1] > 1e3 * times[times.length >> 2];
  return isCrowded && hasSpread ? { ...span, low: times[1], isLogarithmic: true } : span;
}

type Series = Record<string, Float64Array>;

/** A run derives its columns with the present parameters, so the rows from before a change are kept as they were. */
function continued(past: Series | undefined, series: Series, time: string): Series {
  if (!past) return series;
  const first = series[time].findLastIndex((each) => each <= past[time][past[time].length - 1]) + 1;
  const columns = Object.entries(series).map(([name, column]) => {
    const joined = new Float64Array(past[name].length + column.length - first);
    joined.set(past[name]);
    joined.set(column.subarray(first), past[name].length);
    return [name, joined];
  });
  return Object.fromEntries(columns);
}

export async function gridlessSubject({ simulation, retune }: Tunable): Promise<Aspects & Pick<Tunable, 'retune'>> {
  const engine = engineOf(simulation);
  let { summary, fields } = await simulation.result();
  const { backend, adapter, software, threads, precision, method, spaceOrder, notes } = summary;
  const columnsOf = (name: string): string[] => ('re' in fields[name] ? [`${name}.re`, `${name}.im`] : [name]);
  const names = Object.keys(fields);
  // A rate of change is often of another size altogether.
  const isRate = (name: string): boolean => names.some((other) => name === `${other}_${summary.time.name}`);
  let past: Series | undefined;
  const seriesToHere = async (): Promise<Series> => {
    const { series = {}, ...result } = await simulation.result();
    ({ summary, fields } = result);
    return continued(past, series, summary.time.name);
  };
  return {
    async retune(text) {
      past = await seriesToHere();
      return retune(text);
    },
    facts: {
      ...{ backend, adapter, software, threads, precision, method, spaceOrder, notes },
      ...{ hasEqualSteps: false, axes: [] },
      fields: names.map((name) => ({ name, isComplex: 're' in fields[name] })),
      time: { name: summary.time.name, from: engine.span.from, to: engine.span.to },
    },
    counts: () => ({ steps: engine.steps, rejected: summary.rejected }),
    warnings: async () => (await simulation.result()).summary.warnings,
    async plots(span, view) {
      const series = await seriesToHere();
      const time = timeAxis(span, series[summary.time.name]);
      const shown = names.includes(view.field) ? [view.field] : names.filter((name) => !isRate(name));
      const own = new Set([summary.time.name, ...names.flatMap(columnsOf)]);
      const derived = Object.keys(series).filter((name) => !own.has(name));
      return {
        picture: chart(shown.length > 1 ? 'Fields' : shown[0], time, curvesOf(series, shown.flatMap(columnsOf))),
        charts: derived.length > 0 ? [chart('Derived', time, curvesOf(series, derived))] : [],
      };
    },
  };
}
