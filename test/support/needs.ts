import { existsSync } from 'node:fs';
import { test } from 'vitest';

/** A test that needs something this machine may lack: skipped with the reason, but a failure in CI. */
export function testNeeding(missing) {
  if (!missing) return test;
  return (name) =>
    test(name, ({ skip }) => {
      if (process.env.CI) throw new Error(`CI may not skip: ${missing}`);
      console.warn(`skipped "${name}": ${missing}`);
      skip(missing);
    });
}

const hasModules = ['xarray', 'zarr'].every((name) => existsSync(`/usr/lib/python3/dist-packages/${name}`));
export const xarrayTest = testNeeding(
  hasModules ? undefined : "Debian's python3-xarray and python3-zarr are not installed",
);
