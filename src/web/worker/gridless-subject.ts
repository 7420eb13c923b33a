// A model with no grid, for the page. Its picture is its fields against time.
import { engineOf, type Simulation } from '../../run/simulation.js';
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

export async function gridlessSubject(simulation: Simulation): Promise<Aspects> {
  const engine = engineOf(simulation);
  let { summary, fields } = await simulation.result();
  const { backend, adapter, software, threads, precision, method, spaceOrder, notes } = summary;
  const columnsOf = (name: string): string[] => ('re' in fields[name] ? [`${name}.re`, `${name}.im`] : [name]);
  const names = Object.keys(fields);
  // A rate of change is often of another size altogether.
  const isRate = (name: string): boolean => names.some((other) => name === `${other}_${summary.time.name}`);
  return {
    facts: {
      ...{ backend, adapter, software, threads, precision, method, spaceOrder, notes },
      ...{ isBeam: false, hasEqualSteps: false, axes: [] },
      fields: names.map((name) => ({ name, isComplex: 're' in fields[name] })),
      time: { name: summary.time.name, from: engine.span.from, to: engine.span.to },
    },
    counts: () => ({ steps: engine.steps, rejected: summary.rejected }),
    warnings: async () => (await simulation.result()).summary.warnings,
    async plots(span, view) {
      const { series = {}, ...result } = await simulation.result();
      ({ summary, fields } = result);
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
