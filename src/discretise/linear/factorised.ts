// The factorised form: (Mx − γhKx)(My − γhKy)(Mz − γhKz)·δ = h·F.
import { inSlabs } from '../../../kernels/backend.js';
import * as z from '../../../kernels/expr/complex.js';
import type { Factorised } from '../../methods/split-system.js';
import { SlopeTerms, valueCorrection } from './boundary-terms.js';
import { type Factors, factorsOf, tripleFactor } from './factors.js';
import { type FieldKernels, type Launch, STEP } from './field-kernels.js';
import type { Scheme } from './scheme.js';
import type { Splitting } from './splitting.js';
import { type AxisScheme, applyAll, applyStencil, throughMasses } from './stencil.js';

/** Each axis's K, through the masses of the others. */
export function applyAxes(axes: readonly AxisScheme[], value: z.Complex): z.Complex {
  const terms = axes.map((own) =>
    throughMasses(
      axes.filter((each) => each !== own),
      applyStencil(own.stiffness, own.axis, value),
    ),
  );
  return z.add(...terms);
}

async function interiorRhs(
  { axes, conditions, source, spaceOrder }: Scheme,
  factors: Factors,
  kernels: FieldKernels,
): Promise<Launch[]> {
  const { u } = kernels;
  const pointwise = z.add(z.mul(factors.inside, u), source);
  // The masses read it at up to 27 nodes, so it is evaluated once and stored.
  const isStored = spaceOrder === 4 && !z.isZero(pointwise);
  const store = isStored ? [await kernels.map('pointwise terms', 'spare', pointwise)] : [];
  const terms = [applyAxes(axes, u), throughMasses(axes, isStored ? kernels.spare : pointwise)];
  const triple = factors.hasTripleTerm ? z.mul(2, applyAll(axes, tripleFactor, u)) : 0;
  return [
    ...store,
    await kernels.map('right-hand side', 'k', z.add(z.mul(STEP, z.add(...terms)), triple), [conditions.free]),
  ];
}

export async function factorisedRhs(
  scheme: Scheme,
  factors: Factors,
  kernels: FieldKernels,
): Promise<Factorised['rhs']> {
  const launches = await interiorRhs(scheme, factors, kernels);
  for (const end of scheme.conditions.slopes)
    launches.push(...(await new SlopeTerms(end, scheme, factors, kernels).forRhs()));
  return (k, u, { t, h }) => {
    for (const launch of launches) launch({ k, u }, { t, h });
  };
}

export async function factorisedForm(scheme: Scheme, splitting: Splitting, kernels: FieldKernels): Promise<Factorised> {
  const { u, k, solved } = kernels;
  const factors = factorsOf(scheme, splitting);
  const rhs = await factorisedRhs(scheme, factors, kernels);
  const solve = await valueCorrection(scheme, factors, kernels);
  for (const end of scheme.conditions.slopes)
    solve.push(...(await new SlopeTerms(end, scheme, factors, kernels).forSolve()));
  const laterSweeps: Launch[] = [];
  for (const each of scheme.axes) {
    const [output, result] = each === scheme.axes.at(-1) ? ['u', z.add(u, solved)] : ['k', solved];
    const sweep = await kernels.sweep(each.axis, factors.matrix(each), k, output, result);
    (each === scheme.axes[0] ? solve : laterSweeps).push(sweep);
  }
  return {
    kind: 'factorised',
    rhs,
    solveAndAdd(u, k, { t, h, gamma, end }): void {
      const run = (launches: readonly Launch[]): void => {
        for (const launch of launches) launch({ k, u }, { t, h, end, gammaH: gamma * h });
      };
      run(solve);
      inSlabs(kernels.backend, () => run(laterSweeps));
    },
  };
}
