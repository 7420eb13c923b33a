// Complex arithmetic that is recorded once and then run many times on the host, with nothing allocated.
const ADD = 0;
const SUB = 1;
const MUL = 2;
const NEG = 3;
const INVERT = 4;

/** A number is known by its place in `values`: the real part is there, and the imaginary part after it. */
export class ComplexTape {
  private size = 0;
  /** For each operation: its kind, and the places of its result and its two arguments. */
  private readonly code: number[] = [];

  readonly input = (): number => {
    this.size += 2;
    return this.size - 2;
  };
  readonly add = (a: number, b: number): number => this.record(ADD, a, b);
  readonly sub = (a: number, b: number): number => this.record(SUB, a, b);
  readonly mul = (a: number, b: number): number => this.record(MUL, a, b);
  readonly neg = (a: number): number => this.record(NEG, a, a);
  readonly invert = (a: number): number => this.record(INVERT, a, a);

  createValues(): Float64Array {
    return new Float64Array(this.size);
  }

  run(values: Float64Array): void {
    const { code } = this;
    for (let at = 0; at < code.length; at += 4) {
      const kind = code[at];
      const out = code[at + 1];
      const re = values[code[at + 2]];
      const im = values[code[at + 2] + 1];
      const otherRe = values[code[at + 3]];
      const otherIm = values[code[at + 3] + 1];
      if (kind === MUL) {
        values[out] = re * otherRe - im * otherIm;
        values[out + 1] = re * otherIm + im * otherRe;
      } else if (kind === INVERT) {
        values[out] = re / (re * re + im * im);
        values[out + 1] = -im / (re * re + im * im);
      } else {
        values[out] = kind === ADD ? re + otherRe : kind === SUB ? re - otherRe : -re;
        values[out + 1] = kind === ADD ? im + otherIm : kind === SUB ? im - otherIm : -im;
      }
    }
  }

  private record(kind: number, a: number, b: number): number {
    const out = this.input();
    this.code.push(kind, out, a, b);
    return out;
  }
}
