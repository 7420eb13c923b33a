// Warnings and notes about the general discretisation.
import type { Precision } from '../../kernels/backend.js';
import * as z from '../../kernels/expr/complex.js';
import * as real from '../../kernels/expr/real.js';
import type { Analysis } from '../discretise/analysis.js';
import { endsAt } from '../discretise/ends.js';
import type { Evolution } from '../discretise/evolution.js';
import type { SemiDiscrete } from '../discretise/general/semi-discrete.js';
import { faceBox, holdsArray, onFace } from '../discretise/mesh.js';
import { atTrialValues } from '../discretise/terms.js';
import { freeBox } from '../discretise/well-posed.js';
import { axesOfJet } from '../model/calculus.js';
import { type Axis, faceName, facesOf } from '../model/grid.js';
import { arrayLayerCautions } from './array-layers.js';
import { roundingCautions } from './cautions.js';
import { stiffnessOf } from './general-stiffness.js';
import { layerCautions } from './layer-cautions.js';
import { pecletCautions } from './peclet.js';

/** Of the initial state, with the field's own slopes left out: they belong to nonlinear diffusion. */
function speedOf(analysis: Analysis, own: Evolution, axis: Axis): z.Complex {
  const { calculus } = analysis;
  const withoutCurvature = calculus.replace(own.rate, (each) =>
    each.kind === 'divergence' && each.curved ? calculus.chainRule(each.flux, each.axis) : undefined,
  );
  return calculus.replace(analysis.coefficient({ ...own, rate: withoutCurvature }, [axis]), (jet) =>
    jet.kind === 'jet' && jet.field === own.field.name && axesOfJet(jet).length > 0 ? z.ZERO : undefined,
  );
}

function advectionCautions(analysis: Analysis, own: Evolution, axis: Axis): string[] {
  const { glance, ends, mesh, evolutions, problem } = analysis;
  const { name, velocity } = own.field;
  const [speed, diffusivity] = [speedOf(analysis, own, axis), analysis.coefficient(own, [axis, axis])];
  if (velocity || z.isZero(speed) || analysis.orderOf(name, axis) > 2) return [];
  if (z.isZero(diffusivity)) {
    const isCoupled = evolutions.some(
      (other) =>
        other !== own &&
        [[axis], [axis, axis]].some((directions) => !z.isZero(analysis.coefficient(own, directions, other.field.name))),
    );
    const outflows = facesOf(axis).filter((face) => {
      const isLeaving = real.less(real.mul(face.side, analysis.atStart(onFace(speed, face)).re), 0);
      const isFixed = endsAt(ends, face, name).some(({ order }) => order === 0);
      return isFixed && !isCoupled && glance.find(real.sub(1, isLeaving), faceBox(mesh.whole, face)) === undefined;
    });
    return outflows.map(
      (face) =>
        `${name} flows out at ${faceName(face)}, so the value given there will cause wiggles. Remove that condition.`,
    );
  }
  // Terms such as u_r/r are geometry, not flow.
  if (problem.solver.upwind || holdsArray(diffusivity) || (axis.curvature > 0 && axis.from === 0)) return [];
  const terms = { speed: analysis.atStart(speed), diffusivity: analysis.atStart(diffusivity) };
  return pecletCautions(terms, axis, mesh.axes, (value) => glance.peak(value, freeBox(analysis, name), 'at first'));
}

export function generalCautions(
  { analysis, space }: SemiDiscrete,
  precision: Precision,
): { warnings: string[]; notes: string[] } {
  const { evolutions, mesh, problem, survey } = analysis;
  const { from, to, steps } = problem.time;
  const pairs = evolutions.flatMap((own) => mesh.axes.map((axis) => ({ own, axis })));
  const warnings = pairs.flatMap(({ own, axis }) => [
    ...advectionCautions(analysis, own, axis),
    ...(precision === 'f32' && steps ? roundingCautions(stiffnessOf(analysis, own, axis, (to - from) / steps)) : []),
  ]);
  warnings.push(...layerCautions(analysis), ...arrayLayerCautions(analysis));
  const { notes } = analysis.walls;
  const aboutOrder = problem.solver.spaceOrder === 4 ? warnings : notes;
  if (space.limit) aboutOrder.push(`Order 4 in space cannot hold, since ${space.limit}. Order 2 was used.`);
  if (space.expandsFlux)
    notes.push('For order 4 the fluxes were expanded by the chain rule, so they are conserved only to that order.');
  const isRough = (value: z.Complex): boolean => survey.isRough(mesh.sample(value));
  const rough =
    space.order === 4 &&
    evolutions.find(({ field, rate }) => isRough(field.initial) || isRough(atTrialValues(rate, analysis.calculus)));
  if (rough) {
    aboutOrder.push(
      `Compact differences were used, but the error will not fall at order 4: the equation or initial data of ${rough.field.name} have a jump or a kink at the scale of the grid.`,
    );
  }
  return { warnings: [...new Set(warnings)], notes };
}
