// Runs that differ from the model's own in a way that no refinement does. Nested runs can all miss the same thing.
import { formatNumber } from '../../errors.js';
import type { Witness } from '../kinds/kind.js';
import { type Doubt, exceeds } from './doubts.js';
import { isResult, type Runs } from './runs.js';
import { distance, sampleOf } from './samples.js';

const IN_F64: Witness = {
  settings: { 'solver.precision': 'f64', 'solver.backend': 'cpu' },
  name: 'the same run in f64',
  meaning: 'Rounding in f32 has spoilt every run alike. Use f64',
};

async function differences({ settings }: Witness, runs: Runs): Promise<[field: string, difference: number][]> {
  const { base } = runs;
  const other = await runs.attempt(settings);
  if (!isResult(other)) return [];
  return Object.keys(base.fields).map((field) => [field, distance(sampleOf(base, field), sampleOf(other, field))]);
}

/**
 * No witness is coarser than the model's own run, so it differs from that by little more than the error of it.
 * `errors` are the estimates, by field. One of rounding may be raised to what was measured.
 */
export async function witnessDoubts(
  witnesses: readonly Witness[],
  runs: Runs,
  errors: Record<string, number>,
): Promise<Doubt[]> {
  const doubts: Doubt[] = [];
  for (const witness of [...witnesses, ...(runs.base.summary.precision === 'f32' ? [IN_F64] : [])]) {
    for (const [field, seen] of await differences(witness, runs)) {
      if (exceeds(seen, errors[field], runs.base)) {
        const reason = `${witness.name} differs by ${formatNumber(seen, 2)}, far more than the refined runs do. ${witness.meaning}`;
        doubts.push({ fields: [field], seen, reason });
      } else if (witness === IN_F64) errors[field] = Math.max(errors[field], seen);
    }
  }
  return doubts;
}
