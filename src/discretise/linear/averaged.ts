// The averaged form, for three axes that do not commute, where a product of three factors can be violently unstable.
//
// Each of the m axes takes the whole step as if the others acted as it does, and a balance b makes up the difference:
//   (I − γh·(m·K + potential))·δ = h·(m·K·u + potential·u + source + b).
// The increments are averaged, and each b moves by (mean − δ)/γh. This is Peaceman and Rachford's two-factor scheme
// on m copies of u held equal, so it is stable whatever the K are, has order 2, and keeps steady states exact.
import * as z from '../../../kernels/expr/complex.js';
import * as real from '../../../kernels/expr/real.js';
import type { Averaged, Vector } from '../../methods/split-system.js';
import { atTime, faceBox } from '../mesh.js';
import { END_TIME, type FieldKernels, IMPLICIT_STEP, implicitMatrix, type Launch, STEP } from './field-kernels.js';
import type { Scheme } from './scheme.js';
import { type AxisScheme, applyStencil, NOTHING, stencilOf, withEnds } from './stencil.js';

export interface AveragedForm extends Averaged {
  /** Sets the balances of a state from its values at time t. */
  start(u: Vector, t: number): void;
  /** They go wherever the state goes. */
  balancesOf(u: Vector): readonly Vector[];
}

async function axisKernels(
  own: AxisScheme,
  balance: z.Complex,
  scheme: Scheme,
  kernels: FieldKernels,
): Promise<{ rhs: Launch[]; sweep: Launch }> {
  const { axes, conditions, mesh, potential, source } = scheme;
  const { u, k } = kernels;
  const whole = stencilOf((key) => z.add(z.mul(axes.length, own.stiffness[key]), key === 'rowSum' ? potential : 0));
  const stiffness = withEnds(whole, conditions.along(own.axis, 'value'), () => NOTHING);
  const rate = z.add(applyStencil(stiffness, own.axis, u), source, balance);
  const rhs = [await kernels.map('right-hand side', 'k', z.mul(STEP, rate), [conditions.free])];
  for (const end of conditions.along(own.axis).filter(({ data }) => !z.isZero(data))) {
    const [gain, data] = [own.gains.get(end), mesh.sample(end.data)];
    const value = gain
      ? z.add(k, z.mul(real.mul(axes.length, STEP), z.mul(gain, data)))
      : z.sub(atTime(data, END_TIME), u);
    rhs.push(await kernels.map('boundary data', 'k', value, [faceBox(conditions.free, end)]));
  }
  return {
    rhs,
    sweep: await kernels.sweep(own.axis, implicitMatrix(own.mass, stiffness), k, 'k', kernels.solved),
  };
}

export async function averagedForm(scheme: Scheme, kernels: FieldKernels): Promise<AveragedForm> {
  const { axes, conditions } = scheme;
  const named = (prefix: string, vectors: readonly Vector[]): Record<string, Vector> =>
    Object.fromEntries(vectors.map((vector, at) => [prefix + at, vector]));
  // The last balance is minus the sum of the others: stored, its rounding would act as a source.
  const balances = axes.slice(1).map((_, at) => kernels.read(`balance${at}`));
  const increments = axes.map((_, at) => kernels.read(`increment${at}`));
  const mean = z.div(z.add(...increments), axes.length);

  const parts: { rhs: Launch[]; sweep: Launch; k: Vector }[] = [];
  for (const [at, own] of axes.entries()) {
    parts.push({
      ...(await axisKernels(own, balances[at] ?? z.neg(z.add(...balances)), scheme, kernels)),
      k: kernels.allocate(),
    });
  }
  const rebalance: Launch[] = [];
  for (const [at, balance] of balances.entries()) {
    const moved = z.add(balance, z.div(z.sub(mean, increments[at]), IMPLICIT_STEP));
    rebalance.push(await kernels.map('balance', `balance${at}`, moved, [conditions.free]));
  }
  const update = await kernels.map('mean increment', 'u', z.add(kernels.u, mean), [conditions.free]);

  const held = new Map<Vector, Vector[]>();
  const balancesOf = (u: Vector): Vector[] => {
    if (!held.has(u))
      held.set(
        u,
        balances.map(() => kernels.allocate()),
      );
    return held.get(u) as Vector[];
  };
  const shared = named(
    'increment',
    parts.map(({ k }) => k),
  );
  const bound = (u: Vector): Record<string, Vector> => ({ u, ...shared, ...named('balance', balancesOf(u)) });
  return {
    kind: 'averaged',
    balancesOf,
    start(u, t): void {
      // With no solve and a unit step, the increments are the axes' rates, and the balances come out as their gaps.
      const scalars = { t, end: t, h: 1, gammaH: 1 };
      for (const { rhs, k } of parts) for (const launch of rhs) launch({ ...bound(u), k }, scalars);
      for (const launch of rebalance) launch(bound(u), scalars);
    },
    step(u, { t, h, gamma, end }): void {
      const [vectors, scalars] = [bound(u), { t, h, end, gammaH: gamma * h }];
      for (const { rhs, sweep, k } of parts) for (const launch of [...rhs, sweep]) launch({ ...vectors, k }, scalars);
      for (const launch of [...rebalance, update]) launch(vectors, scalars);
    },
  };
}
