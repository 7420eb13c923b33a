// The worker that runs the page's model. It does one thing at a time, and takes commands between bursts of steps.
import { BackendError } from '../../../kernels/backend.js';
import { GpuBuffer } from '../../../kernels/webgpu/buffer.js';
import { lossOf } from '../../../kernels/webgpu/queue.js';
import { ModelError, RunError } from '../../errors.js';
import type { Command, Fault, Load, Pair, Report, Settings } from '../protocol.js';
import { demandOf } from './demand.js';
import { Session } from './session.js';
import { openSubject } from './subject.js';

/** In milliseconds. */
const SHORTEST_FRAME = 1000 / 30;
const PACE_TICK = 8;
/** Frames are spaced so that drawing takes at most this share of the time. */
const DRAWING_SHARE = 0.25;

const commands: Command[] = [];
const watchedDevices = new WeakSet<GPUDevice>();
let wake = (): void => {};
let settings: Settings;
let session: Session | undefined;
let pointer: Pair | undefined;
let [isFrameStale, isReadingStale] = [false, false];
let [nextFrameAt, lastDrawingTime] = [0, 0];

const report = (message: Report, transfer: Transferable[] = []): void => postMessage(message, { transfer });

function faultOf(error: unknown): Fault {
  if (error instanceof ModelError) return { reason: error.reason, remedy: error.remedy, place: error.place };
  if (error instanceof RunError) return { reason: error.reason, remedy: error.remedy };
  if (error instanceof BackendError) return { reason: error.message, remedy: error.remedy };
  return { reason: `the solver stopped on "${error}"`, remedy: 'Try fewer points, or another back end.' };
}

function deviceOf(run?: Session): GPUDevice | undefined {
  const buffer = run?.subject.grid?.().fields[0].buffer;
  return buffer instanceof GpuBuffer ? buffer.device : undefined;
}

/** The last sound state is drawn once, if the device can still draw. */
function fail(error: unknown): void {
  const device = deviceOf(session);
  const loss = device && lossOf(device);
  if (!session?.hasFailed) report({ kind: 'failed', fault: faultOf(loss ?? error) });
  [isFrameStale, isReadingStale] = [session?.hasFailed === false && !loss, false];
  if (session) session.hasFailed = true;
}

/** A paused run waits on nothing, and would not otherwise learn that its device is gone. */
function watchDevice(): void {
  const device = deviceOf(session);
  if (!device || watchedDevices.has(device)) return;
  watchedDevices.add(device);
  void device.lost.then(() => deviceOf(session) === device && fail(undefined));
}

/** The run before stays as it is unless the new model can start. */
async function load({ id, text, isFromSlider, agreedSize }: Load): Promise<void> {
  report({ kind: 'received', id });
  try {
    const running = isFromSlider && session?.canStep && session.subject.counts().steps > 0 ? session : undefined;
    const obstacle = await running?.subject.retune(text);
    if (running && !obstacle) {
      running.markRetuned();
      return report({ kind: 'retuned', id, text, time: running.subject.simulation.time });
    }
    const demand = await demandOf(text, agreedSize);
    if (demand) return report({ kind: 'huge', id, ...demand });
    const subject = await openSubject(text);
    const earlier = session;
    session = new Session(subject, earlier);
    earlier?.subject.simulation.dispose();
    report({ kind: 'started', id, text, facts: subject.facts, parameters: subject.parameters, obstacle });
    watchDevice();
    await sendFrame(session).catch(fail);
  } catch (error) {
    report({ kind: 'refused', id, fault: faultOf(error) });
  }
}

async function obey(command: Command): Promise<void> {
  if (command.kind === 'point') [pointer, isReadingStale] = [command.at, true];
  else isFrameStale = true;
  if (command.kind === 'settings') settings = command.settings;
  if (command.kind === 'load') await load(command);
  if (command.kind === 'step' && session?.canStep) await session.step(1);
  if (command.kind === 'probe') session?.scene?.toggleProbe(settings.view, command.at, command.reach);
  if (command.kind === 'clear probes') session?.scene?.probes.clear();
  if (command.kind === 'benchmark') await (await import('./benchmark.js')).benchmark(report);
  if (command.kind === 'save' && session) {
    const { time } = session.subject.simulation;
    const saved = session
      .npy(command.field)
      .then((file): Report => ({ kind: 'saved', name: `${command.field}.npy`, file, time }));
    report(await saved.catch((error): Report => ({ kind: 'failed', fault: faultOf(error) })));
  }
}

async function sendFrame(run: Session): Promise<void> {
  const started = performance.now();
  isFrameStale = false;
  const frame = await run.frame(settings);
  report(
    { kind: 'frame', frame },
    [frame.picture, frame.sideView].flatMap((each) => each?.image ?? []),
  );
  // One slow frame, such as the first, says nothing about the next.
  const drawingTime = performance.now() - started;
  nextFrameAt = started + Math.max(SHORTEST_FRAME, Math.min(drawingTime, lastDrawingTime) / DRAWING_SHARE);
  lastDrawingTime = drawingTime;
  isReadingStale = pointer !== undefined;
}

/** Returns how long to wait for a command before the next turn; undefined if there is nothing else to do. */
async function turn(): Promise<number | undefined> {
  for (let command = commands.shift(); command; command = commands.shift()) await obey(command);
  if (!session) return undefined;
  const isRunning = settings.isPlaying && session.canStep;
  const hasStepped = isRunning && (await session.burst(settings.pace));
  isFrameStale ||= hasStepped;
  if (isFrameStale && (performance.now() >= nextFrameAt || !isRunning || !session.canStep)) await sendFrame(session);
  if (isReadingStale && pointer) {
    isReadingStale = false;
    report({ kind: 'reading', text: await session.reading(settings.view, pointer) });
  }
  return isRunning ? (hasStepped ? 0 : PACE_TICK) : undefined;
}

addEventListener('message', ({ data }: MessageEvent<Command>) => {
  // Only the newest text matters, but a restart that was asked for before it is still owed.
  const waiting = data.kind === 'load' ? commands.find((each) => each.kind === 'load') : undefined;
  if (waiting) commands.splice(commands.indexOf(waiting), 1);
  commands.push(data.kind === 'load' && waiting?.isFromSlider === false ? { ...data, isFromSlider: false } : data);
  wake();
});

async function serve(): Promise<never> {
  report({ kind: 'ready' });
  for (;;) {
    const wait = await turn().catch((error) => {
      fail(error);
      return 0;
    });
    if (commands.length > 0) continue;
    await new Promise<void>((resolve) => {
      wake = resolve;
      if (wait !== undefined) setTimeout(resolve, wait);
    });
  }
}

void serve();
