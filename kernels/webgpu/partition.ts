// How the lines of a sweep are shared out among threads and workgroups.
import { roundUp, type Triple, volume } from '../space.js';

/** About what it takes to fill a large GPU. */
const BUSY_THREADS = 32768;
const SHORTEST_PIECE = 8;
/** With longer pieces and an idle device, it pays to spread a line over workgroups, for all the extra dispatches. */
const LONGEST_PIECE = 128;
const SHORTEST_SPREAD_PIECE = 32;
/** Eight floats are one 32-byte memory transaction. */
const COALESCED_RUN = 8;
/** WebGPU's default limit on workgroup memory. */
const WORKGROUP_FLOATS = 4096;
const FEWEST_THREADS = 32;
/** What a thread can hold in registers and leave room for others, and the shortest piece that is cut to fit them. */
const HELD_FLOATS = 64;
const SHORTEST_HELD_PIECE = 16;

/** A team of threads solves some lines together. Member m has piece ⌊m / linesPerTeam⌋ of line m mod linesPerTeam. */
export interface Partition {
  readonly lines: number;
  /** Of a workgroup. */
  readonly threads: number;
  /** Of each line; a power of two. */
  readonly pieces: number;
  readonly linesPerTeam: number;
  readonly groupsPerTeam: number;
  readonly teams: number;
  /** Of the longest piece. */
  readonly rows: number;
  /** Along the contiguous axis, the rows of every piece that pass through workgroup memory at a time; else 0. */
  readonly staged: number;
  /** The floats in a vector of workgroup memory. */
  readonly width: number;
  /** Between the passes a thread holds its piece itself, not in scratch memory. */
  readonly isHeld: boolean;
}

/** The floats that a thread hands to others, and those that it keeps of each row for the backward pass. */
export interface Traffic {
  readonly node: number;
  readonly joint: number;
  readonly kept: number;
}

export function partition(shape: Triple, axis: number, traffic: Traffic, threadLimit: number): Partition {
  const length = shape[axis];
  const lines = volume(shape) / length;
  const stagedWidth = traffic.node % 2 ? 1 : 2;
  const stagedFloats = (COALESCED_RUN + 1) * traffic.node;
  // Large blocks do not fit; each thread then reads along its own piece, which the cache serves.
  const staged = axis === 2 && FEWEST_THREADS * stagedFloats <= WORKGROUP_FLOATS ? COALESCED_RUN : 0;
  const width = staged ? stagedWidth : 4;
  const sharedFloats = Math.max(staged && stagedFloats, roundUp(traffic.joint, width));
  let threads = threadLimit;
  while (threads > 1 && threads * sharedFloats > WORKGROUP_FLOATS) threads /= 2;
  let pieces = 1;
  const divide = (most: number): void => {
    while (lines * pieces < BUSY_THREADS && 2 * pieces <= most) pieces *= 2;
  };
  const mostInGroup = axis === 2 ? threads : threads / Math.min(COALESCED_RUN, lines);
  divide(Math.min(mostInGroup, length / SHORTEST_PIECE));
  const heldRows = Math.floor(HELD_FLOATS / traffic.kept);
  const piecesToHold = 2 ** Math.ceil(Math.log2(length / heldRows));
  if (heldRows >= SHORTEST_HELD_PIECE && piecesToHold <= mostInGroup) pieces = Math.max(pieces, piecesToHold);
  while (threads > FEWEST_THREADS && threads >= 2 * lines * pieces) threads /= 2;
  const linesPerTeam = threads / pieces;
  if (length / pieces > LONGEST_PIECE && 4 * lines * pieces <= BUSY_THREADS) divide(length / SHORTEST_SPREAD_PIECE);
  return {
    lines,
    threads,
    pieces,
    linesPerTeam,
    groupsPerTeam: (pieces * linesPerTeam) / threads,
    teams: Math.ceil(lines / linesPerTeam),
    rows: Math.ceil(length / pieces),
    staged,
    width,
    isHeld: pieces * linesPerTeam === threads && length <= pieces * heldRows,
  };
}
