import { formatNumber, RunError } from '../errors.js';

/** Takes the steps of a run, of whatever lengths it sees fit. */
export interface Stepper {
  readonly time: number;
  readonly steps: number;
  readonly rejected: number;
  /** One step that ends no later than `limit`. Only error control has to wait for the device. */
  step(limit: number): Promise<void> | void;
  /** Throws if the solution has stopped being finite. */
  verify(): Promise<void>;
}

/** The largest magnitude in a state, queued now and fetched later. */
export type SizeProbe = (state: object) => () => Promise<number>;

export function nonFinite(field: string, timeName: string, sound: number, broken: number, steps: string): RunError {
  const [from, to] = [sound, broken].map((time) => `${timeName} = ${formatNumber(time)}`);
  return new RunError(
    `${field} became non-finite (NaN or infinite) ${from === to ? `at ${to}` : `between ${from} and ${to}`}, ${steps}`,
    'Look for a term that is singular at that time, or for growth past the range of the precision.',
    sound,
  );
}
