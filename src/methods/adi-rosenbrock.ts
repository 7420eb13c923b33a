// The one-stage Rosenbrock scheme with γ = 1/2, in alternating directions:
//
//   (M − γhJ)·δ = h·F(t + h/2, u),   u ← u + δ.
//
// It has order 2 and is stable at any step, but leaves the finest modes undamped. The source goes inside the solve:
// the paper adds it afterwards, which gives order 1. Solving for δ, not for the new u, is what keeps f32 from drifting.
//
// S. V. Miginsky, "An effective numerical scheme for parabolic partial differential equations", Budker INP 2011-25.
import type { ImplicitStage, Method, PerAxis, System, Vector } from './system.js';

const gamma = 1 / 2;

type Step = (u: Vector, stage: ImplicitStage) => void;

/** Each axis in turn, which is unitary for an imaginary coefficient. Axes that do not commute go there and back (Strang). */
function perAxisStep({ axes, commute }: PerAxis): Step {
  const last = axes.length - 1;
  const out = axes.map((advance, axis) => ({ advance, share: commute || axis === last ? 1 : 1 / 2 }));
  const passes = commute ? out : [...out, ...out.slice(0, last).reverse()];
  return (u, stage) => {
    for (const { advance, share } of passes) advance(u, { ...stage, h: share * stage.h });
  };
}

function implicitStep({ form, createVector }: System): Step {
  if (form.kind === 'per-axis') return perAxisStep(form);
  if (form.kind === 'averaged') return form.step;
  const k = createVector();
  return (u, stage) => {
    form.rhs(k, u, stage);
    form.solveAndAdd(u, k, stage);
  };
}

export function adiRosenbrock(system: System): Method {
  const advance = implicitStep(system);
  return {
    name: 'adi-rosenbrock',
    order: 2,
    step(u, from, h): void {
      const [t, end] = [from + h / 2, from + h];
      system.pointwise?.(u, { t, h: h / 2 });
      advance(u, { t, h, gamma, end });
      system.pointwise?.(u, { t, h: h / 2 });
      system.constrain(u, end);
    },
  };
}
