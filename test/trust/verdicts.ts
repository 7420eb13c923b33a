// What the tests of `verify` share.
import { expect } from 'vitest';
import { variantOf } from '../../src/cli/study-model.js';
import { solverOf } from '../../src/cli/verify-action.js';
import { reportVerdict } from '../../src/cli/verify-report.js';
import { parseModel } from '../../src/index.js';
import { verifyModel } from '../../src/study/verify/verify.js';

export const rod = (equations, u, condition, time, rest = {}) => ({
  grid: { x: { from: 0, to: 1, points: 17 } },
  equations,
  initial: { u },
  boundary: { all: condition },
  time,
  ...rest,
});

/** `tamper` may change each result, given its settings. */
export async function verdictOn(given, options = {}, tamper = () => {}) {
  const model = variantOf(parseModel(JSON.stringify(given)), []);
  const [solver, results] = [solverOf(model, { isTTY: false, write: () => true }), []];
  const recording = async (assignments) => {
    const result = await solver(assignments);
    tamper(result, assignments);
    results.push(result);
    return result;
  };
  const verdict = await verifyModel(model, recording, options);
  return { ...verdict, base: results[0], report: reportVerdict(verdict, []) };
}

/** So that `verify` has only itself to rely on. */
export const unwarned = ({ summary }) => summary.warnings.splice(0);

export function expectDoubted(verdict, reason, leastError) {
  expect(verdict).toMatchObject({ established: false, converging: false, limitedBy: null, advice: { settings: null } });
  expect(verdict.doubts.join()).toMatch(reason);
  expect(verdict.error).toBeGreaterThanOrEqual(leastError);
  expect(verdict.report).toMatch(reason);
  expect(verdict.report).not.toMatch(/converging|estimated error|total +\d/);
}
