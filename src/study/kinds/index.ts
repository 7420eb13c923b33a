import type { Model } from '../../model/types.js';
import type { ModelKind } from './kind.js';

export async function kindOf(model: Model): Promise<ModelKind> {
  const isBeam = 'beam' in model && model.beam != null;
  return isBeam ? (await import('./beam.js')).BEAM : (await import('./equations.js')).EQUATIONS;
}
