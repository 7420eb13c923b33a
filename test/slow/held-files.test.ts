import { cpSync, readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { DECAY, filesIn, resultsIn, resumeIn, runInto } from '../restart/support.js';
import { hold, release } from '../support/held-files.js';

test.each([
  ['to the end', Infinity],
  ['for longer than one wait', 15],
])('a hold that starts at any rename and lasts %s is explained, and loses nothing', async (_, length) => {
  const model = { ...DECAY, output: {}, equations: 'v_t = -2*v', initial: { v: 1 } };
  const [earlier, whole] = [(await runInto(DECAY)).out, resultsIn((await runInto(model)).out)];
  for (let allowed = 0; ; allowed++) {
    const out = `${earlier}-${allowed}`;
    cpSync(earlier, out, { recursive: true });
    let calls = 0;
    hold(['renameSync'], () => (++calls > allowed && calls <= allowed + length ? 'EPERM' : undefined));
    const { error } = await runInto(model, { out });
    release();
    if (!error) return expect(allowed).toBeGreaterThan(15);
    expect(error).toMatchObject({ name: 'RunError', message: expect.stringMatching(/EPERM.*Close any program/) });
    expect((await resumeIn(out)).error).toBeUndefined();
    if (readdirSync(out).includes('v.npy')) expect(resultsIn(out)).toEqual(whole);
    else expect(filesIn(out)).toMatchObject(filesIn(earlier));
  }
});
