import { request } from 'node:http';
import { afterAll, expect, test } from 'vitest';
import { linesweep } from '../support/command.js';
import { startServer } from './support.js';

const server = await startServer();
const { hostname, port } = new URL(server.address);
afterAll(server.stop);

/** Unlike fetch, this sends the path and the Host header as they are given. */
const ask = (path, options = {}) =>
  new Promise((resolve) => request({ hostname, port, path, ...options }, (answer) => resolve(answer.resume())).end());

test('the page is served on 127.0.0.1, isolated, and only its worker may compile code', async () => {
  const [page, worker] = [await ask('/?any'), await ask('/worker.js')];
  expect([hostname, page.statusCode]).toEqual(['127.0.0.1', 200]);
  for (const { headers } of [page, worker]) {
    expect(headers['cross-origin-opener-policy']).toBe('same-origin');
    expect(headers['cross-origin-embedder-policy']).toBe('require-corp');
  }
  expect(page.headers['content-security-policy']).toMatch(/^default-src 'none'; script-src 'self';/);
  expect(worker.headers['content-security-policy']).toMatch(/^default-src 'none'; script-src 'self' 'unsafe-eval';/);
  expect(await (await fetch(`${server.address}licences.txt`)).text()).toMatch(/@codemirror\/view.*Marijn.*gpu\.js/s);
});

test('nothing else is served', async () => {
  for (const path of [
    '/../model.schema.json',
    '/%2e%2e/model.schema.json',
    '/..%5cmodel.schema.json',
    '//',
    '/%',
    '/src',
  ])
    expect((await ask(path)).statusCode).toBe(404);
  expect((await ask('/', { method: 'POST' })).statusCode).toBe(405);
  for (const [host, status] of Object.entries({ 'localhost:1': 200, 'other.test': 403, 'localhost.other.test': 403 }))
    expect((await ask('/', { headers: { host } })).statusCode).toBe(status);
});

test('a port that is taken, or is no port, is refused with the remedy', () => {
  expect(linesweep('.', ['serve', '--port', port])).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/in use/),
  });
  expect(linesweep('.', ['serve', '--port', '1e9'])).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/65535/),
  });
});
