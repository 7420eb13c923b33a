// One array of a Zarr 2 store, which grows along its first axis. Chunks are not compressed. Node only.
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { FloatArray } from '../../kernels/backend.js';
import { RunError } from '../errors.js';
import { flush, makeFolder, removeFile, replaceFile } from './disk.js';
import { bytesOf, floats } from './frame.js';

/** Small entries share a chunk, so that there are few files. Large ones are cut along their own first axis. */
const CHUNK_BYTES = { least: 1 << 15, most: 1 << 26 };

export interface ArrayMetadata {
  readonly shape: readonly number[];
  readonly chunks: readonly number[];
  readonly dtype: string;
}

const product = (lengths: readonly number[]): number => lengths.reduce((all, each) => all * each, 1);

export function metadataFor(entryShape: readonly number[], planes: number, bytes: number): ArrayMetadata {
  const entryBytes = product(entryShape) * planes * bytes;
  const pieces = Math.ceil(entryBytes / CHUNK_BYTES.most);
  return {
    shape: [0, ...entryShape],
    chunks: [
      Math.ceil(CHUNK_BYTES.least / entryBytes),
      ...entryShape.map((length, axis) => (axis === 0 ? Math.ceil(length / pieces) : length)),
    ],
    dtype: `<${planes > 1 ? 'c' : 'f'}${planes * bytes}`,
  };
}

export class ZarrArray {
  length: number;
  readonly planes: number;
  /** Of one real number. */
  readonly bytes: number;
  readonly entryShape: readonly number[];
  private readonly entriesInChunk: number;
  private readonly nodesInPiece: number;
  private readonly pieces: number;
  /** The chunk being filled, while some of it is not yet written. */
  private open?: FloatArray;
  private flushedTo = 0;

  constructor(
    private readonly folder: string,
    private readonly stored: ArrayMetadata,
  ) {
    [this.length, ...this.entryShape] = stored.shape;
    this.planes = stored.dtype[1] === 'c' ? 2 : 1;
    this.bytes = Number(stored.dtype.slice(2)) / this.planes;
    this.entriesInChunk = stored.chunks[0];
    this.nodesInPiece = product(stored.chunks.slice(1));
    this.pieces = Math.ceil(product(this.entryShape) / this.nodesInPiece);
  }

  /** With no fill value, since xarray would take that for a missing one. */
  get metadata(): object {
    const format = { zarr_format: 2, order: 'C', compressor: null, filters: null, fill_value: null };
    return { ...this.stored, ...format, shape: [this.length, ...this.entryShape] };
  }

  append(planes: readonly ArrayLike<number>[]): void {
    const { nodesInPiece, entriesInChunk, planes: stride } = this;
    const slot = this.length % entriesInChunk;
    this.length++;
    for (let piece = 0; piece < this.pieces; piece++) {
      this.open ??= slot > 0 ? this.readChunk(this.length - 1, piece) : floats(this.bytes, this.chunkLength);
      const [chunk, first] = [this.open, piece * nodesInPiece];
      const count = Math.min(nodesInPiece, planes[0].length - first);
      for (const [plane, values] of planes.entries()) {
        const start = slot * nodesInPiece * stride + plane;
        for (let node = 0; node < count; node++) chunk[start + node * stride] = values[first + node];
      }
      if (slot === entriesInChunk - 1) this.writeOpen(piece);
    }
  }

  writeOpen(piece = 0): void {
    if (!this.open) return;
    makeFolder(this.folder);
    replaceFile(this.pathOf(this.length - 1, piece), bytesOf(this.open));
    this.open = undefined;
  }

  /** The planes of an entry. */
  read(index: number): FloatArray[] {
    this.writeOpen();
    const { nodesInPiece, planes: stride } = this;
    const planes = Array.from({ length: stride }, () => floats(this.bytes, product(this.entryShape)));
    for (let piece = 0; piece < this.pieces; piece++) {
      const [chunk, first] = [this.readChunk(index, piece), piece * nodesInPiece];
      for (const [plane, values] of planes.entries()) {
        const start = (index % this.entriesInChunk) * nodesInPiece * stride + plane;
        const count = Math.min(nodesInPiece, values.length - first);
        for (let node = 0; node < count; node++) values[first + node] = chunk[start + node * stride];
      }
    }
    return planes;
  }

  /** Waits until what has been written is on the disk. */
  flush(): void {
    for (const path of this.pathsFrom(this.flushedTo)) flush(path, 'file');
    flush(this.folder, 'folder');
    this.flushedTo = this.length;
  }

  /** Takes the first `length` entries for the whole array, and checks that they are there. It changes no file. */
  limitTo(length: number): void {
    [this.length, this.flushedTo] = [length, length];
    for (const path of this.pathsFrom(0)) this.requireWhole(path);
  }

  /** Removes what lies past the end, so that the files are those of an array that never held it. */
  removeRest(): void {
    const chunks = Math.ceil(this.length / this.entriesInChunk);
    for (const name of readdirSync(this.folder)) {
      const [, stem, isPartial] = /^(.*?)(\.partial)?$/s.exec(name) as string[];
      // The user may have files here; and so may another array, where a file system took their names for one.
      const isChunk = /^\d+(?:\.\d+)*$/.test(stem) && stem.split('.').length === 1 + this.entryShape.length;
      const isLeftOver = isChunk ? isPartial || Number.parseInt(stem, 10) >= chunks : name === '.zarray.partial';
      if (isLeftOver) removeFile(join(this.folder, name));
    }
    const used = (this.length % this.entriesInChunk) * this.nodesInPiece * this.planes;
    if (used > 0) this.open = this.readChunk(this.length - 1, 0).fill(0, used);
    this.writeOpen();
  }

  private get chunkLength(): number {
    return this.entriesInChunk * this.nodesInPiece * this.planes;
  }

  private pathOf(index: number, piece: number): string {
    const place = [Math.floor(index / this.entriesInChunk), ...this.entryShape.map((_, axis) => (axis ? 0 : piece))];
    return join(this.folder, place.join('.'));
  }

  private *pathsFrom(first: number): Iterable<string> {
    for (let index = first - (first % this.entriesInChunk); index < this.length; index += this.entriesInChunk)
      for (let piece = 0; piece < this.pieces; piece++) yield this.pathOf(index, piece);
  }

  private requireWhole(path: string): void {
    if (existsSync(path) && statSync(path).size === this.chunkLength * this.bytes) return;
    throw new RunError(`${path} is missing or cut short`, 'Put back a copy of it, or run the model again.');
  }

  private readChunk(index: number, piece: number): FloatArray {
    const [path, chunk] = [this.pathOf(index, piece), floats(this.bytes, this.chunkLength)];
    this.requireWhole(path);
    bytesOf(chunk).set(readFileSync(path));
    return chunk;
  }
}
