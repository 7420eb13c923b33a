// Saves the memory of a run. Fields go to the file a row at a time, with no copy of them on the cpu back end.
import { createHash } from 'node:crypto';
import { closeSync, fsyncSync, writeFileSync } from 'node:fs';
import type { DeviceBuffer, DirectView, FloatArray } from '../../kernels/backend.js';
import { stridesOf } from '../../kernels/space.js';
import { openFile } from '../io/disk.js';
import { bytesOf } from '../io/frame.js';
import type { Memory, Remembering } from '../memory.js';
import {
  BLOCK_BYTES,
  encodeValue,
  fieldName,
  type Index,
  partInside,
  planeName,
  type SharedPart,
  SIGNATURE,
  type StoredArray,
  VERSION,
} from './checkpoint-format.js';
import type { Digests } from './files.js';

class Output {
  position = 0;
  private readonly hash = createHash('sha256');
  private readonly block = Buffer.allocUnsafe(BLOCK_BYTES);

  constructor(private readonly descriptor: number) {}

  put(view: ArrayBufferView): void {
    for (let rest = bytesOf(view); rest.length > 0; ) {
      const part = rest.subarray(0, BLOCK_BYTES - (this.position % BLOCK_BYTES));
      this.block.set(part, this.position % BLOCK_BYTES);
      this.position += part.length;
      if (this.position % BLOCK_BYTES === 0) this.write(this.block);
      rest = rest.subarray(part.length);
    }
  }

  putArray(array: FloatArray): StoredArray {
    const offset = this.position;
    this.put(array);
    return { offset, length: array.length, bytes: array.BYTES_PER_ELEMENT };
  }

  seal(): void {
    this.write(this.block.subarray(0, this.position % BLOCK_BYTES));
    writeFileSync(this.descriptor, this.hash.digest());
    fsyncSync(this.descriptor);
  }

  private write(bytes: Uint8Array): void {
    this.hash.update(bytes);
    writeFileSync(this.descriptor, bytes);
  }
}

interface WantedPlane {
  readonly name: string;
  readonly plane: number;
  readonly shared?: SharedPart;
}

class Saver {
  /** They are read once everything has been declared, since a GPU makes that wait. */
  private readonly buffers: [DeviceBuffer, WantedPlane[]][] = [];

  constructor(
    private readonly output: Output,
    private readonly index: Index,
    private readonly isFinal: boolean,
  ) {}

  memory(prefix: string): Memory {
    const { output, index, buffers, isFinal } = this;
    return {
      isLoading: false,
      isRetimed: false,
      within: (name) => this.memory(`${prefix}${name}/`),
      optional: (name, present) => this.memory(prefix).value(name, present),
      value(name, present) {
        if (prefix + name in index.values) throw new Error(`${prefix}${name} is remembered twice`);
        index.values[prefix + name] = encodeValue(present, (array) => output.putArray(array));
        return present;
      },
      vector(name, vector): void {
        const named = (_: unknown, plane: number): WantedPlane => ({ name: planeName(prefix + name, plane), plane });
        if (vector instanceof Float64Array) index.planes[planeName(prefix + name, 0)] = output.putArray(vector);
        else buffers.push([vector as DeviceBuffer, Array.from({ length: (vector as DeviceBuffer).planes }, named)]);
      },
      fields(buffer, places, box = { from: [0, 0, 0], to: buffer.shape }): void {
        const wanted = places.flatMap(({ name, plane: first, planes }) =>
          Array.from({ length: planes }, (_, plane) => ({
            name: planeName(fieldName(name), plane),
            plane: first + plane,
            shared: isFinal ? { file: `${name}.npy`, box, plane, planes } : undefined,
          })),
        );
        buffers.push([buffer, wanted]);
      },
    };
  }

  async putBuffers(): Promise<void> {
    const { output, index } = this;
    for (const [buffer, wanted] of this.buffers) {
      const { shape } = buffer;
      const isAllShared = wanted.every(({ shared }) => `${shared?.box.from} ${shared?.box.to}` === `0,0,0 ${shape}`);
      // Only a GPU has no direct view, and it has only f32.
      const fetched = async (): Promise<DirectView> => ({
        planes: isAllShared ? Array(buffer.planes).fill(new Float32Array(0)) : await buffer.read(),
        strides: stridesOf(shape),
      });
      const { planes, strides } = buffer.direct?.() ?? (await fetched());
      for (const { name, plane, shared } of wanted) {
        const [values, offset] = [planes[plane], output.position];
        for (let i = 0; i < shape[0] && !isAllShared; i++) {
          for (let j = 0; j < shape[1]; j++) {
            const [start, [from, to]] = [i * strides[0] + j * strides[1], partInside(shared?.box, i, j)];
            if (from > 0) output.put(values.subarray(start, start + from));
            output.put(values.subarray(start + to, start + shape[2]));
          }
        }
        const bytes = values.BYTES_PER_ELEMENT;
        index.planes[name] = { offset, length: (output.position - offset) / bytes, bytes, shared };
      }
    }
  }
}

/** `model` is a digest. A final checkpoint leaves the fields to the `results`. */
export async function writeCheckpoint(
  path: string,
  run: Remembering<Promise<void>>,
  { model, results }: { model: string; results?: Digests },
): Promise<void> {
  const descriptor = openFile(path, 'w');
  try {
    const [output, index]: [Output, Index] = [new Output(descriptor), { model, values: {}, planes: {}, files: {} }];
    output.put(SIGNATURE);
    output.put(Uint32Array.of(VERSION));
    const saver = new Saver(output, index, results !== undefined);
    await run.remember(saver.memory(''));
    await saver.putBuffers();
    for (const { shared } of Object.values(index.planes))
      if (shared && results) index.files[shared.file] = results[shared.file];
    const text = Buffer.from(JSON.stringify(index));
    output.put(text);
    output.put(Uint32Array.of(text.length));
    output.seal();
  } finally {
    closeSync(descriptor);
  }
}
