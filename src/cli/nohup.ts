// nohup makes a command ignore SIGHUP, but Node undoes that as it starts. So nohup is known by its other traces.
import { fstatSync, readFileSync, readSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import { isatty } from 'node:tty';
import { codeOf } from '../io/disk.js';

const TRACES: readonly (() => boolean)[] = [
  // bash and zsh name the program that they started.
  () => basename(process.env._ ?? '') === 'nohup',
  () => {
    const [output, file] = [fstatSync(1), statSync('nohup.out')];
    return output.dev === file.dev && output.ino === file.ino;
  },
  // GNU's replaces a terminal as input with /dev/null, opened for writing only.
  () => {
    try {
      if (fstatSync(0).rdev === statSync('/dev/null').rdev) readSync(0, Buffer.alloc(1));
      return false;
    } catch (error) {
      return codeOf(error) === 'EBADF';
    }
  },
  // On Linux, a script under nohup. SIGHUP is the lowest bit.
  () => /^SigIgn:.*[13579bdf]$/m.test(readFileSync(`/proc/${process.ppid}/status`, 'utf8')),
];

function shows(trace: () => boolean): boolean {
  try {
    return trace();
  } catch (error) {
    if (codeOf(error)) return false;
    throw error;
  }
}

/** Found at the start, while the parent and the terminal are still there. nohup never leaves output on a terminal. */
export const isUnderNohup: boolean = process.platform !== 'win32' && !isatty(1) && !isatty(2) && TRACES.some(shows);
