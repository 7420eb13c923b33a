// Opens the file of { file: ... }, and tells its format by its contents.
import { inNode, nodeModule } from '../../kernels/platform.js';
import { readAtMost } from '../io/bounded-read.js';
import { FileError } from '../io/file-error.js';
import { LIMITS } from '../limits.js';
import type { FileArray, WithoutLabels } from './array-fit.js';
import { type Path, type Source, sourceOf } from './source.js';

/** By how the file starts. */
const OTHER_FORMATS: [signature: string, what: string, remedy: string][] = [
  ['PK\x03\x04', 'a workbook or another zip archive', 'Export the sheet as CSV.'],
  ['\xd0\xcf\x11\xe0', 'an Excel workbook', 'Export the sheet as CSV.'],
  ['MATLAB 5.0 MAT', 'a MAT-file', 'Save the array with writematrix.'],
  ['MATLAB 7.3 MAT', 'a MAT-file', 'Save the array with writematrix.'],
  ['\x89HDF', 'HDF5', 'Save the array as .npy.'],
  ['\x1f\x8b', 'compressed with gzip', 'Unpack it.'],
];

async function decodeFile(file: string, name: string): Promise<FileArray> {
  const namedNpy = /\.np[yz]$/i.test(file);
  const bytes = await (namedNpy
    ? readAtMost(file, LIMITS.npyBytes, 'Use a coarser grid, or save it as float32.')
    : readAtMost(file, LIMITS.tableBytes, 'Save the array as .npy.'));
  const start = String.fromCharCode(...bytes.subarray(0, 16));
  if (namedNpy || start.startsWith('\x93NUMPY')) {
    const { unreadBytes, ...array } = (await import('../io/npy.js')).decodeNpy(bytes);
    const doubts = unreadBytes ? [`${unreadBytes} bytes after the first array were not read`] : [];
    return { ...array, origin: { name, doubts, isText: false } };
  }
  const other = OTHER_FORMATS.find(([signature]) => start.startsWith(signature));
  if (other) throw new FileError(`the file is ${other[1]}, not .npy or text`, other[2]);
  const [{ decodeTable }, { Labels }] = await Promise.all([import('../io/table.js'), import('./array-labels.js')]);
  const table = decodeTable(bytes);
  const { shape, re, im, doubts, skipped } = table;
  const withoutLabels: WithoutLabels = (...grid) => new Labels(table, ...grid).removed();
  return { shape, re, im, origin: { name, doubts, skipped, isText: true, withoutLabels } };
}

export async function readArrayFile(
  data: { file: string },
  path: Path,
  source: Source,
  beside: string,
): Promise<FileArray> {
  const name = data.file;
  if (!inNode)
    throw source.error(
      path,
      `a page cannot open ${name}`,
      'Give an expression or an ndarray, or run the model with the command.',
    );
  const { dirname, resolve } = await nodeModule('node:path');
  const file = resolve(dirname(sourceOf(data).file ?? beside), name);
  try {
    return await decodeFile(file, name);
  } catch (error) {
    if (error instanceof FileError) throw source.error(path, `${name}: ${error.message}`, error.remedy);
    const { code } = error as NodeJS.ErrnoException;
    if (!code) throw error;
    throw source.error(path, `cannot read ${file} (${code})`, "Give its path from the model file's folder.");
  }
}
