// Along the contiguous axis, neighbouring lines are a whole row apart. A batch of them is transposed into a tile,
// swept there like the lines of any other axis, and transposed back.
import { roundUp } from '../space.js';
import { CACHE_LINE } from './heap.js';
import type { Printer } from './printer.js';
import { VECTOR_BYTES } from './simd.js';
import { type Code, i32, SCRATCH } from './wasm.js';

export interface Tile {
  readonly buffer: string;
  /** Where each plane starts in the thread's scratch memory. A row of a tile is one cache line. */
  readonly planes: readonly number[];
}

export function tileBytes({ shape, simd }: Printer): number {
  return roundUp(shape[2], simd.lanes) * CACHE_LINE;
}

export function copyTile(printer: Printer, tile: Tile, slab: Code, firstLine: Code, direction: 'in' | 'out'): void {
  const { builder, simd, shape } = printer;
  const { planeBytes } = printer.layout(tile.buffer);
  // A short last batch repeats its last line. Lanes are stored last to first, so the true one is what stays.
  const lines = Array.from({ length: CACHE_LINE / simd.bytes }, (_, line) => {
    const clamped = i32.min(i32.add(firstLine, line), shape[1] - 1);
    return builder.int(printer.address(tile.buffer, [slab, clamped])).get;
  });
  tile.planes.forEach((start, plane) => {
    builder.repeat(0, shape[2] * simd.bytes, VECTOR_BYTES, (byte) => {
      const tileRow = builder.int(i32.add(SCRATCH, i32.mul(byte, CACHE_LINE / simd.bytes))).get;
      for (let line = lines.length - simd.lanes; line >= 0; line -= simd.lanes) {
        const block = lines.slice(line, line + simd.lanes);
        const inField = block.map((address): [Code, number] => [i32.add(address, byte), plane * planeBytes]);
        const inTile = block.map((_, row): [Code, number] => [tileRow, start + row * CACHE_LINE + line * simd.bytes]);
        const [from, to] = direction === 'in' ? [inField, inTile] : [inTile, inField];
        const loaded = from.map((place) => simd.load(...place));
        const stores = simd.transpose(builder, loaded).map((vector, row) => simd.store(...to[row], vector));
        builder.emit(...stores.reverse());
      }
    });
  });
}
