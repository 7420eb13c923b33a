// A reduction is two folds: the nodes into some thousands of partial results, and those into one slot of a store
// that all reductions share, so that one download fetches the results of many.
import type { Layout, ReduceDescription, Reduction } from '../backend.js';
import { less, load, mul, scalar, sub } from '../expr/real.js';
import { extent, volume, wholeBox } from '../space.js';
import { GpuJsBuffer } from './buffer.js';
import type { Device } from './device.js';
import type { Operands } from './operands.js';
import type { Pass } from './pass.js';
import { NODE, Position, placed } from './position.js';

const SLOTS = 128;
/** The host combines the values of a slot. */
const SLOT_LENGTH = 32;
const MOST_THREADS = 1 << 14;
const FEWEST_ROUNDS = 16;

const row = (length: number): Layout => ({ shape: [1, 1, length], planes: 1 });
const along = ({ shape }: Layout): Position => new Position(shape, shape);
const RESULTS = row(SLOTS * SLOT_LENGTH);

function slotPass(combine: 'sum' | 'max', partials: Layout): Pass {
  const first = sub(NODE, scalar('slotStart'));
  return {
    label: 'partial results',
    output: RESULTS,
    position: along(RESULTS),
    placements: { partials: placed('partials', partials), results: placed('results', RESULTS) },
    values: [load('partials')],
    only: { where: mul(less(-1, first), less(first, SLOT_LENGTH)), otherwise: [load('results')] },
    fold: { combine, position: along(partials), first, step: SLOT_LENGTH, count: volume(partials.shape) },
  };
}

export class Reductions {
  private readonly results: GpuJsBuffer;
  /** Those whose results have not left the device. */
  private waiting: { slots: number; download?: Promise<Float32Array> } = { slots: 0 };

  constructor(private readonly device: Device) {
    this.results = new GpuJsBuffer(device, RESULTS);
  }

  /** The value must have been lowered. */
  async compile({ label, combine, value, box }: ReduceDescription, operands: Operands): Promise<Reduction> {
    const { device, results } = this;
    const nodes = box ?? wholeBox(device.grid);
    const count = volume(extent(nodes));
    const threads = Math.min(MOST_THREADS, Math.ceil(count / FEWEST_ROUNDS));
    const partials = row(threads);
    const position = new Position(device.grid, extent(nodes), nodes.from);
    const overNodes = await device.compile({
      label,
      output: partials,
      position: along(partials),
      placements: operands.placements,
      values: [value],
      fold: { combine, position, first: NODE, step: threads, count },
    });
    const intoSlot = await device.compile(slotPass(combine, partials));
    return (bound, scalars) => {
      // Whoever awaits these results gets the error, if there is one.
      if (this.waiting.slots === SLOTS) this.download().catch(() => {});
      const batch = this.waiting;
      const slotStart = SLOT_LENGTH * batch.slots++;
      const folded = overNodes(operands.stores(bound), operands.numbers(scalars));
      results.replace(intoSlot({ partials: folded, results: results.store }, { slotStart }));
      device.recycle(folded);
      return async () => {
        const slot = (await (batch.download ?? this.download())).subarray(slotStart, slotStart + SLOT_LENGTH);
        if (Math.min(...slot) < 0) return Number.NaN;
        return combine === 'sum' ? slot.reduce((a, b) => a + b) : Math.max(...slot);
      };
    };
  }

  private download(): Promise<Float32Array> {
    const batch = this.waiting;
    this.waiting = { slots: 0 };
    batch.download = this.results.store.read();
    return batch.download;
  }
}
