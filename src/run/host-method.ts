// A method that runs on the host's arrays, as one whose state is in the buffers of the cpu back end.
import type { GridEquations } from '../discretise/host/grid-equations.js';
import { type HostSystem, hostSystem } from '../methods/host-system.js';
import type { Method } from '../methods/system.js';
import type { Plan, View } from './plan.js';

export async function hostMethod(
  equations: GridEquations,
  views: readonly View[],
  isAdaptive: boolean,
  create: (system: HostSystem) => Promise<Method>,
): Promise<Pick<Plan, 'method' | 'expect'>> {
  const { numbering, size } = equations;
  const accuracies = { rtol: 0, atol: new Float64Array(isAdaptive ? size : 0) };
  const inner = await create(hostSystem(equations, isAdaptive ? accuracies : undefined));
  const [u, result, check] = [0, 1, 2].map(() => new Float64Array(size));
  const attempt: Method['attempt'] = ([state], [toResult], [toCheck], from, h) => {
    numbering.read(u, state);
    inner.attempt?.([u], [result], [check], from, h);
    numbering.write(toResult, result);
    numbering.write(toCheck, check);
  };
  const stride = size / numbering.nodes;
  return {
    method: {
      order: inner.order,
      estimatePower: inner.estimatePower,
      step([state], from, h): void {
        numbering.read(u, state);
        inner.step([u], from, h);
        numbering.write(state, u);
      },
      remember: (memory) => inner.remember(memory),
      attempt: inner.attempt && attempt,
      accept: inner.accept?.bind(inner),
      stableStep: inner.stableStep?.bind(inner),
      restart: inner.restart?.bind(inner),
      keepsFactors: inner.keepsFactors?.bind(inner),
    },
    expect(atols, rtol): void {
      accuracies.rtol = rtol;
      for (const [at, { plane, planes }] of views.entries())
        for (let first = plane; first < plane + planes; first++)
          for (let i = first; i < size; i += stride) accuracies.atol[i] = atols[at];
    },
  };
}
