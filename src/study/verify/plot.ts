// The estimated error of each run against its refinement, in space and in time.
import { drawSeries, type SeriesPanel } from '../../io/plot/series.js';
import type { Verdict } from './verdict.js';

/** Undefined if nothing could be refined. */
export function drawErrors(title: string, verdict: Verdict): Uint8Array | undefined {
  const panels = (['space', 'time'] as const).flatMap((direction): SeriesPanel[] => {
    const { runs = [], error = null } = verdict[direction] ?? {};
    if (error === null) return [];
    const x = runs.map(({ refinement }) => refinement);
    const series = Object.entries(verdict.fields).map(([name, field]) => {
      const order = field[direction]?.order;
      return {
        label: order == null ? name : `${name}, order ${order.toFixed(2)}`,
        x,
        y: runs.map(({ errors }) => errors[name]),
      };
    });
    const across = `${direction === 'space' ? 'intervals' : 'steps'}, as a multiple of the model's`;
    return [
      { x: { name: across, isLogarithmic: true }, y: { name: `error from ${direction}`, isLogarithmic: true }, series },
    ];
  });
  return panels.length > 0 ? drawSeries(title, panels) : undefined;
}
