// How the lines of a sweep are shared out among threads and workgroups.
import { type Triple, volume } from '../space.js';

/** About what it takes to fill a large GPU. */
const BUSY_THREADS = 32768;
const SHORTEST_PIECE = 8;
/** Eight floats are one 32-byte memory transaction. */
const COALESCED_RUN = 8;
/** WebGPU's default limit on workgroup memory. */
const WORKGROUP_FLOATS = 4096;

export interface Partition {
  readonly lines: number;
  readonly threads: number;
  /** Of each line; a power of two. Thread t has piece ⌊t / linesPerGroup⌋ of the group's line t mod linesPerGroup. */
  readonly pieces: number;
  readonly linesPerGroup: number;
  readonly groups: number;
  /** Of the longest piece. */
  readonly rows: number;
  /** Along the contiguous axis, the rows of every piece that pass through workgroup memory at a time; else 0. */
  readonly staged: number;
}

export function partition(shape: Triple, axis: number, valuesPerNode: number, threadLimit: number): Partition {
  const length = shape[axis];
  const lines = volume(shape) / length;
  const staged = axis === 2 ? COALESCED_RUN : 0;
  let threads = threadLimit;
  while (staged && threads * (staged + 1) * valuesPerNode > WORKGROUP_FLOATS) threads /= 2;
  const mostPieces = Math.min(staged ? threads : threads / Math.min(COALESCED_RUN, lines), length / SHORTEST_PIECE);
  let pieces = 1;
  while (lines * pieces < BUSY_THREADS && 2 * pieces <= mostPieces) pieces *= 2;
  while (threads > 32 && threads >= 2 * lines * pieces) threads /= 2;
  const linesPerGroup = threads / pieces;
  return {
    lines,
    threads,
    pieces,
    linesPerGroup,
    groups: Math.ceil(lines / linesPerGroup),
    rows: Math.ceil(length / pieces),
    staged,
  };
}
