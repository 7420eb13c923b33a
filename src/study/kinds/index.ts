import type { Model } from '../../model/types.js';
import { isBeamModel } from '../../run/simulation.js';
import type { ModelKind } from './kind.js';

export async function kindOf(model: Model): Promise<ModelKind> {
  return isBeamModel(model) ? (await import('./beam.js')).BEAM : (await import('./equations.js')).EQUATIONS;
}
