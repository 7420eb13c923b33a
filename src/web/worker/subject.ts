// The three kinds of model, as one thing that the page can run and look at.

import type { Backend } from '../../../kernels/backend.js';
import type { Box } from '../../../kernels/space.js';
import { hasHardwareGpu } from '../../../kernels/webgpu/adapter.js';
import { createTunable, type Tunable } from '../../live/tunable.js';
import type { Axis } from '../../model/grid.js';
import { parseModel } from '../../model/source.js';
import { BeamEngine } from '../../optics/run/engine.js';
import { GridEngine } from '../../run/grid-engine.js';
import { engineOf } from '../../run/simulation.js';
import type { Frame, Picture, Quantity, RunFacts, Span, ViewChoice } from '../protocol.js';
import { beamSubject } from './beam-subject.js';
import { copiesPictures, tryCanvas } from './easel.js';
import type { FieldSource } from './field.js';
import { gridSubject } from './grid-subject.js';
import { gridlessSubject } from './gridless-subject.js';

export interface Grid {
  readonly axes: readonly Axis[];
  readonly fields: readonly FieldSource[];
  /** The fields whose integrals the page works out for itself. */
  readonly integrated: readonly string[];
  /** The steps from one record of those to the next. */
  readonly stride: number;
  /** The nodes worth showing, if not all are. */
  readonly focus?: Box;
  /** Those that are known: equations do not say in what units their fields are. */
  readonly units: Partial<Record<Quantity | 'length', string>>;
}

export interface Plots extends Pick<Frame, 'sideView' | 'charts' | 'measures'> {
  /** With a grid, the picture is of the field. */
  readonly picture?: Picture;
}

export interface Aspects {
  readonly facts: RunFacts;
  /** As it is now: a beam's may change on the way. */
  readonly grid?: () => Grid;
  counts(): { steps: number; rejected: number };
  /** `isRetuned` if a slider has changed the run. It reads back no field. */
  warnings(isRetuned: boolean): Promise<readonly string[]>;
  plots(time: Span, view: ViewChoice): Promise<Plots>;
}

export type Subject = Tunable & Aspects;

export type BackendFacts = Pick<RunFacts, 'backend' | 'adapter' | 'software' | 'threads' | 'precision' | 'drawing'>;

function factsOf({ name, adapter, software, threads, precision }: Backend): BackendFacts {
  const onDevice = copiesPictures()
    ? 'on the device, and copied back: this browser cannot show it there'
    : 'on the device';
  return { backend: name, adapter, software, threads, precision, drawing: name === 'webgpu' ? onDevice : undefined };
}

export async function openSubject(text: string): Promise<Subject> {
  const { backend = 'auto' } = parseModel(text).solver ?? {};
  if (backend === 'webgpu' || (backend === 'auto' && (await hasHardwareGpu()))) await tryCanvas();
  const tunable = await createTunable(text);
  const engine = engineOf(tunable.simulation);
  // The page's own passes must come after the set-up's.
  await engine.finish();
  if (engine instanceof GridEngine) return { ...tunable, ...gridSubject(engine, factsOf(engine.assembly.backend)) };
  if (!(engine instanceof BeamEngine)) return { ...tunable, ...(await gridlessSubject(tunable)) };
  return { ...tunable, ...beamSubject(engine, factsOf(engine.journey.stage.device.backend)) };
}
