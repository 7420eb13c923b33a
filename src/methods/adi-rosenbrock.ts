// The one-stage Rosenbrock scheme with γ = 1/2, in alternating directions:
//
//   (M − γhJ)·δ = h·F(t + h/2, u),   u ← u + δ.
//
// It has order 2 and is stable at any step, but leaves the finest modes undamped. The source goes inside the solve:
// the paper adds it afterwards, which gives order 1. Solving for δ, not for the new u, is what keeps f32 from drifting.
//
// S. V. Miginsky, "An effective numerical scheme for parabolic partial differential equations", Budker INP 2011-25.
import type { Factorised, Method, PerAxis, System } from './system.js';

const gamma = 1 / 2;

function factorisedStep(form: Factorised, system: System): Method['step'] {
  const k = system.createVector();
  return (u, from, h) => {
    const t = from + h / 2;
    form.rhs(k, u, { t, h });
    form.solveAndAdd(u, k, { t, h, gamma, end: from + h });
  };
}

/** Each axis in turn, which is unitary for an imaginary coefficient. Axes that do not commute go there and back (Strang). */
function perAxisStep({ axes, commute }: PerAxis): Method['step'] {
  const last = axes.length - 1;
  const out = axes.map((_, axis) => ({ axis, share: commute || axis === last ? 1 : 1 / 2 }));
  const passes = commute ? out : [...out, ...out.slice(0, last).reverse()];
  return (u, from, h) => {
    const lead = axes.map(() => -h / 2);
    for (const { axis, share } of passes) {
      lead[axis] += (share * h) / 2;
      axes[axis](u, { t: from + h / 2, h: share * h, gamma, lead });
      lead[axis] += (share * h) / 2;
    }
  };
}

export function adiRosenbrock(system: System): Method {
  const { form, pointwise } = system;
  const implicitStep = form.kind === 'factorised' ? factorisedStep(form, system) : perAxisStep(form);
  return {
    name: 'adi-rosenbrock',
    order: 2,
    step(u, from, h): void {
      const half = { t: from + h / 2, h: h / 2 };
      pointwise?.opening(u, half);
      implicitStep(u, from, h);
      pointwise?.closing(u, half);
      system.constrain(u, from + h);
    },
  };
}
