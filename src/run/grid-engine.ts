// A model with a grid, under way.
import type { Problem } from '../model/problem.js';
import { type Assembly, assemble } from './assemble.js';
import type { Engine } from './engine.js';
import { collectResult } from './result.js';

/** How often to ask whether the solution is still finite: the only thing that fixed steps read back. */
const VERIFY_SECONDS = { cpu: 0.5, webgpu: 10, gpujs: 10 };

/** Is shown the run between steps and at its end, as often as it asks. */
export interface Recorder {
  isDue(time: number, assembly: Assembly): boolean;
  record(assembly: Assembly): Promise<void>;
}

export async function gridEngine(problem: Problem, recorder?: Recorder): Promise<Engine> {
  const assembly = await assemble(problem);
  const { backend, stepper, watch, plan } = assembly;
  const record = (): Promise<void> | undefined =>
    recorder?.isDue(stepper.time, assembly) ? recorder.record(assembly) : undefined;
  return {
    span: problem.time,
    get time() {
      return stepper.time;
    },
    get steps() {
      return stepper.steps;
    },
    patience: VERIFY_SECONDS[backend.name],
    step(limit) {
      watch.follow(plan.state, stepper);
      return record()?.then(() => stepper.step(limit)) ?? stepper.step(limit);
    },
    async finish() {
      await backend.finish();
      if (stepper.time >= problem.time.to) await record();
    },
    verify: () => stepper.verify(),
    result: (seconds) => collectResult(assembly, seconds),
    dispose: () => backend.dispose(),
  };
}
