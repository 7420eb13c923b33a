// The length of the next step, from the error of the last.

/** All that step control remembers. */
export interface ControlMemory {
  /** The length of the next attempt; 0 if it has yet to be chosen. */
  proposed: number;
  /** Of the last accepted step; 0 after a start. */
  lastLength: number;
  lastError: number;
}

const SAFETY = 0.9;
const MOST_SHRINKAGE = 0.2;
/** A step that could grow by less than this keeps its length, if that saves a factorisation. */
const WORTHWHILE_GROWTH = 1.4;

export class Controller {
  readonly memory: ControlMemory = { proposed: 0, lastLength: 0, lastError: 0 };
  private readonly mostGrowth: number;

  /** `power` is that of the step in the estimate. */
  constructor(private readonly power: number) {
    this.mostGrowth = power > 5 ? 8 : 5;
  }

  /** An error that is not finite stands for a step that could not be taken. */
  reject(length: number, error: number): void {
    const factor = Number.isFinite(error) ? SAFETY * error ** (-1 / this.power) : 1 / 2;
    this.memory.proposed = length * Math.max(MOST_SHRINKAGE, factor);
  }

  /** Where the error grows from step to step, the trend is carried on (Gustafsson), which spares rejections. */
  accept(length: number, error: number, mayGrow: boolean, keepsFactors: boolean): void {
    const { memory, power } = this;
    const trend = memory.lastLength ? (length / memory.lastLength) * (memory.lastError / error) ** (1 / power) : 1;
    const wanted = SAFETY * error ** (-1 / power) * Math.min(1, trend);
    const factor = Math.min(mayGrow ? this.mostGrowth : 1, Math.max(MOST_SHRINKAGE, wanted));
    memory.proposed = keepsFactors && factor > 1 && factor < WORTHWHILE_GROWTH ? length : length * factor;
    memory.lastLength = length;
    memory.lastError = Math.max(error, 1e-2);
  }
}

export interface Tolerance {
  readonly rtol: number;
  /** One for each value of the state. Infinity leaves a value out of the error. */
  readonly atol: Float64Array;
}

/** The root mean square of a − b, in tolerances of the larger of `a` and `other`. */
export function distance({ rtol, atol }: Tolerance, a: Float64Array, b: Float64Array, other: Float64Array): number {
  return scaledDistance(rtol, atol, a, b, other);
}

function scaledDistance(
  rtol: number,
  atol: Float64Array,
  a: Float64Array,
  b: Float64Array,
  other: Float64Array,
): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) {
    const scaled = (a[i] - b[i]) / (atol[i] + rtol * Math.max(Math.abs(a[i]), Math.abs(other[i])));
    sum += scaled * scaled;
  }
  return Math.sqrt(sum / a.length);
}
