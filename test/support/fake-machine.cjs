// Preloaded into a process and its children, to give them the Dawn and the device files that FAKE_MACHINE describes.
const childProcess = require('node:child_process');
const fs = require('node:fs/promises');
const Module = require('node:module');
const { basename, dirname } = require('node:path');
const { isMainThread } = require('node:worker_threads');

const {
  loadError,
  adapter,
  driver,
  files = [],
  denied = [],
  platform,
  arch,
  uninstalled,
} = JSON.parse(process.env.FAKE_MACHINE);

for (const [name, value] of Object.entries({ platform, arch }))
  if (value) Object.defineProperty(process, name, { value });

const { readdir, access } = fs;
fs.readdir = async (path, ...rest) =>
  /^\/dev/.test(path)
    ? [...files, ...denied].filter((file) => dirname(file) === path).map((file) => basename(file))
    : readdir(path, ...rest);
fs.access = async (path, ...rest) => {
  if (denied.includes(path)) throw new Error('EPERM');
  if (!files.includes(path)) await access(path, ...rest);
};

// Twenty seconds are too long for a test.
const { execFile } = childProcess;
if (driver === 'hangs')
  childProcess.execFile = (file, args, options, done) =>
    execFile(file, args, { ...options, timeout: options.timeout / 50 }, done);
Module.syncBuiltinESMExports();

// Both kinds of import look for the package from the root, where it is not.
if (uninstalled && isMainThread) {
  const hook =
    "export const resolve = (name, from, next) => next(name, name === 'webgpu' ? { ...from, parentURL: 'file:///x' } : from)";
  Module.register(`data:text/javascript,${encodeURIComponent(hook)}`);
  const { _resolveFilename } = Module;
  Module._resolveFilename = (name, parent, ...rest) =>
    _resolveFilename(name, name === 'webgpu' ? new Module('/') : parent, ...rest);
}

/** With no flags, Dawn takes a hardware adapter if there is one. The other routes lead to an emulator. */
function create(flags) {
  if (driver === 'crashes') process.kill(process.pid, 'SIGSEGV');
  if (driver === 'hangs') Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 30000);
  const name = flags.some((flag) => flag.startsWith('backend=')) ? 'llvmpipe' : adapter;
  const found = {
    info: { device: name, description: '', isFallbackAdapter: false },
    limits: {},
    requestDevice: async () => ({ lost: new Promise(() => {}) }),
  };
  return { requestAdapter: async () => (name && driver !== 'none' ? found : null) };
}

const { dlopen } = process;
process.dlopen = (module, path, ...rest) => {
  if (!path.endsWith('dawn.node') || driver === 'real') return dlopen(module, path, ...rest);
  if (loadError) throw Object.assign(new Error(loadError), { code: 'ERR_DLOPEN_FAILED' });
  module.exports = { create, globals: {} };
};
