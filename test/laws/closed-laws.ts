// Closed systems keep their mass, and lossless ones their power. Equal spellings, swapped axes and mirrored axes give
// the same answer, and it is the right one.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { solve } from '../../src/index.js';
import { valuesOf } from '../support/models.js';
import { KINDS, modelOf, SPELLINGS, systemsOf } from './closed-models.js';

/** The parts of u, node by node, in the order that they have when no axis is moved. */
async function answerTo(model, { reversed = false, mirrored = false } = {}) {
  const planes = valuesOf(await solve(model));
  const axes = Object.values(model.grid);
  const places = axes.map(({ points, periodic, geometry }, at) => {
    const stride = axes.slice(at + 1).reduce((product, each) => product * each.points, 1);
    const image = (node) => (periodic ? (points - node) % points : points - 1 - node);
    return Array.from(
      { length: points },
      (_, node) => stride * (mirrored && geometry === 'cartesian' ? image(node) : node),
    );
  });
  const order = (reversed ? places.toReversed() : places).reduce((outer, inner) =>
    outer.flatMap((a) => inner.map((b) => a + b)),
  );
  return planes.flatMap((plane) => order.map((at) => plane[at] / model.parameters.U));
}

const gap = (a, b) => Math.max(...a.map((value, at) => Math.abs(value - b[at])));

/** Each holds for a kind of model, a system drawn for it and a spelling. */
const LAWS = {
  async 'the integral changes by that of the source alone'(kind, system, spelling) {
    const model = modelOf(kind, system, spelling);
    const { kept, supply } = (await solve(model)).series;
    expect(Math.abs((kept.at(-1) - model.time.to * supply[0]) / kept[0] - 1)).toBeLessThan(1e-12);
  },

  async 'the answer is the same however it is written'(kind, drawn) {
    const system = { ...drawn, time: { steps: 40 } };
    const [first, ...others] = Object.keys(SPELLINGS);
    const answer = await answerTo(modelOf(kind, system, first));
    for (const spelling of others)
      expect(gap(await answerTo(modelOf(kind, system, spelling)), answer), spelling).toBeLessThan(1e-11);
    const mirrored = await answerTo(modelOf(kind, system, first, { mirrored: true }), { mirrored: true });
    expect(gap(mirrored, answer), 'mirrored').toBeLessThan(1e-11);
    if (system.count === 1) return;
    // The order of the factors is part of the error in time, so the gap must fall with that. One in space would stay.
    const gaps = [];
    for (const steps of [40, 160]) {
      const answers = [false, true].map((reversed) =>
        answerTo(modelOf(kind, { ...drawn, time: { steps } }, first, { reversed }), { reversed }),
      );
      gaps.push(gap(...(await Promise.all(answers))));
    }
    expect(gaps[1], 'reversed').toBeLessThan(gaps[0] / 8 + 1e-11);
  },

  async 'a manufactured solution is approached at the order reported'(kind, drawn, spelling) {
    // The forcing is 0/0 at the centre of a radius.
    const first = ['cylindrical', 'spherical'].includes(drawn.first) ? 'walls' : drawn.first;
    const runs = [];
    // The errors of the walls and of the inside can partly cancel on one grid, so a line is doubled three times.
    const doublings = kind.fewestAxes ? 1 : 3;
    for (const points of [24, 24 * 2 ** doublings]) {
      const system = { ...drawn, first, points, count: kind.fewestAxes ?? 1, time: { steps: 100 } };
      runs.push((await solve(modelOf(kind, system, spelling, { forced: true }))).summary);
    }
    expect(Math.log2(runs[0].error.u.max / runs[1].error.u.max) / doublings).toBeGreaterThan(runs[1].spaceOrder - 0.5);
  },
};

/** `draws` gives the number of systems for each law, by its place in LAWS. */
export function testClosedLaws({ kinds = Object.keys(KINDS), draws, mostAxes, seed }) {
  for (const [which, [law, holds]] of Object.entries(LAWS).entries()) {
    for (const [at, name] of kinds.entries()) {
      test(`${name}: ${law}`, async () => {
        const given = [systemsOf(KINDS[name], mostAxes), fc.constantFrom(...Object.keys(SPELLINGS))];
        const property = fc.asyncProperty(...given, (system, spelling) => holds(KINDS[name], system, spelling));
        await fc.assert(property, { seed: seed + 100 * which + at, numRuns: draws[which], endOnFailure: true });
      });
    }
  }
}
