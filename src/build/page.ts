// Bundles the page into a folder that any static host can serve.
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { builtInProblems } from '../model/load.js';
import { PAGE_FOLDER, PAGE_POLICY } from '../web/hosting.js';
import { bundle, root } from './bundle.js';

const STATIC = 'src/web/static';

export async function buildPage(): Promise<void> {
  const gallery = [...(await builtInProblems())].map(([name, file]) => [name, readFileSync(file, 'utf8')]);
  await bundle({
    folder: PAGE_FOLDER,
    options: {
      entryPoints: { page: 'dist/src/web/page/main.js', worker: 'dist/src/web/worker/main.js' },
      define: { BUILT_IN_MODELS: JSON.stringify(Object.fromEntries(gallery)) },
      minify: true,
    },
    sources: [STATIC, 'problems', 'dist/src/web'],
    finish(out): void {
      cpSync(join(root, STATIC), out, { recursive: true });
      // A static host sends no policy, so the page carries its own.
      const index = join(out, 'index.html');
      writeFileSync(index, readFileSync(index, 'utf8').replace('{policy}', PAGE_POLICY));
    },
  });
}
