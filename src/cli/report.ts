// What `run` and `resume` print.
import { counted, formatNumber } from '../errors.js';
import type { Summary } from '../run/result.js';

export function report(summary: Summary, folder: string, written: readonly string[], more: readonly string[]): string {
  const { backend, precision, adapter, software, threads, steps, seconds, time } = summary;
  const size = Object.values(summary.grid)
    .map(({ points }) => points)
    .join(' × ');
  const device = threads ? counted(threads, 'thread') : `${adapter}${software ? ', a software adapter' : ''}`;
  const course = `${time.name} = ${formatNumber(time.reached)} in ${steps} steps of ${summary.method}`;
  return [
    size ? `${size} nodes to ${course}, order ${summary.spaceOrder} in space` : `To ${course}`,
    `${backend} in ${precision} (${device}): ${seconds.setup.toFixed(2)} s to set up, ${seconds.stepping.toFixed(2)} s to step`,
    ...Object.entries(summary.error ?? {}).map(
      ([name, { max, rms }]) => `error in ${name}: largest ${formatNumber(max, 3)}, rms ${formatNumber(rms, 3)}`,
    ),
    ...(summary.stopped ? [`Stopped early by time.${summary.stopped}.`] : []),
    ...more,
    ...summary.notes,
    `Wrote ${written.join(', ')} to ${folder}\n`,
  ].join('\n');
}

export function warn({ warnings }: Summary): void {
  for (const warning of warnings) process.stderr.write(`warning: ${warning}\n`);
}

export function say(line: string): void {
  process.stderr.write(`${line}\n`);
}

/** Ready to be pasted into a shell. */
export function resumeCommand(folder: string): string {
  const path = folder.startsWith('-') ? `./${folder}` : folder;
  return `linesweep resume ${/^[\w./-]+$/.test(path) ? path : `'${path.replaceAll("'", "'\\''")}'`}`;
}
