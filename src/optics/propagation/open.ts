// Opens a back end for a window, by the general solver's rules.
import { BackendError } from '../../../kernels/backend.js';
import { RunError } from '../../errors.js';
import { type Choice, chooseBackend, cpuChoice, DEFAULT_RTOL, openBackend } from '../../run/choose-backend.js';
import type { Window } from '../grid/window.js';
import type { Study } from '../model/study.js';
import { Device } from './device.js';

function needsOf({ solver, source, tolerance }: Study, window: Window): Parameters<typeof chooseBackend>[0] {
  const time = { name: 'z', from: 0, to: 1, stops: [], rtol: tolerance ?? DEFAULT_RTOL.f32 };
  return { axes: window.padded, solver, source, time };
}

export async function chooseDevice(study: Study): Promise<Choice> {
  const { solver, tolerance = 1, reader } = study;
  const isSingle = solver.precision === 'f32' || solver.backend === 'webgpu' || solver.backend === 'gpujs';
  if (isSingle && tolerance < DEFAULT_RTOL.f32) {
    const remedy = `Use ${DEFAULT_RTOL.f32} or more, or the cpu back end in f64.`;
    reader.refuse(['beam', 'tolerance'], `f32 cannot meet a tolerance of ${tolerance}`, remedy);
  }
  return chooseBackend(needsOf(study, reader.window));
}

export async function openDevice(study: Study, choice: Choice, window: Window): Promise<Device> {
  return new Device(await openBackend(choice, needsOf(study, window)), window, study.spaceOrder);
}

/** Runs the setting up of a study on the back end that suits it, and on the CPU if `auto` chose a GPU that cannot. */
export async function onChosenDevice<Made>(study: Study, setUp: (choice: Choice) => Promise<Made>): Promise<Made> {
  const choice = await chooseDevice(study);
  try {
    return await setUp(choice).catch((error) => {
      if (!(error instanceof BackendError && choice.name !== 'cpu' && choice.reason)) throw error;
      return setUp(cpuChoice(study, error));
    });
  } catch (error) {
    if (!(error instanceof BackendError)) throw error;
    if (error.kind === 'unavailable' || error.kind === 'failed') throw new RunError(error.message, error.remedy);
    throw study.source.error(error.kind === 'range' ? ['solver'] : ['beam', 'points'], error.message, error.remedy);
  }
}
