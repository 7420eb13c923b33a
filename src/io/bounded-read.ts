import { nodeModule } from '../../kernels/platform.js';
import { inMebibytes } from '../limits.js';
import { FileError } from './file-error.js';

/** A file's bytes, or a FileError with `remedy` if there are more than `mostBytes`. Node only. */
export async function readAtMost(path: string, mostBytes: number, remedy: string): Promise<Uint8Array> {
  const tooLarge = (): FileError =>
    new FileError(`the file is larger than the limit of ${inMebibytes(mostBytes)}`, remedy);
  const handle = await (await nodeModule('node:fs/promises')).open(path);
  try {
    const status = await handle.stat();
    if (status.size > mostBytes) throw tooLarge();
    if (status.isFile()) return await handle.readFile();
    // A pipe does not know its size, and may never end.
    const chunks: Uint8Array[] = [];
    let total = 0;
    for await (const chunk of handle.createReadStream({ autoClose: false })) {
      total += chunk.length;
      if (total > mostBytes) throw tooLarge();
      chunks.push(chunk);
    }
    return Buffer.concat(chunks);
  } finally {
    await handle.close();
  }
}
