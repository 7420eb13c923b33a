// The one-stage Rosenbrock scheme with γ = 1/2, in alternating directions:
//
//   (M − γhJ)·δ = h·F(t + h/2, u),   u ← u + δ.
//
// It has order 2 and is stable at any step, but leaves the finest modes undamped. The source goes inside the solve:
// the paper adds it afterwards, which gives order 1. Solving for δ, not for the new u, is what keeps f32 from drifting.
//
// S. V. Miginsky, "An effective numerical scheme for parabolic partial differential equations", Budker INP 2011-25.
import { nothing } from '../memory.js';
import type { ImplicitStage, PerAxis, SplitSystem, Stage } from './split-system.js';
import { type Method, momentsOf, type State, type System, type Vector } from './system.js';

const gamma = 1 / 2;

type Step = (u: Vector, stage: ImplicitStage) => void;

/** Each axis in turn, which is unitary for an imaginary coefficient. Axes that do not commute go there and back (Strang). */
function perAxisStep({ axes, commute, inParts }: PerAxis): Step {
  const last = axes.length - 1;
  const [first, ...out] = axes.map((advance, axis): Step => {
    const share = commute || axis === last ? 1 : 1 / 2;
    return (u, stage) => advance(u, { ...stage, h: share * stage.h });
  });
  const others = commute ? out : [...out, ...out.slice(0, -1).reverse()];
  return (u, stage) => {
    first(u, stage);
    inParts(() => {
      for (const pass of others) pass(u, stage);
    });
    if (!commute && last > 0) first(u, stage);
  };
}

function implicitStep({ form, createVector, constrain }: SplitSystem): Step {
  if (form.kind === 'per-axis') return perAxisStep(form);
  if (form.kind === 'averaged') {
    return (u, stage) => {
      form.step(u, stage);
      // As in the other forms, so that a check of the step sees the fixed nodes move.
      constrain(u, stage.end);
    };
  }
  const k = createVector();
  return (u, stage) => {
    form.rhs(k, u, stage);
    form.solveAndAdd(u, k, stage);
  };
}

/** For fields that are each linear but for pointwise terms, which `interact` advances in half steps on either side. */
export function splitAdiRosenbrock(
  fields: readonly SplitSystem[],
  interact?: (state: State, stage: Stage) => void,
): Method {
  const advances = fields.map(implicitStep);
  return {
    order: 2,
    remember: nothing,
    step(state, from, h): void {
      const [t, end] = [from + h / 2, from + h];
      const stage = { t, h, gamma, end };
      interact?.(state, { t, h: h / 2 });
      for (const [at, field] of fields.entries()) {
        const u = state[at];
        field.pointwise?.(u, { t, h: h / 2 });
        const advance = (): void => advances[at](u, stage);
        if (field.check) field.check(u, stage, advance);
        else advance();
        field.pointwise?.(u, { t, h: h / 2 });
        field.constrain(u, end);
      }
      interact?.(state, { t, h: h / 2 });
    },
  };
}

export async function adiRosenbrock(system: System): Promise<Method> {
  const solver = await system.solver('consistent');
  const k = system.createVector();
  return {
    order: 2,
    remember: nothing,
    step([u], from, h): void {
      const at = momentsOf(from, h);
      system.constrain([u], at(0), 'start');
      solver.linearise(u, at(1 / 2), [at(0), at(1)]);
      system.rate({ out: k, weight: h }, u, at(1 / 2));
      solver.announceLast?.(1);
      solver.solve(k, gamma * h, [h / 2, h / 2]);
      system.combine(u, [
        [1, u],
        [1, k],
      ]);
      system.constrain([u], at(1), 'end');
    },
  };
}
