// Writing that a kill or a power cut cannot leave half done. Node only.
import { closeSync, fsyncSync, openSync, readSync, renameSync, rmSync, writeFileSync } from 'node:fs';

export function writeChunks(path: string, chunks: Iterable<Uint8Array>): void {
  const descriptor = openSync(path, 'w');
  try {
    for (const chunk of chunks) writeFileSync(descriptor, chunk);
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** A reader sees the old contents or the new. A hard link to the old file keeps the old. */
export function replaceFile(path: string, contents: string | Uint8Array): void {
  const partial = `${path}.partial`;
  try {
    writeFileSync(partial, contents);
    renameSync(partial, path);
  } catch (error) {
    rmSync(partial, { force: true });
    throw error;
  }
}

/** Waits until a file, or the list of a folder's files, is on the disk. */
export function flush(path: string, kind: 'file' | 'folder'): void {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, kind === 'file' ? 'r+' : 'r');
    fsyncSync(descriptor);
  } catch (error) {
    // Windows and some network file systems have no such thing for a folder.
    const isUnsupported = ['EINVAL', 'ENOTSUP', 'EPERM', 'EISDIR'].includes(codeOf(error) ?? '');
    if (kind === 'file' || !isUnsupported) throw error;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** Fills `bytes` from a position in a file. False if the file ends first. */
export function readInto(descriptor: number, bytes: Uint8Array, position: number): boolean {
  for (let done = 0; done < bytes.length; ) {
    const count = readSync(descriptor, bytes, done, Math.min(bytes.length - done, 1 << 30), position + done);
    if (count === 0) return false;
    done += count;
  }
  return true;
}

/** Of an error from the operating system; undefined for any other. */
export function codeOf(error: unknown): string | undefined {
  const { syscall, code } = (error ?? {}) as NodeJS.ErrnoException;
  return syscall ? code : undefined;
}
