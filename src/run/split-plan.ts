// The one-stage scheme on Numerov's stencils, for fields that are each linear but for pointwise terms.
import type { Backend, DeviceBuffer } from '../../kernels/backend.js';
import * as z from '../../kernels/expr/complex.js';
import type { Analysis } from '../discretise/analysis.js';
import { endCorrection } from '../discretise/linear/end-correction.js';
import { FieldKernels } from '../discretise/linear/field-kernels.js';
import { type GridSystem, gridSystem } from '../discretise/linear/grid-system.js';
import { interactionStep } from '../discretise/linear/interaction.js';
import { diffusivity } from '../discretise/linear/operator.js';
import { decayRate, halvingsNeeded } from '../discretise/linear/roughness.js';
import { discretise, type Scheme } from '../discretise/linear/scheme.js';
import type { Separated } from '../discretise/linear/separate.js';
import { chooseSplitting, type Splitting } from '../discretise/linear/splitting.js';
import { dependsOnTime } from '../discretise/mesh.js';
import { requireWellPosed } from '../discretise/well-posed.js';
import { splitAdiRosenbrock } from '../methods/adi-rosenbrock.js';
import type { Character } from './character.js';
import type { Spread } from './gauges.js';
import { layerCautions } from './layer-cautions.js';
import type { Plan } from './plan.js';
import { orderCaution, splitCautions } from './split-cautions.js';
import { exactMode, secondStiffness } from './stage-solves.js';

/** A check costs about three steps. */
const STEPS_PER_CHECK = 128;

/** Nothing stands watch between the checks, so they come sooner where the factors lose more of a driven mode in a step. */
function stepsPerCheck(analysis: Analysis, { isAutonomous }: Character): number {
  if (isAutonomous) return STEPS_PER_CHECK;
  const { evolutions, problem } = analysis;
  const { from, to, steps = Number.POSITIVE_INFINITY } = problem.time;
  const stiffness = Math.max(...evolutions.map((own) => secondStiffness(analysis, own, (to - from) / steps)));
  return Math.min(STEPS_PER_CHECK, Math.ceil(4 / stiffness ** 2) || 1);
}

const diffracts = ({ operator }: Scheme): boolean => operator.parts.some((part) => !z.isReal(diffusivity(part)));

/**
 * The per-axis form solves each axis exactly, and nothing drives it. So only the initial state can hold a mode that
 * is too stiff for it; in equal steps the graded first step damps that, unless the coefficients grow later.
 */
function canLag(scheme: Scheme, { form }: Splitting, { evolutions, calculus }: Analysis): boolean {
  const { axes, problem } = scheme;
  if (axes.length === 1) return false;
  if (form !== 'per-axis' || problem.time.steps === undefined) return true;
  return !diffracts(scheme) && dependsOnTime(...evolutions.map(({ rate }) => calculus.expand(rate)));
}

export async function splitPlan(
  analysis: Analysis,
  fields: readonly Separated[],
  character: Character,
  backend: Backend,
): Promise<Plan> {
  const { time, solver } = analysis.problem;
  const kernels = fields.map(({ linear }) => new FieldKernels(backend, linear.field.planes));
  // First, so that a grid too large is refused before its coefficients are looked over.
  const first = kernels.map((each) => each.allocate());
  requireWellPosed(analysis);
  const interacts = fields.some(({ interaction }) => !z.isZero(interaction));
  const schemes = fields.map(({ linear }) => discretise(linear, analysis));
  const splittings = schemes.map((scheme) => chooseSplitting(scheme, interacts));
  const systems: GridSystem[] = [];
  const isChecked = schemes.some((scheme, at) => canLag(scheme, splittings[at], analysis));
  for (const [at, scheme] of schemes.entries())
    systems.push(await gridSystem(scheme, splittings[at], kernels[at], isChecked));
  const stages = systems.flatMap(({ stage }) => stage ?? []);
  const groups = schemes.map(({ field }) => [[0, 1].slice(0, field.planes)]);
  const withBalances = (own: readonly DeviceBuffer[]): DeviceBuffer[] => [
    ...own,
    ...own.flatMap((u, at) => systems[at].balancesOf(u) as DeviceBuffer[]),
  ];
  const state = withBalances(first);

  const views = schemes.map(({ field }, part) => ({ ...field, part, plane: 0 }));
  const oscillates = schemes.some(diffracts);

  const aboutOrder = [...new Set(schemes.flatMap((scheme) => orderCaution(scheme) ?? []))];
  const reconsider = (): string[] => [
    ...new Set(schemes.flatMap((scheme, at) => splitCautions(scheme, splittings[at], backend.precision))),
    ...layerCautions(analysis),
    ...(solver.spaceOrder === 4 ? aboutOrder : []),
  ];
  return {
    method: splitAdiRosenbrock(systems, interacts ? await interactionStep(fields, analysis, backend) : undefined),
    form: splittings[0].form,
    spaceOrder: schemes.every(({ spaceOrder }) => spaceOrder === 4) ? 4 : 2,
    quadrature: { endCorrection: (integrand) => endCorrection(integrand, schemes, analysis) },
    views,
    state,
    solves: isChecked
      ? {
          stages,
          oscillates,
          showsRightSide: false,
          stepsPerCheck: stepsPerCheck(analysis, character),
          ...exactMode(stages, groups, time, backend, oscillates),
        }
      : undefined,
    createState: () => withBalances(kernels.map((each) => each.allocate())),
    start(vectors, t): void {
      for (const [at, system] of systems.entries()) system.start(vectors[at], t);
    },
    async halvings(gauges, _spare, h): Promise<number> {
      let most = 0;
      for (const [at, scheme] of schemes.entries()) {
        const extent = async (): Promise<Spread> => (await gauges.spread(views[at]))(state)();
        most = Math.max(most, await halvingsNeeded(scheme, kernels[at], state[at], extent, { t: time.from, h }));
      }
      return most;
    },
    undampedRate: () => Math.max(...schemes.map((scheme, at) => decayRate(scheme, splittings[at]))),
    warnings: reconsider(),
    reconsider,
    notes: solver.spaceOrder === 4 ? [] : aboutOrder,
  };
}
