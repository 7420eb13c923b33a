// Launches written down in shared memory, for one thread to run in order while others run scripts of their own.
import type { Heap } from './heap.js';

const SCRIPT_WORDS = 1 << 14;

/**
 * A script is the count of its words, then for each launch: the kernel, its tasks, and two runs of words to copy first,
 * each as its place, its length and the words. Workers get this function as text, so it can name nothing outside itself.
 */
export function runScript(
  words: Int32Array,
  start: number,
  kernels: readonly ((task: number, scratch: number) => void)[],
  scratch: number,
): void {
  for (let at = start + 1; at < start + words[start]; ) {
    const kernel = kernels[words[at]];
    const tasks = words[at + 1];
    at += 2;
    for (let run = 0; run < 2; run++) {
      words.copyWithin(words[at], at + 2, at + 2 + words[at + 1]);
      at += 2 + words[at + 1];
    }
    for (let task = 0; task < tasks; task++) kernel(task, scratch);
  }
}

export class Script {
  /** In words. */
  readonly start: number;
  private words = new Int32Array();

  constructor(private readonly heap: Heap) {
    this.start = heap.reserve(4 * SCRIPT_WORDS) / 4;
  }

  clear(): void {
    if (this.words.buffer !== this.heap.memory.buffer) this.words = new Int32Array(this.heap.memory.buffer);
    this.words[this.start] = 1;
  }

  /** The `arguments` are views of the heap, and are taken as they are now. */
  add(kernel: number, tasks: number, ...views: ArrayBufferView[]): void {
    const { words, start } = this;
    let at = start + words[start];
    const length = views.reduce((total, { byteLength }) => total + 2 + byteLength / 4, 2);
    if (at + length > start + SCRIPT_WORDS) throw new Error('too many launches for one script');
    words.set([kernel, tasks], at);
    at += 2;
    for (const { byteOffset, byteLength } of views) {
      words.set([byteOffset / 4, byteLength / 4], at);
      words.copyWithin(at + 2, byteOffset / 4, (byteOffset + byteLength) / 4);
      at += 2 + byteLength / 4;
    }
    words[start] += length;
  }
}
