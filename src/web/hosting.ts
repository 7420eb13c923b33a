// Where the built page is, and what it is allowed to do.

/** From the package's own folder. */
export const PAGE_FOLDER = 'dist/web';

/** The page runs only its own scripts and fetches nothing. CodeMirror writes its styles into the document. */
export const PAGE_POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "worker-src 'self'",
  "style-src 'self' 'unsafe-inline'",
  "img-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
].join('; ');

/**
 * Only the worker may compile: WebAssembly, and the code that gpu.js and ndarray make. Its threads start from a blob,
 * and Firefox counts its imports as workers too.
 */
export const WORKER_POLICY = "default-src 'none'; script-src 'self' 'unsafe-eval'; worker-src 'self' blob:";
