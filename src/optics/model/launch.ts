// A source, or the field of an overlap, ready to be put on a window.
import * as z from '../../../kernels/expr/complex.js';
import { type Expr, nodesOf } from '../../../kernels/expr/node.js';
import type { Path } from '../../model/source.js';
import type { Choice } from '../../run/choose-backend.js';
import { cellAverage } from '../grid/cell-average.js';
import { resampled } from '../grid/resample.js';
import { jumpsOf, levelAtEdges, modulusOf, type Sharpness, sharpnessOf } from '../grid/shape.js';
import { fromArrays, phaseFactor } from '../grid/window.js';
import type { FoundMode } from '../modes/search.js';
import { readIndex } from './medium.js';
import type { Reader } from './reader.js';
import { sourceFormula } from './sources.js';
import { firstGuide, type Guide, guideAtEntrance, type Study } from './study.js';
import { tiltPhase, turnsOf } from './thin.js';
import type { BeamSource } from './types.js';

type ModeSource = Extract<BeamSource, { type: 'mode' }>;

export interface Launch {
  /** On the device's grid. */
  readonly field: z.Complex;
  /** How far its phase turns from node to node along each axis. */
  readonly turns: readonly Expr[];
  /** Along each axis: it is a plane wave at the edges, and goes on through the layer. */
  readonly fills?: readonly boolean[];
  readonly sharpness?: Sharpness;
  readonly isReal?: boolean;
}

/** A `centred` field has neither the offset nor the tilt of its source. */
export type Launcher = (reader: Reader, placing?: 'centred') => Launch;

export function guideOf(
  study: Study,
  { index, coreRadius }: Pick<ModeSource, 'index' | 'coreRadius'>,
  path: Path,
  wantedAt = path,
): [Guide, coreRadius?: number] {
  const { reader, model } = study;
  const at = [...path, 'index'];
  const guide =
    index === undefined ? firstGuide(study, wantedAt) : guideAtEntrance(readIndex(index, at, reader), at, reader);
  const radius = coreRadius ?? model.beam.modes?.coreRadius;
  const holder = coreRadius === undefined ? ['beam', 'modes'] : path;
  return [guide, radius === undefined ? undefined : reader.length(radius, [...holder, 'coreRadius'], 'across')];
}

async function modeOf(given: ModeSource, path: Path, study: Study, choice: Choice): Promise<[FoundMode, Guide]> {
  const order = study.reader.count(given.order ?? 0, [...path, 'order'], 0);
  const [guide, coreRadius] = guideOf(study, given, path);
  const { searchModes } = await import('../modes/search.js');
  const { modes } = await searchModes(study, choice, guide, { count: order + 1, coreRadius, isLaunched: true });
  if (order < modes.length) return [modes[order], guide];
  const has = `${study.source.place(guide.path).key} guides ${modes.length || 'none'} in this window`;
  const remedy =
    modes.length > 0
      ? `Give an order from 0 to ${modes.length - 1}. A mode near its cutoff needs a wider window.`
      : 'A core needs a higher index than its surroundings, or else a coreRadius; a weak guide needs a wider window.';
  return study.reader.refuse(order > 0 ? [...path, 'order'] : path, `mode ${order} is not guided: ${has}`, remedy);
}

/** Moves values that are known only at the nodes. */
function moved(value: z.Complex, offset: readonly number[], { window }: Reader): z.Complex {
  if (!offset.some(Boolean)) return value;
  return fromArrays(window.mesh.shape, resampled(window.evaluate(value), window, window, offset));
}

export async function launcherFor(given: BeamSource, path: Path, study: Study, choice: Choice): Promise<Launcher> {
  const [mode, guide] = given.type === 'mode' ? await modeOf(given, path, study, choice) : [];
  return (reader, placing) => {
    const { window } = reader;
    const placed: Pick<BeamSource, 'offset' | 'tilt'> = placing ? {} : given;
    const offset = reader.sideways(placed.offset, [...path, 'offset'], 'offset');
    const tilt = tiltPhase(placed.tilt, [...path, 'tilt'], reader)
      .map(phaseFactor)
      .reduce((a, b) => z.mul(a, b));
    const launch = (value: z.Complex): Launch => {
      const tilted = z.mul(value, tilt);
      return { field: window.confined(tilted), turns: turnsOf(tilted, window) };
    };
    /** For a source that may have any shape. */
    const inspect = (value: z.Complex): Launch => {
      const nodes = window.evaluate(value);
      const jumps = jumpsOf(nodes, window);
      // An angle has comparisons in it that are no jumps.
      const isAveraged = jumps && !nodesOf(z.parts(value)).some(({ op }) => op === 'atan');
      const whole = isAveraged ? cellAverage(value, window, study.length > 0 ? 'diffracting' : 'plain') : value;
      const shift = given.type === 'super-gaussian' ? [] : offset;
      const tilted = z.mul(moved(whole, shift, reader), tilt);
      const fills = window.isOpen ? levelAtEdges(z.same(tilted, value) ? nodes : window.evaluate(tilted), window) : [];
      return {
        field: window.confined(tilted, fills),
        turns: turnsOf(z.mul(shift.some(Boolean) ? z.ONE : value, tilt), window),
        fills,
        sharpness: jumps && sharpnessOf(jumps, modulusOf(nodes), window),
        isReal: z.isReal(value),
      };
    };
    if (given.type === 'file') return inspect(reader.plane(given, [...path, 'file']));
    if (given.type === 'field') return inspect(reader.plane(given.value, [...path, 'value']));
    if (given.type === 'super-gaussian') return inspect(sourceFormula(given, path, reader));
    if (given.type !== 'mode') return launch(sourceFormula(given, path, reader));
    const [{ field }, { reader: home }] = [mode as FoundMode, guide as Guide];
    // In its own window a mode keeps its tail in the layer.
    if (home === reader && !offset.some(Boolean))
      return { field: z.mul(fromArrays(window.shape, field), window.extended(tilt)), turns: turnsOf(tilt, window) };
    const cropped = field.map((plane) => home.window.crop(plane.slice()));
    return launch(fromArrays(window.mesh.shape, resampled(cropped, home.window, window, offset)));
  };
}
