// Every way in which a command is asked to stop: a signal, the loss of its terminal, or its sweep.
import { closeSync } from 'node:fs';
import { isatty } from 'node:tty';
import { SUPERVISED } from '../study/sweep/supervision.js';
import { isUnderNohup } from './nohup.js';

/** With their numbers. Only Windows has the last, which is Ctrl-Break. */
const SIGNALS = { SIGHUP: 1, SIGINT: 2, SIGTERM: 15, SIGBREAK: 21 };
type Signal = keyof typeof SIGNALS;

/** The others may be repeated by a shell or a scheduler, which has SIGKILL for when it will wait no longer. */
const FROM_KEYBOARD: readonly Signal[] = ['SIGINT', 'SIGBREAK'];
/** A terminal and a wrapper such as npx may both pass on one signal, in milliseconds. A later one ends the process. */
const ECHO = 1000;

const ignore = (): void => {};

export class Interruption extends Error {
  readonly exitStatus: number;

  constructor(signal: Signal, cause: string = signal) {
    super(`Stopped by ${cause}`);
    this.exitStatus = 128 + SIGNALS[signal];
  }
}

/** Output that has nowhere to go must not cost hours of work. For the whole life of the process. */
export function outliveTerminal(): void {
  if (isUnderNohup) process.on('SIGHUP', ignore);
  process.stderr.on('error', ignore);
  const terminals = [0, 1, 2].filter((descriptor) => isatty(descriptor));
  if (terminals.includes(1)) process.stdout.on('error', ignore);
  // As it exits, Node restores the modes of each terminal that is still open, and aborts if that has gone.
  process.on('exit', () => {
    for (const descriptor of terminals) if (!isatty(descriptor)) closeSync(descriptor);
  });
}

const exit = ({ exitStatus }: Interruption): void => process.exit(exitStatus);

/** `insist` is called on a second interrupt from the keyboard. */
export async function interruptible<Value>(
  work: (signal: AbortSignal) => Promise<Value>,
  insist = exit,
): Promise<Value> {
  const controller = new AbortController();
  const names = (Object.keys(SIGNALS) as Signal[]).filter((name) => name !== 'SIGHUP' || !isUnderNohup);
  let first = 0;
  const interrupt = (name: Signal): void => {
    const interruption = new Interruption(name);
    // What reads the output, as in a pipeline, may have been stopped too.
    if (!first) process.stdout.on('error', ignore);
    first ||= performance.now();
    if (FROM_KEYBOARD.includes(name) && performance.now() - first > ECHO) insist(interruption);
    controller.abort(interruption);
  };
  const listeners = names.map((name) => [name, () => interrupt(name)] as const);
  for (const [name, listener] of listeners) process.on(name, listener);
  const pipe = process.env[SUPERVISED] ? process.stdin : undefined;
  pipe?.on('error', ignore).on('close', () => controller.abort(new Interruption('SIGTERM', 'its sweep')));
  pipe?.resume();
  try {
    return await work(controller.signal);
  } finally {
    for (const [name, listener] of listeners) process.off(name, listener);
    pipe?.destroy();
  }
}
