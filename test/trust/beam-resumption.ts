// A beam that is saved and loaded on its way must end as one that is not.
import { deepStrictEqual } from 'node:assert';
import { join } from 'node:path';
import { expect } from 'vitest';
import { setUp } from '../../src/run/simulation.js';
import { Checkpoint } from '../../src/store/checkpoint-reader.js';
import { writeCheckpoint } from '../../src/store/checkpoint-writer.js';
import { emptyFolder } from '../support/command.js';

/** It is broken after each number of steps in `legs`, and must give the `warning` either way. */
export async function expectSameWhenResumed(model, legs, warning) {
  const file = join(emptyFolder(), 'checkpoint.bin');
  const outcome = async (isBroken) => {
    let simulation = await setUp(model);
    for (const steps of legs) {
      await simulation.advance({ steps });
      if (!isBroken) continue;
      await writeCheckpoint(file, simulation, { model: '' });
      simulation.dispose();
      simulation = await setUp(model);
      await new Checkpoint(file, '').loadInto(simulation, false);
    }
    await simulation.advance();
    const { fields, summary } = await simulation.result();
    simulation.dispose();
    expect(summary.warnings.join()).toMatch(warning);
    return { fields, warnings: summary.warnings };
  };
  deepStrictEqual(await outcome(true), await outcome(false));
}
