// A beam under way. Its time is z.

import { threadNotes } from '../../../kernels/allocation.js';
import type { Memory } from '../../memory.js';
import { readFrames } from '../../model/output.js';
import { backendNotes } from '../../run/choose-backend.js';
import { type DeviceFacts, deviceFacts, type Engine } from '../../run/engine.js';
import { type Frame, frameTimes } from '../../run/frames.js';
import type { Summary } from '../../run/result.js';
import { readStudy, type Study } from '../model/study.js';
import type { BeamModel } from '../model/types.js';
import { coordinatesOf, fieldOn } from '../modes/find-modes.js';
import { onChosenDevice } from '../propagation/open.js';
import { Journey } from './journey.js';
import { type BeamResult, seriesOf, sideViewOf } from './result.js';

export class BeamEngine implements Engine {
  readonly span: Engine['span'];
  readonly patience = Number.POSITIVE_INFINITY;

  constructor(
    readonly journey: Journey,
    readonly frameTimes: readonly number[],
  ) {
    this.span = { from: 0, to: journey.study.length };
  }

  get device(): DeviceFacts {
    return deviceFacts(this.journey.stage.device.backend);
  }

  get time(): number {
    return this.journey.z;
  }

  get steps(): number {
    return this.journey.steps;
  }

  get isDone(): boolean {
    return this.journey.isDone;
  }

  get isMidMoment(): boolean {
    return this.journey.isAtThinElement;
  }

  async step(limit: number, most: number): Promise<void> {
    const { journey, span, frameTimes } = this;
    await journey.advance(limit >= span.to ? Number.POSITIVE_INFINITY : limit, most);
    if (frameTimes.some((z) => Math.abs(z - journey.z) <= 1e-12 * span.to)) await journey.stage.judge(journey.z);
  }

  finish(): Promise<void> {
    return this.journey.stage.device.backend.finish();
  }

  /** Every measured plane has been checked already. */
  async verify(): Promise<void> {}

  async frame(): Promise<Frame & Pick<BeamResult, 'fields'>> {
    const { reader, field } = this.journey.stage;
    return {
      time: this.time,
      fields: { A: fieldOn(reader.window, await field.read()) },
      coordinates: coordinatesOf(reader.window),
    };
  }

  async result(seconds: Summary['seconds']): Promise<BeamResult> {
    const { stage, study, choice, steps, z } = this.journey;
    const warnings = [...(choice.warnings ?? []), ...(await this.journey.warnings(true))];
    const samples = await this.journey.samplesToHere();
    const { fields, coordinates } = await this.frame();
    const { window } = stage.reader;
    const geometry = window.isRadial ? { geometry: 'cylindrical' } : {};
    return {
      fields,
      coordinates,
      summary: {
        formatVersion: 1,
        ...this.device,
        method: 'adi-rosenbrock',
        form: 'per-axis',
        spaceOrder: study.spaceOrder,
        grid: Object.fromEntries(
          window.axes.map(({ name, from, to, points }) => [name, { from, to, points, periodic: false, ...geometry }]),
        ),
        time: { name: 'z', from: 0, reached: z },
        steps,
        rejected: 0,
        seconds: { ...seconds },
        beam: structuredClone(samples[samples.length - 1].measures),
        warnings,
        notes: [...backendNotes(choice), ...threadNotes(this.device.threads, study.solver.threads)],
      },
      series: seriesOf(samples),
      sideView: sideViewOf(samples),
    };
  }

  remember(memory: Memory): Promise<void> {
    return this.journey.remember(memory);
  }

  dispose(): void {
    this.journey.stage.device.backend.dispose();
  }
}

function framesOf({ model: { output = {} }, elements, reader, source, length }: Study): readonly number[] {
  for (const key of ['probes', 'integrals'] as const)
    if (output[key])
      reader.refuse(['output', key], `a beam takes no ${key}`, 'Its series has the power, radii and overlap.');
  if (output.frames !== undefined && elements.some(({ kind }) => kind === 'resample'))
    reader.refuse(
      ['output', 'frames'],
      'frames must share one grid, and this path resamples',
      'Run each window by itself.',
    );
  const frames = readFrames(output.frames, 0, length, { source, number: (value, path) => reader.number(value, path) });
  return frameTimes(frames, { from: 0, to: length });
}

export async function beamEngine(model: BeamModel): Promise<Engine> {
  const study = await readStudy(model);
  const frames = framesOf(study);
  return new BeamEngine(await onChosenDevice(study, (choice) => Journey.start(study, choice)), frames);
}
