import * as z from '../../kernels/expr/complex.js';
import { scalarEvaluator } from '../../kernels/expr/evaluate.js';
import { nodesOf, Uses } from '../../kernels/expr/node.js';
import type { Analysis } from '../discretise/analysis.js';
import type { Problem } from '../model/problem.js';

const SAMPLES = 2048;

/** The times inside the run at which `values` jump through a switch on time alone, such as if(t < 5, ...). */
export function jumpTimes(values: readonly z.Complex[], { findings, time: { from, to } }: Problem): number[] {
  const switches = nodesOf(z.parts(...values)).filter(
    (expr) => findings.jumps.has(expr) && expr.uses === Uses.scalar && expr.axes === 0,
  );
  const margin = 1e-12 * (to - from);
  const times: number[] = [];
  for (const expr of switches) {
    const at = (t: number): number => scalarEvaluator({ t })(expr);
    const sample = (which: number): number => from + margin + ((to - from - 2 * margin) * which) / SAMPLES;
    for (let which = 0; which < SAMPLES; which++) {
      let [before, after] = [sample(which), sample(which + 1)];
      if (at(before) === at(after)) continue;
      for (let round = 0; round < 60; round++) {
        const middle = (before + after) / 2;
        [before, after] = at(middle) === at(before) ? [middle, after] : [before, middle];
      }
      times.push(before);
    }
  }
  return times.sort((a, b) => a - b);
}

export function jumpsOf({ problem, evolutions, ends, calculus }: Analysis): {
  inEquation: number[];
  inBoundary: number[];
} {
  return {
    inEquation: jumpTimes(
      evolutions.map(({ rate }) => calculus.expand(rate)),
      problem,
    ),
    inBoundary: jumpTimes(
      ends.map(({ data }) => data),
      problem,
    ),
  };
}
