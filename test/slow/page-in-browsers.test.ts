import { describe, expect } from 'vitest';
import { BROWSERS } from '../support/page.js';
import { keptWorkTests } from '../web/kept-work.js';
import { readingTests } from '../web/readings.js';
import { DECAY } from '../web/support.js';
import { tabIn } from '../web/tab.js';

describe.each(Object.entries(BROWSERS))('%s', (_, browser) => {
  const tab = tabIn(browser);

  browser.test('the served page runs on threads', async () => {
    await tab.open(`${DECAY}solver: { threads: 2 }`);
    expect(await tab.page.textContent('#facts')).toMatch(/CPU, f64, 2 threads/);
  });

  keptWorkTests(browser.test, tab);
  readingTests(browser.test, tab);
});
