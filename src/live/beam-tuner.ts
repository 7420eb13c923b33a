// A beam's kernels take their numbers at each launch already, so a change only has the path ahead read again.
import { readStudy } from '../optics/model/study.js';
import type { BeamModel } from '../optics/model/types.js';
import type { BeamEngine } from '../optics/run/engine.js';
import { createSimulation, engineOf } from '../run/simulation.js';
import type { Tuner } from './tunable.js';

export async function beamTuner(model: BeamModel, placesOf: (name: string) => string[]): Promise<Tuner> {
  const simulation = await createSimulation(model);
  const { journey } = engineOf(simulation) as BeamEngine;
  const isAhead = (place: string): boolean => Number(place.match(/^beam\.path\.(\d+)/)?.[1]) >= journey.position;
  return {
    simulation,
    obstacleTo: () => undefined,
    async turn(values, next) {
      if (![...values.keys()].every((name) => placesOf(name).some(isAhead)))
        return 'the beam has passed all that it sets';
      await journey.reroute(await readStudy(next as unknown as BeamModel));
      return undefined;
    },
  };
}
