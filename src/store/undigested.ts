// Knows our files where no digest was recorded, as release 0.1.0 recorded none: by their form, which other programs
// do not keep when they save, and by their age.
import { closeSync, readFileSync } from 'node:fs';
import { extname } from 'node:path';
import { openFile, readInto } from '../io/disk.js';
import { entryAt, isFile } from './files.js';

/** The files of a copied folder are made one after another, in any order. */
const SLACK_MILLISECONDS = 2000;
const END_BYTES = 256;

/** The first and the last bytes of a file, as Latin-1. */
export function endsOf(path: string): [start: string, end: string] {
  const size = entryAt(path)?.size ?? 0;
  const [descriptor, bytes] = [openFile(path, 'r'), Buffer.alloc(Math.min(size, END_BYTES))];
  const read = (position: number): string => (readInto(descriptor, bytes, position) ? bytes.toString('latin1') : '');
  try {
    return [read(0), read(size - bytes.length)];
  } finally {
    closeSync(descriptor);
  }
}

/** The contents of a JSON file that has a format's version, and is laid out as we write it. */
export function ownJson(path: string): Record<string, unknown> | undefined {
  if (!isFile(path)) return undefined;
  const text = readFileSync(path, 'utf8');
  try {
    const value = JSON.parse(text);
    return value?.formatVersion === 1 && text === `${JSON.stringify(value, null, 2)}\n` ? value : undefined;
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
}

function isOwnSeries(text: string): boolean {
  const [heading, ...rows] = text.split('\n').map((line) => line.split(','));
  const isOwn = (row: string[]): boolean =>
    row.length === heading.length && row.every((cell) => cell === `${Number(cell)}`);
  return `${rows.pop()}` === '' && rows.length > 0 && rows.every(isOwn);
}

const isOwnSweepTable = (text: string): boolean =>
  /^[^\n]*,status,[^\n]*message,folder\n/.test(text) && /,"?cases\/[^\n]*-[\da-f]{16}"?\n$/.test(text);

/** How each kind starts and ends. */
const FORMS: Record<string, [start: RegExp, end: RegExp]> = {
  '.png': [/^.PNG.{8}IHDR.{21}(?:IDAT|PLTE|acTL)/s, /IEND.{4}$/s],
  '.npy': [/^.NUMPY/s, /$/],
  '.vti': [/^<\?xml version="1.0"\?>\n<VTKFile type="ImageData" version="1.0" .*>\n<ImageData /, /\n<\/VTKFile>\n$/],
  '.pvd': [/^<\?xml version="1.0"\?>\n<VTKFile type="Collection".*><Collection>\n/, /\n<\/Collection><\/VTKFile>\n$/],
  '.yaml': [/^# The model of the run in this folder/, /$/],
};

export function hasOwnForm(path: string): boolean {
  const kind = extname(path);
  if (!isFile(path)) return false;
  if (kind === '.json') return ownJson(path) !== undefined;
  if (kind === '.csv') return [isOwnSeries, isOwnSweepTable].some((isOwn) => isOwn(readFileSync(path, 'utf8')));
  return kind in FORMS && endsOf(path).every((text, end) => FORMS[kind][end].test(text));
}

/** Whether a file has not been written since the last of those that were written with it. */
export function isAsOldAs(path: string, companions: readonly string[]): boolean {
  const writtenAt = (each: string): number => entryAt(each)?.mtimeMs ?? Number.NEGATIVE_INFINITY;
  return writtenAt(path) <= Math.max(...companions.map(writtenAt)) + SLACK_MILLISECONDS;
}
