import { openCpu } from '../../kernels/cpu/backend.js';
import { Analysis } from '../../src/discretise/analysis.js';
import { Components } from '../../src/discretise/general/components.js';
import { generalSystem } from '../../src/discretise/general/grid-system.js';
import { spaceOrderOf } from '../../src/discretise/general/order.js';
import { SemiDiscrete } from '../../src/discretise/general/semi-discrete.js';
import { readProblem } from '../../src/model/problem.js';

/** A model's System on the cpu, with vectors moved in and out as flat arrays, plane after plane. */
export async function systemOf(model) {
  const analysis = new Analysis(await readProblem(model));
  const { shape } = analysis.mesh;
  const backend = await openCpu(shape, 'f64');
  const equations = new SemiDiscrete(analysis, spaceOrderOf(analysis), new Components(analysis, true));
  const system = await generalSystem(equations, backend, 1);
  const [planes, nodes] = [equations.components.all.length, shape[1] * shape[2]];
  const vectorOf = (values) => {
    const vector = system.createVector();
    const row = (j) => (_, plane) => values.slice(plane * nodes + j * shape[2]).slice(0, shape[2]);
    vector.write((accept) => {
      for (let j = 0; j < shape[1]; j++) accept(Array.from({ length: planes }, row(j)), 0, j);
    });
    return vector;
  };
  const read = async (vector) => (await vector.read()).flatMap((plane) => [...plane]);
  return { system, equations, backend, size: planes * nodes, vectorOf, read };
}
