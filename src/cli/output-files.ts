// The results that `run` writes for a model.
import type { FileContents } from '../io/folder.js';
import type { FrameSource } from '../io/frame.js';
import { resultFiles } from '../io/result-files.js';
import { VTK_FOLDER, VTK_INDEX, vtkFiles } from '../io/vtk.js';
import { sourceOf } from '../model/source.js';
import type { Model } from '../model/types.js';
import type { BeamResult } from '../optics/run/result.js';
import type { Result } from '../run/result.js';
import { isBeamModel } from '../run/simulation.js';
import { FRAMES_FOLDER } from '../store/layout.js';

const BEAM_FILES = ['beam.csv', 'beam.png', 'side-view.png'];

export const timeNameOf = (model: Model): string => (isBeamModel(model) ? 'z' : (model.time.name ?? 't'));

/** Refuses what cannot be made of this model, and gives the names that must be free. */
export function plannedOutput(model: Model): string[] {
  const { frames, vtk, animation, probes = {}, integrals = {} } = model.output ?? {};
  const refuse = (key: string, reason: string, remedy: string): never => {
    throw sourceOf(model).error(['output', key], reason, remedy);
  };
  const axes = Object.keys(model.grid ?? {});
  const hasGrid = isBeamModel(model) || axes.length > 0;
  if (!hasGrid && (vtk || animation))
    refuse(vtk ? 'vtk' : 'animation', 'a model with no grid has no picture in space', 'Remove it, and see series.csv.');
  if (animation && !(Array.isArray(frames) ? frames.length : frames))
    refuse('animation', 'an animation needs frames', 'Give output.frames too, such as 50.');
  const fields = Object.keys(isBeamModel(model) ? { A: 0 } : (model as Model).initial);
  const kinds = [
    'npy',
    'png',
    ...(axes.length === 1 ? ['spacetime.png'] : []),
    ...(animation ? ['animation.png'] : []),
  ];
  const hasReadings = Object.keys({ ...probes, ...integrals }).length > 0;
  return [
    ...fields.flatMap((name) => kinds.map((kind) => `${name}.${kind}`)),
    ...(isBeamModel(model) ? BEAM_FILES : []),
    ...(hasReadings || !hasGrid ? ['series.csv'] : []),
    ...(hasReadings ? ['series.plot.png'] : []),
    ...(frames === undefined ? [] : [FRAMES_FOLDER]),
    ...(vtk ? [VTK_FOLDER, VTK_INDEX] : []),
  ];
}

export async function outputFiles(
  { output }: Model,
  result: Result,
  pictures: FileContents,
  frames?: FrameSource,
): Promise<FileContents> {
  const { name: timeName, reached: time } = result.summary.time;
  const shown = frames ?? { length: 1, at: () => ({ ...result, time }), timeAt: () => time };
  const beam = result.summary.beam && (await import('./beam-files.js')).beamFiles(result as BeamResult);
  const files = new Map([...pictures, ...(beam ?? []), ...(output?.vtk ? vtkFiles(shown) : [])]);
  for (const name of output?.animation ? Object.keys(result.fields) : []) {
    const { encodeAnimation } = await import('../io/animation.js');
    files.set(`${name}.animation.png`, encodeAnimation(shown, name, timeName));
  }
  return resultFiles(result, files);
}
