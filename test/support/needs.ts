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
