import { readFileSync } from 'node:fs';
import { loadModel, solve } from '../../src/index.js';

const REFERENCES = JSON.parse(readFileSync(new URL('../general/fixtures/references.json', import.meta.url), 'utf8'));

/** The node of each reference value. */
const NODES = {
  burgers: (j) => [16 * j],
  medakzo: (j) => [j + 1],
  'sine-gordon': (j) => [(j + 1) % 64],
  plate: (j) => [1 + (j % 8), 1 + Math.floor(j / 8)],
};

export async function runBuiltIn(name, solver, time = undefined) {
  const model = await loadModel(name);
  return solve({
    ...model,
    time: time ? { to: model.time.to, ...time } : model.time,
    solver: { ...model.solver, ...solver },
  });
}

/** The largest error in one field, and the largest reference value. */
export function againstReference(name, { fields }, field) {
  const values = REFERENCES[name][field];
  const errors = values.map((value, j) => Math.abs(fields[field].get(...NODES[name](j)) - value));
  return { error: Math.max(...errors), largest: Math.max(...values.map(Math.abs)) };
}

/** Over all the fields, as a share of the largest reference value. */
export function referenceError(name, result) {
  const all = Object.keys(result.fields).map((field) => againstReference(name, result, field));
  return Math.max(...all.map(({ error }) => error)) / Math.max(...all.map(({ largest }) => largest));
}
