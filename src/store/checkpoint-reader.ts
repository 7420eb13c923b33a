// Checks a checkpoint, and loads it into a run that has just been set up.
import { closeSync, existsSync, fstatSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { DeviceBuffer, FloatArray } from '../../kernels/backend.js';
import { volume } from '../../kernels/space.js';
import { ModelError } from '../errors.js';
import { openFile, readInto } from '../io/disk.js';
import { bytesOf, floats } from '../io/frame.js';
import type { Memory, Remembering } from '../memory.js';
import {
  BLOCK_BYTES,
  DIGEST_BYTES,
  decodeValue,
  digestOf,
  digestOfStart,
  fieldName,
  type Index,
  partInside,
  planeName,
  SIGNATURE,
  type StoredArray,
  VERSION,
} from './checkpoint-format.js';

const COPY_OR_RUN_AGAIN = 'Put back a copy of it, or run the recorded model again.';

/** Fills each array that it is given with the next numbers. */
type Stream = (into: Float64Array) => void;

function streamOf(descriptor: number, { offset, length, bytes }: StoredArray, plane = 0, planes = 1): Stream {
  const block = floats(bytes, Math.min(length, BLOCK_BYTES / bytes));
  let [at, position] = [block.length + plane, offset];
  return (into) => {
    for (let node = 0; node < into.length; node++, at += planes) {
      if (at >= block.length) {
        readInto(descriptor, bytesOf(block), position);
        [at, position] = [plane, position + block.byteLength];
      }
      into[node] = block[at];
    }
  };
}

export class Checkpoint {
  readonly index: Index;
  private readonly descriptors = new Map<string, number>();

  /** Refuses one that is damaged. Given the digest of a `model`, it refuses too if that or a result has changed. */
  constructor(
    private readonly path: string,
    model?: string,
  ) {
    try {
      this.index = this.readIndex();
    } finally {
      this.close();
    }
    if (model === undefined) return;
    if (this.index.model !== model) {
      const remedy = 'Undo the edit and give it to resume as an option, or run the edited model anew.';
      this.refuse('the recorded model or its arrays have changed since this was written', remedy);
    }
    for (const [name, digest] of Object.entries(this.index.files)) {
      const file = join(dirname(path), name);
      if (!existsSync(file) || digestOf(file) !== digest)
        this.refuse(`the final state is in ${name}, which is missing or has changed`, COPY_OR_RUN_AGAIN);
    }
  }

  async loadInto(run: Remembering<Promise<void>>, isRetimed: boolean): Promise<void> {
    try {
      await run.remember(this.memory('', isRetimed));
    } finally {
      this.close();
    }
  }

  private readIndex(): Index {
    const descriptor = this.open(this.path);
    const { size } = fstatSync(descriptor);
    const read = (position: number, length: number): Buffer => {
      const bytes = Buffer.alloc(length);
      if (position >= 0 && readInto(descriptor, bytes, position)) return bytes;
      return this.refuse('this checkpoint is damaged: it is cut short', COPY_OR_RUN_AGAIN);
    };
    if (!read(0, SIGNATURE.length).equals(SIGNATURE))
      this.refuse('this checkpoint is damaged: it does not start like one', COPY_OR_RUN_AGAIN);
    const end = size - DIGEST_BYTES;
    if (!read(end, DIGEST_BYTES).equals(digestOfStart(descriptor, end)))
      this.refuse('this checkpoint is damaged: its checksum is wrong', COPY_OR_RUN_AGAIN);
    const version = read(SIGNATURE.length, 4).readUInt32LE();
    if (version !== VERSION)
      this.refuse(`this checkpoint has format ${version}, and this release reads ${VERSION}`, 'Use a newer linesweep.');
    const length = read(end - 4, 4).readUInt32LE();
    return JSON.parse(read(end - 4 - length, length).toString());
  }

  private memory(prefix: string, isRetimed: boolean): Memory {
    const namesOf = (vector: string, length: number): string[] =>
      Array.from({ length }, (_, plane) => planeName(vector, plane));
    return {
      isLoading: true,
      isRetimed,
      within: (name) => this.memory(`${prefix}${name}/`, isRetimed),
      value: <Value>(name: string): Value => {
        if (!Object.hasOwn(this.index.values, prefix + name)) this.misfit(prefix + name);
        return decodeValue(this.index.values[prefix + name], (array) => this.readArray(array)) as Value;
      },
      optional: (name, present) =>
        Object.hasOwn(this.index.values, prefix + name) ? this.memory(prefix, isRetimed).value(name, present) : present,
      vector: (name, vector) => {
        if (vector instanceof Float64Array)
          streamOf(this.open(this.path), this.planeOf(planeName(prefix + name, 0), vector.length))(vector);
        else this.fill(vector as DeviceBuffer, namesOf(prefix + name, (vector as DeviceBuffer).planes));
      },
      fields: (buffer, places) => {
        const inOrder = places.toSorted((a, b) => a.plane - b.plane);
        this.fill(
          buffer,
          inOrder.flatMap(({ name, planes }) => namesOf(fieldName(name), planes)),
        );
      },
    };
  }

  private readArray({ offset, length, bytes }: StoredArray): FloatArray {
    const array = floats(bytes, length);
    readInto(this.open(this.path), bytesOf(array), offset);
    return array;
  }

  private planeOf(name: string, nodes: number): Index['planes'][string] {
    const stored = this.index.planes[name] ?? this.misfit(name);
    const { from, to } = stored.shared?.box ?? { from: [0], to: [0] };
    const shared = to.reduce((count, end, axis) => count * (end - from[axis]), 1);
    return stored.length + shared === nodes ? stored : this.misfit(name);
  }

  private fill(buffer: DeviceBuffer, names: readonly string[]): void {
    const { shape } = buffer;
    const rows = names.map(() => new Float64Array(shape[2]));
    const fillers = names.map((name, at) => {
      const stored = this.planeOf(name, volume(shape));
      const [{ shared, bytes }, row, own] = [stored, rows[at], streamOf(this.open(this.path), stored)];
      if (!shared) return (): void => own(row);
      const [file, length] = [
        this.open(join(dirname(this.path), shared.file)),
        (volume(shape) - stored.length) * shared.planes,
      ];
      const offset = fstatSync(file).size - length * bytes;
      const shown = streamOf(file, { offset, length, bytes }, shared.plane, shared.planes);
      return (i: number, j: number): void => {
        const [from, to] = partInside(shared.box, i, j);
        own(row.subarray(0, from));
        shown(row.subarray(from, to));
        own(row.subarray(to));
      };
    });
    buffer.write((accept) => {
      for (let i = 0; i < shape[0]; i++) {
        for (let j = 0; j < shape[1]; j++) {
          for (const fill of fillers) fill(i, j);
          accept(rows, i, j);
        }
      }
    });
  }

  private open(path: string): number {
    if (!this.descriptors.has(path)) this.descriptors.set(path, openFile(path, 'r'));
    return this.descriptors.get(path) as number;
  }

  private close(): void {
    for (const descriptor of this.descriptors.values()) closeSync(descriptor);
    this.descriptors.clear();
  }

  private misfit(name: string): never {
    const remedy = 'Resume it with the release of linesweep that run.json names.';
    return this.refuse(`this checkpoint has no "${name}" that fits the run`, remedy);
  }

  private refuse(reason: string, remedy: string): never {
    throw new ModelError({ key: '', file: this.path }, reason, remedy);
  }
}
