// Every table of every paper, and the command that prints them.
import { afterEach, describe, expect, test, vi } from 'vitest';
import { papers } from '../src/cli/papers.js';
import { ModelError } from '../src/errors.js';
import { PAPERS } from '../src/papers/index.js';
import { passes } from '../src/papers/table.js';

for (const { name, tables } of PAPERS) {
  describe(name, () => {
    for (const table of tables) {
      test(table.title, async () => {
        const rows = await table.compute();
        expect(rows.length).toBeGreaterThan(0);
        for (const row of rows) expect.soft(passes(row), `${row.name}: ${JSON.stringify(row)}`).toBe(true);
      });
    }
  });
}

test.each([
  [{ published: 2, tolerance: { relative: 0.1 }, computed: 2.19 }, true],
  [{ published: 2, tolerance: { relative: 0.1 }, computed: 2.21 }, false],
  [{ published: 2, expected: 3, tolerance: { absolute: 0.1 }, computed: 2 }, false],
  [{ tolerance: { absolute: 1 }, computed: 0 }, false],
  [{ tolerance: { below: 1 }, computed: -2 }, false],
  [{ tolerance: { below: 1 }, computed: Number.NaN }, false],
])('the verdict on %j is %s', (row, verdict) => expect(passes(row)).toBe(verdict));

describe('the command', () => {
  const paper = PAPERS.find(({ name }) => name === 'hermite-volterra');
  const agreeing = { name: 'near', published: 1.5, tolerance: { relative: 0.01 }, computed: 1.501 };
  const missing = {
    name: 'far away',
    published: 1,
    expected: 2,
    tolerance: { absolute: 0.5 },
    computed: 3,
    remark: 'why',
  };

  async function print(flags, ...computes) {
    const tables = computes.map((compute, at) => ({ title: `Table ${at + 1}`, compute }));
    vi.spyOn(paper, 'tables', 'get').mockReturnValue(tables);
    const write = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
    await papers([paper.name], flags);
    return write.mock.calls.map(([text]) => text).join('');
  }

  afterEach(() => {
    vi.restoreAllMocks();
    process.exitCode = undefined;
  });

  test('aligns the rows, goes on after a table that fails, and sets the status', async () => {
    const text = await print(
      {},
      () => Promise.reject(new Error('no start')),
      async () => [agreeing, missing],
    );
    expect(text.split('\n')).toEqual([
      `hermite-volterra: ${paper.citation}`,
      '',
      '  Table 1',
      '    FAILED: no start',
      '',
      '  Table 2',
      '              published  expected  computed  tolerance  verdict',
      '    near      1.5        -         1.501     1%         ok',
      '    far away  1          2         3         0.5        FAILED   why',
      '',
      '1 of 2 rows agree. Tables that could not be computed: 1.',
      '',
    ]);
    expect(process.exitCode).toBe(1);
  });

  test('prints JSON', async () => {
    expect(JSON.parse(await print({ json: true }, async () => [agreeing]))).toMatchObject({
      passed: true,
      papers: [{ name: paper.name, tables: [{ title: 'Table 1', rows: [{ ...agreeing, passed: true }] }] }],
    });
    expect(process.exitCode).toBeUndefined();
  });

  test('suggests a name', async () => {
    const error = await papers(['hermite-voltera'], {}).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(ModelError);
    expect(error.message).toMatch(/no paper "hermite-voltera". Did you mean "hermite-volterra"/);
  });
});
