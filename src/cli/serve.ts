// `serve`: the page, for this machine alone.
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { extname, join } from 'node:path';
import { ModelError, RunError } from '../errors.js';
import { packageFolder } from '../model/load.js';
import { PAGE_FOLDER, PAGE_POLICY, WORKER_POLICY } from '../web/hosting.js';

const ADDRESS = '127.0.0.1';
const USUAL_PORT = 8642;
/** Any other name is a foreign site that points at this machine. The port may be a tunnel's. */
const OWN_HOST = /^(127\.0\.0\.1|localhost)(:\d+)?$/i;

const TYPES: Record<string, string> = {
  '.html': 'text/html',
  '.js': 'text/javascript',
  '.css': 'text/css',
  '.svg': 'image/svg+xml',
};

/** The first two isolate the page, which lets its threads share memory. */
const HEADERS = {
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Embedder-Policy': 'require-corp',
  'Cross-Origin-Resource-Policy': 'same-origin',
  'X-Content-Type-Options': 'nosniff',
  'Referrer-Policy': 'no-referrer',
  'Cache-Control': 'no-cache',
};

type Files = ReadonlyMap<string, Buffer>;

/** They are read once, so that no request ever names a file on the disk. */
async function pageFiles(): Promise<Files> {
  const folder = join(await packageFolder(), PAGE_FOLDER);
  if (!existsSync(join(folder, 'index.html'))) throw new RunError(`the page is not in ${folder}`, 'Run npm run build.');
  return new Map(readdirSync(folder).map((name) => [`/${name}`, readFileSync(join(folder, name))]));
}

function answer(files: Files, { method, url = '', headers }: IncomingMessage, response: ServerResponse): void {
  const send = (status: number, body: string | Buffer, path = ''): void => {
    response.writeHead(status, {
      ...HEADERS,
      Allow: 'GET, HEAD',
      'Content-Type': `${TYPES[extname(path)] ?? 'text/plain'}; charset=utf-8`,
      'Content-Length': Buffer.byteLength(body),
      'Content-Security-Policy': path === '/worker.js' ? WORKER_POLICY : `${PAGE_POLICY}; frame-ancestors 'none'`,
    });
    response.end(body);
  };
  const path = url.split('?')[0].replace(/^\/$/, '/index.html');
  const file = files.get(path);
  if (!OWN_HOST.test(headers.host ?? '')) send(403, `This server answers only to ${ADDRESS} and localhost.\n`);
  else if (method !== 'GET' && method !== 'HEAD') send(405, 'This server only hands out its page.\n');
  else if (file) send(200, file, path);
  else send(404, 'There is no such file. The page is at /.\n');
}

export async function serve({ port }: { port?: string }): Promise<void> {
  if (port !== undefined && !(/^\d+$/.test(port) && Number(port) < 2 ** 16)) {
    const remedy = 'Give a whole number up to 65535, or 0 for any free port.';
    throw new ModelError({ key: '', file: '--port' }, `"${port}" is not a port`, remedy);
  }
  const files = await pageFiles();
  const server = createServer((request, response) => answer(files, request, response));
  const listen = (number: number): Promise<unknown> => once(server.listen(number, ADDRESS), 'listening');
  await listen(Number(port ?? USUAL_PORT)).catch(({ code }: NodeJS.ErrnoException) => {
    if (port === undefined) return listen(0);
    const reason = code === 'EADDRINUSE' ? `port ${port} is in use` : `port ${port} cannot be opened (${code})`;
    throw new RunError(reason, 'Give another with --port, or 0 for any free port.');
  });
  process.stdout.write(`The page is at http://${ADDRESS}:${(server.address() as AddressInfo).port}/\n`);
  process.stderr.write('Open it in a browser. Ctrl+C stops the server.\n');
}
