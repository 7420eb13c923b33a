// The factorised form: (Mx − γhKx)(My − γhKy)(Mz − γhKz)·δ = h·F, with the potential in the last factor.
import * as z from '../../kernels/expr/complex.js';
import * as real from '../../kernels/expr/real.js';
import type { Factorised } from '../methods/system.js';
import { TIME } from '../model/calculus.js';
import type { Condition } from './boundary.js';
import { type FieldKernels, IMPLICIT_STEP, type Launch, STEP } from './kernels.js';
import { dependsOnTime, faceBox } from './mesh.js';
import { closureWeight, normalPartData } from './numerov.js';
import type { Scheme } from './scheme.js';
import type { Splitting } from './splitting.js';
import { type AxisScheme, applyStencil, IDENTITY, neighbour, type Stencil, stencilOf, withEnds } from './stencil.js';

export function implicitMatrix({ mass, stiffness }: AxisScheme): Stencil {
  return stencilOf((key) => z.sub(mass[key], z.mul(IMPLICIT_STEP, stiffness[key])));
}

function applyAll(axes: readonly AxisScheme[], stencil: (axis: AxisScheme) => Stencil, value: z.Complex): z.Complex {
  return axes.reduceRight((inner, each) => applyStencil(stencil(each), each.axis, inner), value);
}

function factors({ axes, conditions }: Scheme, potential: z.Complex): Map<AxisScheme, Stencil> {
  const last = axes[axes.length - 1];
  const { axis, mass } = last;
  const massTimesPotential = withEnds(
    {
      lower: z.mul(mass.lower, neighbour(potential, axis, -1)),
      upper: z.mul(mass.upper, neighbour(potential, axis, 1)),
      rowSum: applyStencil(mass, axis, potential),
    },
    conditions.values.filter((end) => end.axis === axis),
    () => ({ ...IDENTITY, rowSum: z.ZERO }),
  );
  const withPotential = { ...last, stiffness: stencilOf((key) => z.add(last.stiffness[key], massTimesPotential[key])) };
  return new Map(axes.map((each) => [each, implicitMatrix(each === last ? withPotential : each)]));
}

/** What the data of a slope condition add to F at its face. */
function slopeForcing(end: Condition, { axes, mesh, operator, problem, spaceOrder }: Scheme): z.Complex {
  const gain = axes.find(({ axis }) => axis === end.axis)?.gains.get(end) as z.Complex;
  const closure =
    spaceOrder === 4 && !z.isZero(gain)
      ? z.mul(closureWeight(end), normalPartData(end, operator, problem.calculus))
      : z.ZERO;
  const tangential = axes.filter(({ axis }) => axis !== end.axis);
  return applyAll(tangential, ({ mass }) => mass, z.add(z.mul(gain, mesh.sample(end.data)), mesh.sample(closure)));
}

export async function factorisedForm(
  scheme: Scheme,
  { threeWaveFactors }: Splitting,
  kernels: FieldKernels,
): Promise<Factorised> {
  const { axes, conditions } = scheme;
  const { u, k, solved } = kernels;
  const potential = threeWaveFactors ? z.ZERO : scheme.potential;
  const matrices = factors(scheme, potential);
  const massOf = ({ mass }: AxisScheme): Stencil => mass;
  const spare = kernels.read('spare');
  let usesSpare = false;

  const rhs: Launch[] = [];
  let pointwise = z.add(z.mul(potential, u), scheme.source);
  if (scheme.spaceOrder === 4 && !z.isZero(pointwise)) {
    // The masses read it at up to 27 nodes, so it is evaluated once and stored.
    rhs.push(await kernels.map('pointwise terms', 'spare', pointwise));
    [pointwise, usesSpare] = [spare, true];
  }
  const terms = axes.map((own) =>
    applyAll(
      axes.filter((each) => each !== own),
      massOf,
      applyStencil(own.stiffness, own.axis, u),
    ),
  );
  // With this term of order h², a step is the product of three Cayley transforms, and cannot amplify.
  if (threeWaveFactors)
    terms.push(
      z.mul(
        real.square(real.div(STEP, 2)),
        applyAll(axes, ({ stiffness }) => stiffness, u),
      ),
    );
  rhs.push(
    await kernels.map('right-hand side', 'k', z.mul(STEP, z.add(...terms, applyAll(axes, massOf, pointwise))), [
      conditions.free,
    ]),
  );
  for (const end of conditions.slopes) {
    const forcing = slopeForcing(end, scheme);
    if (z.isZero(forcing)) continue;
    rhs.push(await kernels.map('slope data', 'k', z.add(k, z.mul(STEP, forcing)), [faceBox(conditions.free, end)]));
  }

  const solve: Launch[] = [];
  const boundaryValue = conditions.atFixedNodes(({ data }) => data);
  const outside = z.sub(scheme.potential, potential);
  if (dependsOnTime(boundaryValue) || (!z.isZero(boundaryValue) && !z.isZero(outside))) {
    // Fixed nodes have identity rows, so giving them the factors applied to their known increment makes every sweep
    // end on the right values. Giving them the increment itself would cost an order.
    const atEnd = z.mapParts(boundaryValue, real.substitution(new Map([[TIME, real.scalar('end')]])));
    const beforeClosingHalf = z.mul(atEnd, z.expm1(z.mul(real.div(STEP, -2), outside)));
    solve.push(
      await kernels.map('boundary increment', 'spare', z.add(z.sub(atEnd, u), beforeClosingHalf), conditions.fixed),
    );
    solve.push(
      await kernels.map(
        'boundary rows',
        'k',
        applyAll(axes, (each) => matrices.get(each) as Stencil, spare),
        conditions.fixed,
      ),
    );
    usesSpare = true;
  }
  for (const [each, matrix] of matrices) {
    const [output, result] = each === axes.at(-1) ? ['u', z.add(u, solved)] : ['k', solved];
    solve.push(await kernels.sweep(each.axis, matrix, k, output, result));
  }

  const extra: Record<string, object> = usesSpare ? { spare: kernels.allocate() } : {};
  return {
    kind: 'factorised',
    rhs(k, u, { t, h }): void {
      for (const launch of rhs) launch({ k, u, ...extra }, { t, h });
    },
    solveAndAdd(u, k, { t, h, gamma, end }): void {
      for (const launch of solve) launch({ k, u, ...extra }, { t, h, end, gammaH: gamma * h });
    },
  };
}
