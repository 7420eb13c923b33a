// Puts the source on the first window, and measures it.
import { parts } from '../../../kernels/expr/complex.js';
import { tabulate } from '../grid/window.js';
import type { Launch } from '../model/launch.js';
import type { BeamSource } from '../model/types.js';
import { FAINTEST_IN_F32, outOfRange } from '../propagation/single-range.js';
import type { Stage } from './stage.js';

export const SOURCE = ['beam', 'source'];

export async function launchOn(stage: Stage, source: BeamSource, launch: Launch): Promise<void> {
  const { reader, device } = stage;
  const isSingle = device.backend.precision === 'f32';
  const power = await stage.fill(launch.field);
  if (power === 0 || !Number.isFinite(power)) {
    const planes = isSingle ? tabulate(parts(launch.field), reader.window.shape) : [];
    if (planes.some((plane) => plane.some((value) => value ** 2 > 0))) throw outOfRange('the intensity in beam.source');
    const remedy = 'Check the units of its size and offset against the window and its points.';
    if (power === 0) reader.refuse(SOURCE, 'the source is zero at every node', remedy);
    reader.refuse(SOURCE, 'the source is not finite in this precision', 'Scale it down.');
  }
  const gain = source.power === undefined ? 1 : reader.number(source.power, [...SOURCE, 'power'], 'positive') / power;
  if (gain !== 1) await device.scale(stage.field, [Math.sqrt(gain), 0]);
  const isCurved = (source.type === 'field' && !launch.isReal) || 'waistPosition' in source;
  const type = source.tilt !== undefined ? 'tilted source' : isCurved ? 'curved source' : 'source';
  await stage.watch(0, await stage.launch(launch, { key: 'beam.source', type }));
  if (isSingle && Math.min(1, 1 / gain) * stage.measures.peakIntensity < FAINTEST_IN_F32)
    throw outOfRange('the intensity in beam.source');
}
