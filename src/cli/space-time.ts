// The picture of a 1-D run against time.

import ndarray from 'ndarray';
import type { Memory } from '../memory.js';
import { coordinates } from '../model/grid.js';
import type { Assembly } from '../run/assemble.js';
import type { Recorder } from '../run/grid-engine.js';
import { readViews } from '../run/result.js';

/** About the pixels of the picture. */
const MOST_COLUMNS = 1024;
const ROWS = 401;
/** What a finished run keeps, in case it goes on. */
const ROWS_KEPT = 100;

interface Frame {
  readonly time: number;
  /** By view, then by plane. */
  readonly values: readonly (readonly Float64Array[])[];
}

function spread(from: number, to: number, count: number): Float64Array {
  return Float64Array.from({ length: count }, (_, at) => from + ((to - from) * at) / (count - 1));
}

export class SpaceTime implements Recorder {
  private frames: Frame[] = [];
  private next = Number.NEGATIVE_INFINITY;
  private assembly?: Assembly;

  isDue(time: number, { analysis }: Assembly): boolean {
    const { axes, time: span } = analysis.problem;
    return axes.length === 1 && time >= Math.min(this.next, span.to);
  }

  async record(assembly: Assembly): Promise<void> {
    const { time } = assembly.stepper;
    const { axes, time: span } = assembly.analysis.problem;
    const nodes = spread(0, axes[0].points - 1, Math.min(axes[0].points, MOST_COLUMNS));
    const views = await readViews(assembly);
    this.frames.push({
      time,
      values: views.map((planes) => planes.map((all) => nodes.map((at) => all[Math.round(at)]))),
    });
    this.next = time + (0.5 * (span.to - span.from)) / ROWS;
    this.assembly = assembly;
  }

  remember(memory: Memory, assembly: Assembly): void {
    const names = assembly.plan.views.map(({ name }) => name);
    const times = memory.value(
      'times',
      Float64Array.from(this.frames, ({ time }) => time),
    );
    const views = names.map((name, at) =>
      memory.value(
        `rows of ${name}`,
        this.frames.map(({ values }) => values[at]),
      ),
    );
    this.frames = Array.from(times, (time, row) => ({ time, values: views.map((rows) => rows[row]) }));
    this.next = memory.value('next', this.next);
    this.assembly = assembly;
  }

  thinOut(): void {
    const stride = Math.ceil(this.frames.length / ROWS_KEPT);
    this.frames = this.frames.filter((_, at, all) => at % stride === 0 || at === all.length - 1);
  }

  /** By file name. Between the recorded steps, the picture is interpolated. */
  async pictures(): Promise<[string, Uint8Array[]][]> {
    const { assembly, frames } = this;
    if (!assembly || frames.length < 2) return [];
    const { drawField } = await import('../io/plot/field-picture.js');
    const { axes, time } = assembly.analysis.problem;
    const [positions, columns] = [coordinates(axes[0]), frames[0].values[0][0].length];
    const times = spread(frames[0].time, frames[frames.length - 1].time, ROWS);
    const pictureAxes = [
      { name: axes[0].name, coordinates: spread(positions[0], positions[positions.length - 1], columns) },
      { name: time.name, coordinates: times },
    ];
    return assembly.plan.views.map(({ name, planes }, view) => {
      const [re, im] = Array.from({ length: planes }, () => ndarray(new Float64Array(columns * ROWS), [columns, ROWS]));
      let later = 1;
      for (const [row, t] of times.entries()) {
        while (frames[later].time < t && later < frames.length - 1) later++;
        const [a, b] = [frames[later - 1], frames[later]];
        const share = (t - a.time) / (b.time - a.time);
        for (let column = 0; column < columns; column++) {
          const [p, q] = [a, b].map(({ values }) => values[view].map((plane) => plane[column]));
          const mixed = p.map((value, plane) => value + share * (q[plane] - value));
          // A phase that turns between frames must not dim the intensity.
          const size = (1 - share) * Math.hypot(...p) + share * Math.hypot(...q);
          const scale = im ? size / (Math.hypot(...mixed) || 1) : 1;
          re.set(column, row, scale * mixed[0]);
          im?.set(column, row, scale * mixed[1]);
        }
      }
      return [`${name}.spacetime.png`, [drawField({ name, axes: pictureAxes, re, im, caption: '' })]];
    });
  }
}
