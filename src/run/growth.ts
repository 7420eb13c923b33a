// Finds steps that are too long for the growth that the pointwise terms cause. A linearly implicit step does not
// overflow there, as an explicit one would: its factor passes through singular, and it comes out finite and wrong.
import * as block from '../../kernels/expr/block.js';
import * as z from '../../kernels/expr/complex.js';
import type { Expr } from '../../kernels/expr/node.js';
import * as real from '../../kernels/expr/real.js';
import type { Analysis } from '../discretise/analysis.js';
import { isOn } from '../discretise/mesh.js';
import { axesOfJet } from '../model/calculus.js';

/** Rates of growth, in units of 1/h. From the second, u′ = u³ is infinite within the step. */
export const Growth = { doubtful: 1, fatal: 1.5 };

export interface GrowthTest {
  readonly field: string;
  /** An expression in the fields: 1 where some rate of growth exceeds 1/c. */
  exceeds(c: real.Operand): Expr;
}

/** One for each group of fields that feed each other. */
export function growthTests(analysis: Analysis): GrowthTest[] {
  const { calculus, evolutions, ends } = analysis;
  const parts = evolutions.flatMap(({ field, rate }) => {
    const pointwise = calculus.replace(rate, (each) =>
      each.kind === 'jet' && axesOfJet(each).length === 0 ? undefined : z.ZERO,
    );
    return (['re', 'im'] as const)
      .slice(0, field.planes)
      .map((part) => ({ field, part, rate: z.complex(pointwise[part]) }));
  });
  const factor = (c: real.Operand): block.Block =>
    parts.map((row) =>
      parts.map(({ field, part }) => {
        const by = (...time: 'time'[]): z.Complex =>
          calculus.partial(row.rate, z.complex(calculus.jet(field.name, time)[part]));
        const entry = z.add(z.mul(c, by()), field.velocity ? by('time') : 0);
        return z.sub(Number(field === row.field && part === row.part), z.mul(row.field.velocity ? c : 1, entry));
      }),
    );
  const fill = block.fillOf(factor(real.scalar('c')));
  const groups = fill
    .map((row, i) => [...row.keys()].filter((j) => row[j] && fill[j][i]))
    .filter(([first], i) => first === i);
  return groups.map((group) => ({
    field: parts[group[0]].field.name,
    exceeds(c): Expr {
      const own = block.pick(factor(c), group, group);
      // Either shows an eigenvalue past 0; the trace also finds a pair of them.
      const least = real.apply('min', block.determinant(own).re, real.sum(own.map((row, at) => row[at].re)));
      const fixed = ends.filter(
        ({ field, order }) => order === 0 && group.some((at) => parts[at].field.name === field),
      );
      return fixed.reduce((rest, end) => real.select(isOn(end), 0, rest), real.apply('lessEqual', least, 0));
    },
  }));
}
