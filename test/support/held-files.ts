// Another program holds a file, as a virus scanner does on Windows. The faults are injected.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { onTestFinished, vi } from 'vitest';

export function release() {
  vi.restoreAllMocks();
  syncBuiltinESMExports();
}

/** `fault` gives the code with which a call fails, if it does. The pauses are listed, and take no time. */
export function hold(names, fault) {
  const pauses = [];
  onTestFinished(release);
  vi.spyOn(Atomics, 'wait').mockImplementation((...args) => pauses.push(args[3]));
  for (const name of names) {
    const real = fs[name];
    vi.spyOn(fs, name).mockImplementation((...args) => {
      const code = fault(name, `${args[0]}`, args[1]);
      if (code) throw Object.assign(new Error(`${code}: held, ${name} '${args[0]}'`), { code, syscall: name });
      return real(...args);
    });
  }
  syncBuiltinESMExports();
  return pauses;
}
