// What an index formula does along z that a step could pass over unseen: surfaces, films, beads and smooth bumps. It is
// known beforehand, so it is scanned as a model's functions of time are.
import * as z from '../../../kernels/expr/complex.js';
import { RunError } from '../../errors.js';
import { missOf, stillPartsOf } from '../../scan/equal-steps.js';
import { extremesOf } from '../../scan/extremes.js';
import { smoothMiss } from '../../scan/missed-pulses.js';
import type { Signal, Span } from '../../scan/signal.js';
import { Smoothness } from '../../scan/smoothness.js';
import { SwitchSearch } from '../../scan/switches.js';
import { isTimed } from '../../scan/terms.js';
import { formatLength } from '../format.js';
import type { Window } from '../grid/window.js';
import type { Range } from '../numbers.js';
import type { Medium } from './medium.js';
import { type Passage, passagesOf } from './passages.js';

/** Of the length: surfaces that are closer than this are one. */
const CLOSEST = 1e-11;
const MOST_SURFACES = 1e6;
const STEPS_IN_A_BODY = 2;
/** Features below this share of the index's range are left to error control. */
const NEGLIGIBLE = 1e-6;

export class Features {
  /** The stretches between the planes in which the index jumps or has a kink right across the beam. */
  readonly layers: readonly Span[];
  private readonly span: Span;
  private readonly signals: readonly (Signal & { isReal: boolean })[];
  private readonly smoothness: readonly Smoothness[];
  /** Only chosen steps need them. */
  private passages?: readonly Passage[];

  /** `name` names the element in messages. */
  constructor({ indices, length }: Medium, { mesh }: Window, name: string) {
    this.span = { from: 0, to: length };
    const parts = indices.length === 1 ? z.parts(indices[0]).filter(isTimed) : [];
    this.signals = parts.map((part) => ({
      expr: mesh.sample(z.complex(part)).re,
      box: mesh.whole,
      isReal: part === indices[0].re,
    }));
    this.smoothness = this.signals.map(
      (signal) => new Smoothness(signal, this.span, { flat: NEGLIGIBLE, masked: NEGLIGIBLE }),
    );
    const ends = [0];
    for (const surface of this.surfaces(name))
      if (Math.min(surface - ends[ends.length - 1], length - surface) > CLOSEST * length) ends.push(surface);
    this.layers = ends.map((from, at) => ({ from, to: ends[at + 1] ?? length }));
  }

  /** The next surface past a distance, or else the exit. */
  endOfLayer(distance: number): number {
    const { layers, span } = this;
    let [low, high] = [0, layers.length - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (layers[middle].to > distance + 0.5 * CLOSEST * span.to) high = middle;
      else low = middle + 1;
    }
    return layers[low].to;
  }

  /** Whether steps of length h see every feature of a stretch within one layer. */
  isResolved(stretch: Span, h: number): boolean {
    const closest = CLOSEST * this.span.to;
    if (h < closest) return true;
    this.passages ??= this.signals.flatMap((signal) => passagesOf(signal, this.span, closest));
    const isMissed = ({ from, to, thickness }: Passage): boolean =>
      from < stretch.to && to > stretch.from && thickness < STEPS_IN_A_BODY * h;
    return !this.passages.some(isMissed) && this.smoothness.every((each) => each.isResolved(stretch, h));
  }

  /** How far the index gets from a range of real values, in however thin a place. Only a part that changes counts. */
  departureFrom(range: Range): number {
    const departures = this.signals.map((signal) => {
      const { least, most } = extremesOf(signal, this.span);
      const [low, high] = signal.isReal ? range : [0, 0];
      return Math.max(low - least.value, most.value - high);
    });
    return Math.max(0, ...departures);
  }

  /** Where steps of length h, which also end on surfaces, first pass over a feature. */
  missedBy(h: number): number | undefined {
    const stretches = this.layers.map((layer) => ({
      ...layer,
      steps: Math.ceil((layer.to - layer.from) / h - 1e-6) || 1,
    }));
    const misses = this.signals.flatMap((signal) =>
      new SwitchSearch(signal, this.span).hasMovingEdge
        ? stretches.map((stretch) => missOf([signal], [stretch]))
        : smoothMiss(signal, stretches, this.span),
    );
    return misses.find((miss) => miss?.kind === 'pulse')?.time;
  }

  private surfaces(name: string): number[] {
    const found: number[] = [];
    for (const { expr, box } of this.signals) {
      for (const part of stillPartsOf(expr)) {
        const search = new SwitchSearch({ expr: part, box }, this.span);
        for (let next = search.next(); next; next = search.next()) {
          if (found.push(next.after) <= MOST_SURFACES) continue;
          const fault = `${name}.index has over a million surfaces by z = ${formatLength(next.after)}`;
          throw new RunError(fault, 'Check the units of its lengths, or give the mean index of so fine a structure.');
        }
      }
    }
    return found.sort((a, b) => a - b);
  }
}
