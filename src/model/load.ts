// Model files, and the built-in problems, which are only model files that ship with the package.
import { nodeModule } from '../../kernels/platform.js';
import { ModelError, suggest } from '../errors.js';
import { parseModel } from './source.js';
import type { Model } from './types.js';

/** The package's own folder, whether this runs from source or from dist/. */
export async function packageFolder(): Promise<string> {
  const [{ existsSync }, { dirname, join }, { fileURLToPath }] = await Promise.all([
    nodeModule('node:fs'),
    nodeModule('node:path'),
    nodeModule('node:url'),
  ]);
  const above = join(dirname(fileURLToPath(import.meta.url)), '..', '..');
  return existsSync(join(above, 'package.json')) ? above : dirname(above);
}

/** The file of each built-in problem, by name. */
export async function builtInProblems(): Promise<Map<string, string>> {
  const [{ readdirSync }, { basename, join }] = await Promise.all([nodeModule('node:fs'), nodeModule('node:path')]);
  const folder = join(await packageFolder(), 'problems');
  const files = readdirSync(folder).filter((file) => file.endsWith('.yaml'));
  return new Map(files.sort().map((file) => [basename(file, '.yaml'), join(folder, file)]));
}

function decode(bytes: Uint8Array, file: string): string {
  const mark = (bytes[0] << 8) | bytes[1];
  const encoding = mark === 0xfffe ? 'utf-16le' : mark === 0xfeff ? 'utf-16be' : 'utf-8';
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new ModelError({ key: '', file }, `the file is not ${encoding.toUpperCase()} text`, 'Save it as UTF-8.');
  }
}

/** Reads a YAML or JSON file, or else the built-in problem of that name. Node only. */
export async function loadModel(fileOrName: string): Promise<Model> {
  const { readFile } = await nodeModule('node:fs/promises');
  const bytes = await readFile(fileOrName).catch((error: NodeJS.ErrnoException) => error);
  if (!(bytes instanceof Error)) return parseModel(decode(bytes, fileOrName), fileOrName);
  const builtIn = await builtInProblems();
  const file = builtIn.get(fileOrName);
  if (file) return loadModel(file);
  const reason =
    bytes.code === 'ENOENT' ? 'there is no such file or built-in problem' : `cannot read this file (${bytes.code})`;
  throw new ModelError(
    { key: '', file: fileOrName },
    reason,
    `Check the path, or name a built-in problem. ${suggest(fileOrName, [...builtIn.keys()])}`,
  );
}
