// A simulation whose parameters can be changed between its steps, with the state and the kernels that it has.
import { ModelError } from '../errors.js';
import { Scope } from '../model/scope.js';
import { parseModel, sourceOf } from '../model/source.js';
import type { Expression, Model } from '../model/types.js';
import { isBeamModel, type Simulation } from '../run/simulation.js';
import { beamTuner } from './beam-tuner.js';
import { equationTuner } from './equation-tuner.js';
import { type Liveness, livenessOf, placesIn, splitNumber } from './reach.js';

export type Values = ReadonlyMap<string, number>;

export interface Tuner {
  readonly simulation: Simulation;
  /** Why a parameter turned out, in setting up, not to be live. */
  obstacleTo(name: string): string | undefined;
  /** Gives the run these new `values`, which are those of `model`; or leaves it as it is, and says why. */
  turn(values: Values, model: Model): Promise<string | undefined>;
}

export interface Tunable {
  readonly simulation: Simulation;
  /** Those that are plain numbers. */
  readonly parameters: readonly Liveness[];
  /** Goes on as the model in `text`; or leaves the run as it is, and says why it would have to restart. */
  retune(text: string): Promise<string | undefined>;
}

/** In SI units. */
function plainValuesOf(model: Model): Values {
  const scope = new Scope({ equations: [], initial: {}, time: { to: 1 } }, sourceOf(model), new Map(), new Set());
  const values = new Map<string, number>();
  for (const [name, given] of Object.entries(model.parameters ?? {})) {
    try {
      if (splitNumber(given)) values.set(name, scope.number(given as Expression, ['parameters', name]));
    } catch (error) {
      // What looked like a unit is left for the reading of the whole model, to use or to refuse.
      if (!(error instanceof ModelError)) throw error;
    }
  }
  return values;
}

/** Everything but the values of these parameters. */
function outline(model: Model, values: Values): string {
  const others = Object.entries(model.parameters ?? {}).map(([name, given]) => [name, values.has(name) || given]);
  return JSON.stringify({ ...model, parameters: others });
}

export async function createTunable(text: string): Promise<Tunable> {
  const model = parseModel(text);
  let values = plainValuesOf(model);
  const [placesOf, before] = [placesIn(model), outline(model, values)];
  const planned = [...values.keys()].map((name) => livenessOf(name, placesOf(name)));
  const live = new Map([...values].filter((_, at) => !planned[at].obstacle));
  const tuner = await (isBeamModel(model) ? beamTuner(model, placesOf) : equationTuner(text, live));
  const parameters = planned.map((each) => ({ ...each, obstacle: each.obstacle ?? tuner.obstacleTo(each.name) }));
  return {
    simulation: tuner.simulation,
    parameters,
    async retune(newText) {
      const next = parseModel(newText);
      const wanted = plainValuesOf(next);
      if (outline(next, wanted) !== before) return 'the model has changed in other ways too';
      const changes = new Map([...wanted].filter(([name, value]) => value !== values.get(name)));
      const fixed = parameters.find(({ name, obstacle }) => obstacle && changes.has(name));
      const obstacle = fixed?.obstacle ?? (changes.size > 0 ? await tuner.turn(changes, next) : undefined);
      if (!obstacle) values = wanted;
      return obstacle;
    },
  };
}
