// Model files, and the built-in problems, which are only model files that ship with the package.
import { nodeModule } from '../../kernels/platform.js';
import { ModelError, suggest } from '../errors.js';
import { readAtMost } from '../io/bounded-read.js';
import { decodeText } from '../io/encoding.js';
import { FileError } from '../io/file-error.js';
import { LIMITS } from '../limits.js';
import { KEEP_DATA_IN_FILES } from './compose.js';
import { parseModel, sourceOf } from './source.js';
import type { Model } from './types.js';

/** The package's own folder, whether this runs from source or from dist/. */
export async function packageFolder(): Promise<string> {
  const [{ existsSync }, { dirname, join }, { fileURLToPath }] = await Promise.all([
    nodeModule('node:fs'),
    nodeModule('node:path'),
    nodeModule('node:url'),
  ]);
  const above = join(dirname(fileURLToPath(import.meta.url)), '..', '..');
  // This is in src/model, dist/bin or dist/src/model.
  return existsSync(join(above, 'package.json')) ? above : dirname(above);
}

/** The file of each built-in problem, by name. */
export async function builtInProblems(): Promise<Map<string, string>> {
  const [{ readdirSync }, { basename, join }] = await Promise.all([nodeModule('node:fs'), nodeModule('node:path')]);
  const folder = join(await packageFolder(), 'problems');
  const files = readdirSync(folder).filter((file) => file.endsWith('.yaml'));
  return new Map(files.sort().map((file) => [basename(file, '.yaml'), join(folder, file)]));
}

async function readModelFile(file: string): Promise<Model> {
  const { text, doubt } = decodeText(await readAtMost(file, LIMITS.modelBytes, KEEP_DATA_IN_FILES));
  if (!doubt) return parseModel(text, file);
  try {
    const model = parseModel(text, file);
    sourceOf(model).warnings.push(`${file}: ${doubt}`);
    return model;
  } catch (error) {
    if (!(error instanceof ModelError)) throw error;
    throw new ModelError(error.place, error.reason, `The cause may be that ${doubt}`);
  }
}

/** Reads a YAML or JSON file, or else the built-in problem of that name. Node only. */
export async function loadModel(fileOrName: string): Promise<Model> {
  let code: string | undefined;
  try {
    return await readModelFile(fileOrName);
  } catch (error) {
    if (error instanceof FileError) throw new ModelError({ key: '', file: fileOrName }, error.message, error.remedy);
    code = (error as NodeJS.ErrnoException).code;
    if (!code) throw error;
  }
  const builtIn = await builtInProblems();
  const file = builtIn.get(fileOrName);
  if (file) return loadModel(file);
  const reason = code === 'ENOENT' ? 'there is no such file or built-in problem' : `cannot read this file (${code})`;
  throw new ModelError(
    { key: '', file: fileOrName },
    reason,
    `Check the path, or name a built-in problem. ${suggest(fileOrName, [...builtIn.keys()])}`,
  );
}
