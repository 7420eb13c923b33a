// One folder for all that the tests write.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export default function setUp(project) {
  const folder = mkdtempSync(join(tmpdir(), 'linesweep-'));
  project.provide('scratch', folder);
  return () => rmSync(folder, { recursive: true });
}
