// The modes of a beam model's guide, as the library and the command give them.
import ndarray from 'ndarray';
import type { FloatArray } from '../../../kernels/backend.js';
import { coordinates } from '../../model/grid.js';
import type { ComplexField } from '../../model/types.js';
import { formatLength, formatPair } from '../format.js';
import type { Window } from '../grid/window.js';
import { guideOf } from '../model/launch.js';
import { variesAcross } from '../model/medium.js';
import { readStudy } from '../model/study.js';
import type { BeamModel } from '../model/types.js';
import { onChosenDevice } from '../propagation/open.js';

export interface Mode {
  effectiveIndex: number;
  /** Of power, in dB/m. Gain is negative. */
  loss: number;
  /** Its largest value is 1. */
  field: ComplexField;
}

export interface Modes {
  /** Highest effective index first. */
  modes: Mode[];
  coordinates: Record<string, Float64Array>;
  backend: string;
  adapter: string;
  precision: 'f32' | 'f64';
  warnings: string[];
  notes: string[];
}

const DEFAULT_COUNT = 10;
/** Of the peak amplitude. A wall that near would move n_eff by about its square times the guide's contrast. */
const TAIL_AT_EDGE = 0.1;

export function fieldOn(window: Window, planes: readonly FloatArray[]): ComplexField {
  const shape = window.axes.map(({ points }) => points);
  const [re, im] = planes.map((plane) => ndarray(window.crop(plane), shape));
  return { re, im };
}

export const coordinatesOf = ({ axes }: Window): Record<string, Float64Array> =>
  Object.fromEntries(axes.map((axis) => [axis.name, coordinates(axis)]));

function edgeAmplitude({ re, im }: ComplexField, { isRadial }: Window): number {
  const [length, size] = [re.shape[re.shape.length - 1], re.size];
  const isOnEdge = (at: number): boolean =>
    at % length === length - 1 ||
    (!isRadial && at % length === 0) ||
    (size > length && (at < length || at >= size - length));
  let largest = 0;
  for (let at = 0; at < size; at++) if (isOnEdge(at)) largest = Math.max(largest, Math.hypot(re.data[at], im.data[at]));
  return largest;
}

/** The guided modes of the first medium whose index varies across the beam, or else of the source's own `index`. */
export async function findModes(model: BeamModel | string): Promise<Modes> {
  const study = await readStudy(model);
  const { source, modes: settings = {} } = study.model.beam;
  const hasGuide = study.elements.some((element) => element.kind === 'medium' && variesAcross(element));
  const named = source?.type === 'mode' && !(hasGuide && source.index !== undefined) ? source : {};
  const [guide, coreRadius] = guideOf(study, named, ['beam', 'source'], ['beam', 'path']);
  const { window, k0 } = guide.reader;
  const count = study.reader.count(settings.count ?? DEFAULT_COUNT, ['beam', 'modes', 'count'], 1);
  const { searchModes } = await import('./search.js');
  const [found, choice] = await onChosenDevice(
    study,
    async (choice) => [await searchModes(study, choice, guide, { count, coreRadius }), choice] as const,
  );
  const wider = `Try window: ${formatPair(window.widths.map((width) => formatLength(2 * width)))}.`;
  if (found.modes.length === 0) {
    const remedy = `A core needs a higher index than its surroundings, or else beam.modes.coreRadius; a weak guide needs room. ${wider}`;
    guide.reader.refuse(guide.path, 'no mode is guided in this window', remedy);
  }
  const modes = found.modes.map(({ effectiveIndex: [effectiveIndex, extinction], field }) => ({
    effectiveIndex,
    loss: (20 / Math.LN10) * k0 * extinction,
    field: fieldOn(window, field),
  }));
  const isCramped = modes.some(({ field }) => edgeAmplitude(field, window) > TAIL_AT_EDGE);
  const warnings = [...(choice.warnings ?? []), ...study.warnings];
  if (found.hasMarginal || isCramped)
    warnings.push(`A mode near its cutoff reaches the edge of the window, so this list may miss one. ${wider}`);
  const { name, adapter, precision } = found.device.backend;
  return {
    modes,
    coordinates: coordinatesOf(window),
    backend: name,
    adapter,
    precision,
    warnings,
    notes: found.isComplete ? [] : [`The search stopped at ${count}: beam.modes.count asks for more.`],
  };
}
