// Steps of the pointwise terms that make a wave equation nonlinear, or couple it to others. Both ways keep the power.
//
// Where each term is its own field times a function of the moduli, as Kerr's is, the step is an exponential. Otherwise
// it is the implicit midpoint rule, which keeps every quadratic invariant.
import type { Backend } from '../../../kernels/backend.js';
import * as block from '../../../kernels/expr/block.js';
import * as z from '../../../kernels/expr/complex.js';
import type { Expr } from '../../../kernels/expr/node.js';
import * as real from '../../../kernels/expr/real.js';
import type { Stage } from '../../methods/split-system.js';
import type { State } from '../../methods/system.js';
import type { Analysis } from '../analysis.js';
import { KernelBuilder, type Launch } from '../kernel-builder.js';
import { areEqual } from '../terms.js';
import { conditionsOf } from './boundary.js';
import { STEP } from './field-kernels.js';
import type { Separated } from './separate.js';

/** From no change at all, this many reach rounding for any step that is short enough to be accurate. */
const NEWTON_ROUNDS = 5;
const HAS_GUESS = real.scalar('hasGuess');

class Interaction {
  readonly symbols: readonly z.Complex[];
  private readonly terms: readonly z.Complex[];

  constructor(
    fields: readonly Separated[],
    private readonly analysis: Analysis,
  ) {
    this.symbols = fields.map(({ linear }) => analysis.calculus.jet(linear.field.name));
    this.terms = fields.map(({ interaction }) => interaction);
  }

  at(value: z.Complex, fields: readonly z.Complex[]): z.Complex {
    return this.analysis.calculus.replace(
      value,
      ({ symbol }) => fields[this.symbols.findIndex((each) => z.same(each, symbol))],
    );
  }

  /** Undefined unless the terms are potentials times their fields. */
  exponentialChanges(): z.Complex[] | undefined {
    const { symbols, terms } = this;
    const { calculus, glance } = this.analysis;
    const potentialsAt = (moduli: readonly Expr[]): z.Complex[] =>
      terms.map((term, at) => z.select(moduli[at], z.div(this.at(term, moduli.map(z.lift)), moduli[at]), 0));
    const moduli = symbols.map(z.abs);
    const first = potentialsAt(moduli);
    const holds = (term: z.Complex, at: number): boolean =>
      areEqual(term, z.mul(first[at], symbols[at]), calculus, glance);
    if (symbols.some(z.isReal) || !terms.every(holds)) return undefined;
    const midway = moduli.map((modulus, at) =>
      real.mul(modulus, real.apply('exp', real.mul(real.div(STEP, 2), first[at].re))),
    );
    return potentialsAt(midway).map((potential, at) => z.mul(z.expm1(z.mul(STEP, potential)), symbols[at]));
  }

  /** One round of Newton's method on δ = h·N(u + δ/2). */
  improvedChanges(guesses: readonly z.Complex[]): z.Complex[] {
    const { symbols, terms } = this;
    const flat = (values: readonly z.Complex[]): z.Complex[] =>
      values.flatMap((value, at) => z.toPlanes(value, z.isReal(symbols[at]) ? 1 : 2).map(z.lift));
    const middle = symbols.map((symbol, at) => z.add(symbol, z.mul(0.5, guesses[at])));
    const slopes = flat(terms).map((term) =>
      flat(symbols).map((leaf) => this.at(this.analysis.calculus.partial(term, leaf), middle)),
    );
    const matrix = block.sub(block.identity(slopes.length), block.scale(real.div(STEP, 2), slopes));
    const misses = flat(terms.map((term, at) => z.sub(z.mul(STEP, this.at(term, middle)), guesses[at])));
    const corrections = block.mul(block.invert(matrix), block.column(misses)).map(([{ re }]) => re);
    return guesses.map((guess, at) =>
      z.add(
        guess,
        z.fromPlanes(z.isReal(symbols[at]) ? 1 : 2, () => corrections.shift() as Expr),
      ),
    );
  }
}

export async function interactionStep(
  fields: readonly Separated[],
  analysis: Analysis,
  backend: Backend,
): Promise<(state: State, stage: Stage) => void> {
  const interaction = new Interaction(fields, analysis);
  const planes = fields.map(({ linear }) => linear.field.planes);
  const builder = new KernelBuilder(
    backend,
    planes.reduce((a, b) => a + b),
  );
  builder.hold('change');
  const values = planes.map((count, at) => z.load(`u${at}`, builder.declare(`u${at}`, { planes: count }).planes));
  let plane = 0;
  const stored = planes.map((count) => z.fromPlanes(count, () => real.load('change', plane++)));

  const exponential = interaction.exponentialChanges();
  const changes = (
    exponential ?? interaction.improvedChanges(stored.map((change) => z.select(HAS_GUESS, change, 0)))
  ).map((change, at) =>
    conditionsOf(fields[at].linear.field.name, analysis).zeroAtFixedNodes(
      analysis.mesh.sample(interaction.at(change, values)),
    ),
  );
  const isInPlace = exponential && fields.length === 1;
  const find = isInPlace
    ? undefined
    : await builder.map(
        'interaction',
        'change',
        changes.flatMap((change, at) => z.toPlanes(change, planes[at])),
      );
  const updates: Launch[] = [];
  for (const [at, value] of values.entries()) {
    updates.push(
      await builder.map(
        'interaction step',
        `u${at}`,
        z.toPlanes(z.add(value, (find ? stored : changes)[at]), planes[at]),
      ),
    );
  }
  return (state, { t, h }) => {
    const vectors = Object.fromEntries(planes.map((_, at) => [`u${at}`, state[at]]));
    for (let round = 0; round < (exponential ? 1 : NEWTON_ROUNDS); round++) find?.(vectors, { t, h, hasGuess: round });
    for (const update of updates) update(vectors, { t, h });
  };
}
