import type { Progress } from '../run/simulation.js';

const BAR_WIDTH = 30;
/** A terminal's line is redrawn; a log gets a new line, and so far fewer. */
const INTERVAL_MS = { terminal: 100, log: 5000 };

function formatDuration(seconds: number): string {
  const whole = Math.ceil(seconds);
  if (whole < 60) return `${whole} s`;
  const minutes = Math.floor(whole / 60);
  return minutes < 60 ? `${minutes} min ${whole % 60} s` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

function progressLine({ fraction, steps, secondsLeft }: Progress): string {
  const bar = '#'.repeat(Math.round(fraction * BAR_WIDTH)).padEnd(BAR_WIDTH, '-');
  return `[${bar}] ${String(Math.floor(100 * fraction)).padStart(3)}%  step ${steps}  ${formatDuration(secondsLeft)} left`;
}

export class ProgressBar {
  private shownAt?: number;
  private isOnScreen = false;

  constructor(private readonly stream: Pick<NodeJS.WriteStream, 'isTTY' | 'write'>) {}

  readonly update = (progress: Progress): void => {
    const { stream } = this;
    const now = performance.now();
    // The first second's estimate is mostly warm-up.
    this.shownAt ??= now - (stream.isTTY ? 0 : INTERVAL_MS.log - 1000);
    if (now - this.shownAt < INTERVAL_MS[stream.isTTY ? 'terminal' : 'log']) return;
    this.shownAt = now;
    this.isOnScreen = stream.isTTY;
    stream.write(stream.isTTY ? `\r${progressLine(progress)}\x1b[K` : `${progressLine(progress)}\n`);
  };

  clear(): void {
    if (this.isOnScreen) this.stream.write('\r\x1b[K');
  }
}
