// Writing that a kill or a power cut cannot leave half done, and that outlasts another program's hold on a file.
// The lint rules keep the functions that are wrapped here out of the rest of the source. Node only.
import {
  closeSync,
  copyFileSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readSync,
  renameSync,
  rmdirSync,
  rmSync,
  writeFileSync,
} from 'node:fs';

/** What Windows, and a share mounted from it, answer while a virus scanner or an indexer has a file open. */
const isHeld = (error: unknown): boolean => ['EPERM', 'EACCES', 'EBUSY'].includes(codeOf(error) ?? '');
/** In milliseconds, and 5 s in all. */
const BACK_OFF = [10, 20, 40, 80, 150, 300, 400, 1000, 1000, 1000, 1000];

/** `operation` must be safe to repeat. */
export function retrying<Value>(operation: () => Value): Value {
  for (const pause of BACK_OFF) {
    try {
      return operation();
    } catch (error) {
      if (!isHeld(error)) throw error;
    }
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pause);
  }
  return operation();
}

export const rename = (from: string, to: string): void => retrying(() => renameSync(from, to));

export const copyFile = (from: string, to: string, mode?: number): void => retrying(() => copyFileSync(from, to, mode));

export const openFile = (path: string, flags: string): number => retrying(() => openSync(path, flags));

/** With its parents. Gives the outermost that had to be made. */
export const makeFolder = (path: string): string | undefined => retrying(() => mkdirSync(path, { recursive: true }));

/** If it is there. */
export const removeFile = (path: string): void => retrying(() => rmSync(path, { force: true }));

/** With all that is in it. */
export const removeFolder = (path: string): void => retrying(() => rmSync(path, { recursive: true, force: true }));

export const removeEmptyFolder = (path: string): void => retrying(() => rmdirSync(path));

/** For an error that `retrying` has given up on. Undefined for any other. */
export function remedyIfHeld(error: unknown): string | undefined {
  if (!isHeld(error)) return undefined;
  return 'Close any program that holds the file, such as a viewer or a virus scanner, and check your right to write there.';
}

export function writeChunks(path: string, chunks: Iterable<Uint8Array>): void {
  const descriptor = openFile(path, 'w');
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
    retrying(() => writeFileSync(partial, contents));
    rename(partial, path);
  } catch (error) {
    removeFile(partial);
    throw error;
  }
}

/** Waits until a file, or the list of a folder's files, is on the disk. */
export function flush(path: string, kind: 'file' | 'folder'): void {
  let descriptor: number | undefined;
  try {
    descriptor = kind === 'file' ? openFile(path, 'r+') : openSync(path, 'r');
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
