import { expect, test } from 'vitest';
import { BUILT_IN, expectFoundAndMended, slipsOf } from '../model/slips.js';

test('every slip on every line of the built-in models is harmless, or found and mended', async () => {
  const slips = BUILT_IN.flatMap(slipsOf);
  expect(slips.length).toBeGreaterThan(1000);
  for (const slip of slips) await expectFoundAndMended(slip);
});
