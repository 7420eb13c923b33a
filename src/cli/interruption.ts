// SIGINT and SIGTERM ask a run to save a checkpoint and stop.
import { constants } from 'node:os';

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;
/** A terminal and a wrapper such as npx may both pass on one signal, in milliseconds. A later one ends the process. */
const ECHO = 1000;

export class Interruption extends Error {
  readonly exitStatus: number;

  constructor(signal: (typeof SIGNALS)[number]) {
    super(`Stopped by ${signal}`);
    this.exitStatus = 128 + constants.signals[signal];
  }
}

export async function interruptible(work: (signal: AbortSignal) => Promise<void>): Promise<void> {
  const controller = new AbortController();
  let first = 0;
  const interrupt = (name: (typeof SIGNALS)[number]): void => {
    const interruption = new Interruption(name);
    first ||= performance.now();
    // A scheduler may repeat SIGTERM, and has SIGKILL for when it will wait no longer.
    if (name === 'SIGINT' && performance.now() - first > ECHO) process.exit(interruption.exitStatus);
    controller.abort(interruption);
  };
  for (const name of SIGNALS) process.on(name, interrupt);
  // Progress that has nowhere to go, as into a closed pipe, must not cost hours of work.
  process.stderr.on('error', () => {});
  try {
    await work(controller.signal);
  } finally {
    for (const name of SIGNALS) process.off(name, interrupt);
  }
}
