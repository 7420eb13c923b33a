// Across a strided axis, every row of a batch is in another page, which the processor does not fetch ahead. So a task
// takes a panel of neighbouring batches, and first reads a word of each cache line in a loop so short that the misses
// overlap. WebAssembly has no prefetch instruction. The sizes were measured; no result depends on them.
import { volume } from '../space.js';
import { CACHE_LINE } from './heap.js';
import type { Printer } from './printer.js';
import { type Code, drop, type Int, i32 } from './wasm.js';

/** Fields this small stay in cache from one sweep to the next. */
const CACHED_BYTES = 1 << 23;
/** About half of a core's own cache. */
const PANEL_BYTES = 1 << 19;
const WIDEST_PANEL = 32;
/** A batch that spans more pages than this has lost their addresses by the time that the backward pass returns. */
const REMEMBERED_PAGES = 2048;
const BANDED_PANEL = { batches: 8, rows: 32 };
const TASKS_PER_THREAD = 8;

export interface Panel {
  readonly batches: number;
  /** The batches take turns after this many rows. */
  readonly rows: number;
  /** The buffers that are fetched ahead. */
  readonly fetched: readonly string[];
}

/** `batches` lie side by side, in each of `slabs`. */
export function choosePanel(
  printer: Printer,
  axis: number,
  read: Iterable<string>,
  { batches, slabs, threads }: { batches: number; slabs: number; threads: number },
): Panel {
  const { shape, simd, layouts } = printer;
  const length = shape[axis];
  const fields = [...read].filter((buffer) => layouts[buffer].shape[axis] > 1 && layouts[buffer].shape[2] > 1);
  const planes = fields.reduce((total, buffer) => total + layouts[buffer].planes, 0);
  const isFetched = axis !== 2 && planes * volume(shape) * simd.bytes > CACHED_BYTES;
  const isBanded = isFetched && planes * length > REMEMBERED_PAGES;
  const wanted = isBanded ? BANDED_PANEL.batches : PANEL_BYTES / (Math.max(1, planes) * length * CACHE_LINE);
  const most = Math.min(wanted, WIDEST_PANEL, batches, (batches * slabs) / (TASKS_PER_THREAD * threads));
  // Panels of equal width leave no short one at the end.
  const width = Math.ceil(batches / Math.ceil(batches / Math.max(1, Math.floor(most))));
  return { batches: width, rows: isBanded ? BANDED_PANEL.rows : length, fetched: isFetched ? fields : [] };
}

/** Brings rows `from` to `to` of the panel whose first line is `line`, and which is `bytes` wide, into cache. */
export function fetchRows(
  printer: Printer,
  { fetched }: Panel,
  { axis, line, bytes }: { axis: number; line: readonly (Int | undefined)[]; bytes: Code },
  from: Int,
  to: Int,
): void {
  const { builder, layouts } = printer;
  for (const buffer of fetched) {
    const { planeBytes } = printer.layout(buffer);
    builder.repeat(from, to, 1, (row) => {
      const start = builder.int(printer.address(buffer, line.with(axis, row))).get;
      builder.repeat(start, builder.int(i32.add(start, bytes)).get, CACHE_LINE, (address) => {
        // A load may trap, so the engine keeps it though its value is not used.
        for (let plane = 0; plane < layouts[buffer].planes; plane++)
          builder.emit(drop(i32.load(plane * planeBytes, address)));
      });
    });
  }
}
