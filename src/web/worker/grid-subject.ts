// A model of equations on a grid, for the page.
import { columnsOf } from '../../model/output.js';
import type { GridEngine } from '../../run/grid-engine.js';
import type { Picture } from '../protocol.js';
import { chart, curvesOf } from './charts.js';
import type { Aspects, BackendFacts, Grid } from './subject.js';

/** Each of the model's integrals has a chart of its own, so that a drift in one shows, up to this many. */
const MOST_INTEGRAL_CHARTS = 3;
/** Of the page's own integrals, in equal steps. Each costs about a step, and a GPU has to stop for it. */
const MOST_RECORDS = { cpu: 2000, gpu: 200 };

export function gridSubject({ assembly, monitor }: GridEngine, backend: BackendFacts): Aspects {
  const { analysis, plan, stepper, watch } = assembly;
  const { axes, time, recording } = analysis.problem;
  const [probes, integrals] = [true, false].map((isProbe) =>
    recording.readings.filter(({ point }) => !point !== isProbe),
  );
  const grid: Grid = {
    axes,
    fields: plan.views.map(({ name, part, plane, planes }) => ({
      ...{ name, plane, isComplex: planes > 1 },
      buffer: plan.state[part],
      box: analysis.mesh.whole,
    })),
    integrated: integrals.length > 0 ? [] : plan.views.filter(({ rateOf }) => !rateOf).map(({ name }) => name),
    stride: Math.ceil((time.steps ?? 1) / MOST_RECORDS[backend.backend === 'cpu' ? 'cpu' : 'gpu']),
    units: { phase: 'rad' },
  };
  return {
    facts: {
      ...backend,
      ...{ method: assembly.methodName, spaceOrder: plan.spaceOrder, notes: assembly.notes },
      hasEqualSteps: time.steps !== undefined,
      axes: axes.map(({ name, points, periodic }) => ({ name, points, periodic })),
      fields: grid.fields.map(({ name, isComplex }) => ({ name, isComplex })),
      time: { name: time.name, from: time.from, to: time.to },
    },
    grid: () => grid,
    counts: () => ({ steps: stepper.steps, rejected: stepper.rejected }),
    async warnings(isRetuned) {
      const stopped = monitor?.memory.stopped;
      const foreseen = [
        ...assembly.warnings.filter((text) => !(isRetuned && plan.warnings.includes(text))),
        ...(isRetuned ? plan.reconsider() : []),
        ...stepper.warnings,
      ];
      return [
        ...(await watch.warnings(plan.state, stepper, foreseen)),
        ...(monitor?.warnings ?? []),
        ...(stopped ? [`The run has ended early, as time.${stopped} asks.`] : []),
      ];
    },
    async plots(span) {
      const series = (await monitor?.series()) ?? {};
      const chartOf = (title: string, readings: typeof probes): Picture[] =>
        readings.length > 0 ? [chart(title, span, curvesOf(series, readings.flatMap(columnsOf)))] : [];
      const apart = integrals.length <= MOST_INTEGRAL_CHARTS;
      return {
        charts: [
          ...chartOf('Points', probes),
          ...(apart ? integrals.flatMap((each) => chartOf(each.name, [each])) : chartOf('Integrals', integrals)),
        ],
      };
    },
  };
}
