// Optical paths. Their time is z, and each medium has given steps or meets the tolerance.
import type { Model } from '../../model/types.js';
import { readStudy, type Study, TIGHTEST_TOLERANCE } from '../../optics/model/study.js';
import type { BeamModel } from '../../optics/model/types.js';
import { isFree } from '../../optics/propagation/propagator.js';
import { DEFAULT_TOLERANCE } from '../../optics/run/crossing.js';
import { countKnob, type Knob, type Settings } from '../verify/knobs.js';
import { distance, sampleOf } from '../verify/samples.js';
import { arrayObstacle, countOf, type ModelKind, pinnedBy } from './kind.js';

/** Of given steps, and of chosen ones in a medium that is not uniform. */
const ORDER = 2;
const LOOSEST_TOLERANCE = 0.1;

const studyOf = (model: Model): Promise<Study> => readStudy(model as unknown as BeamModel);

function spaceKnob({ reader, elements, spaceOrder }: Study): Knob {
  const windows = [{ path: ['beam'], reader }, ...elements.filter(({ kind }) => kind === 'resample')];
  const counts = windows.flatMap(({ path, reader }) =>
    reader.window.axes.map((axis) => countOf(`${path.join('.')}.points`, axis)),
  );
  return countKnob(counts, spaceOrder, reader.window.axes.length);
}

/** Given steps grow with the fineness, and the tolerance falls as their error does. */
function timeKnob({ elements, tolerance: given }: Study): Knob {
  const media = elements.flatMap((element) => (element.kind === 'medium' && element.length > 0 ? [element] : []));
  const counts = media.flatMap(({ path, steps }) =>
    steps ? [{ key: `${path.join('.')}.steps`, count: steps, fewest: 1 }] : [],
  );
  const stepped = countKnob(counts, ORDER, 1);
  if (counts.length > 0 && counts.length === media.length) return stepped;
  const isSplit = media.some((medium) => !medium.steps && !isFree(medium));
  const tolerance = given ?? DEFAULT_TOLERANCE[isSplit ? 'split' : 'free'];
  // In uniform media the order rises to meet a tolerance, so a long stride costs little and a short one may do nothing.
  const isCheap = !isSplit && counts.length === 0;
  const at = (fineness: number): Settings | undefined => {
    const [steps, wanted] = [stepped.at(fineness), Number((tolerance / fineness ** ORDER).toPrecision(2))];
    if (fineness === 1) return steps;
    return steps && wanted >= TIGHTEST_TOLERANCE && wanted <= LOOSEST_TOLERANCE
      ? { ...steps, 'beam.tolerance': wanted }
      : undefined;
  };
  return {
    order: ORDER,
    costPower: isCheap ? 0 : 1,
    isTolerance: true,
    at,
    rung(level) {
      const fineness = (isCheap ? 10 : 2) ** level;
      const settings = at(fineness);
      return settings && { settings, fineness };
    },
    resolutionOf: (_, fineness) => fineness,
    areAlike: (a, b) => distance(sampleOf(a, 'A'), sampleOf(b, 'A')) === 0,
  };
}

function obstacleIn({ model, elements }: Study): string | undefined {
  const screen = elements.find((element) => element.kind === 'thin' && element.type === 'screen');
  if (screen)
    return `${screen.path.join('.')} is a random screen, which differs on every grid. Verify the path without it`;
  const { source, path } = model.beam;
  return arrayObstacle({ parameters: model.parameters, beam: { source, path } });
}

export const BEAM: ModelKind = {
  check: studyOf,
  async refinement(model, summary) {
    const study = await studyOf(model);
    const obstacle = obstacleIn(study);
    const space = obstacle ? undefined : spaceKnob(study);
    return { space, obstacle, time: timeKnob(study), stabilityPower: 0, pinned: pinnedBy(model, summary) };
  },
};
