// Arithmetic on whole vectors, which knows nothing of the equations.
import * as real from '../../../kernels/expr/real.js';
import type { System, Vector } from '../../methods/system.js';
import type { KernelBuilder, Launch } from '../kernel-builder.js';
import { kept } from './evaluation.js';

/** With the output, these fit the bindings of any adapter. */
const TERMS_AT_ONCE = 5;
const [WEIGHTS, VECTORS] = ['w', 'x'].map((prefix) => Array.from({ length: TERMS_AT_ONCE }, (_, at) => prefix + at));

async function combination(builder: KernelBuilder, planes: number): Promise<System['combine']> {
  const kernels: Launch[] = [];
  for (let count = 1; count <= TERMS_AT_ONCE; count++) {
    // The first term is the large one, so it is added last.
    const term = (at: number, plane: number): real.Operand =>
      real.mul(real.scalar(WEIGHTS[at]), real.load(VECTORS[at], plane));
    const values = Array.from({ length: planes }, (_, plane) =>
      real.add(real.sum(Array.from({ length: count }, (_, at) => term(count - 1 - at, plane))), kept(plane)),
    );
    kernels.push(await builder.map('combination', 'out', values));
  }
  return (out, terms) => {
    let keep = 0;
    for (const [weight, vector] of terms) if (vector === out) keep += weight;
    const others = terms.filter(([, vector]) => vector !== out);
    for (let first = 0; first < others.length; first += TERMS_AT_ONCE) {
      const count = Math.min(TERMS_AT_ONCE, others.length - first);
      const [vectors, scalars]: [Record<string, Vector>, Record<string, number>] = [{ out }, { keep }];
      for (let at = 0; at < count; at++) {
        scalars[WEIGHTS[at]] = others[first + at][0];
        vectors[VECTORS[at]] = others[first + at][1];
      }
      kernels[count - 1](vectors, scalars);
      keep = 1;
    }
  };
}

export async function vectorKernels(
  builder: KernelBuilder,
  planes: number,
): Promise<Pick<System, 'combine' | 'componentwise' | 'largest'>> {
  const combine = await combination(builder, planes);
  const eachPlane = Array.from({ length: planes }, (_, plane) => plane);
  let scratch: Vector | undefined;
  return {
    combine,
    async componentwise(count, formula) {
      const names = VECTORS.slice(0, count);
      const values = eachPlane.map((plane) => formula(names.map((name) => real.load(name, plane))));
      const launch = await builder.map('formula', 'out', values);
      scratch ??= builder.allocate();
      const spare = scratch;
      return (out, inputs, scalars) => {
        // A GPU cannot bind one buffer under two names if it writes to either.
        const into = inputs.includes(out) ? spare : out;
        launch({ out: into, ...Object.fromEntries(names.map((name, at) => [name, inputs[at]])) }, scalars);
        if (into !== out) combine(out, [[1, into]]);
      };
    },
    async largest() {
      const sizes = eachPlane.map((plane) => real.abs(real.load('v', plane)));
      const launch = await builder.reduce('largest component', real.largest(sizes));
      return (v) => launch({ v });
    },
  };
}
