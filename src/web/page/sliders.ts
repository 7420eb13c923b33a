// A slider and a box for each parameter that is a plain number.
import { type Liveness, splitNumber } from '../../live/reach.js';
import { byId, make, toast } from './dom.js';
import type { ModelText } from './model-text.js';

const NOTCHES = 200;

/** Fine near the value as typed, and a factor of ten at either end. From zero it runs to ±1. */
function valueAt(notch: number, typed: number, isWhole: boolean): number {
  const position = notch / NOTCHES;
  const value = typed === 0 ? position : typed * 10 ** (Math.sign(typed) * (0.1 * position + 0.9 * position ** 3));
  return notch === 0 ? typed : isWhole ? Math.round(value) : Number(value.toPrecision(4));
}

const written = (value: number): string =>
  value !== 0 && Math.abs(Math.log10(Math.abs(value))) > 4 ? value.toExponential().replace('e+', 'e') : String(value);

class Slider {
  readonly elements: HTMLElement[];
  private readonly range = make('input', { type: 'range', min: `${-NOTCHES}`, max: `${NOTCHES}` });
  private readonly box = make('input', { type: 'text', spellcheck: false });
  private readonly remark = make('small');
  /** Where the thumb was for each value that it has given about the present middle. */
  private readonly notches = new Map<number, string>();
  private centre = Number.NaN;
  private value = Number.NaN;
  private unit = '';
  private isWhole = false;

  constructor(name: string, onChange: (text: string) => void) {
    const { range, box } = this;
    const change = (value: number): void => {
      this.show(value);
      onChange(`${written(value)} ${this.unit}`.trim());
    };
    range.id = `parameter-${name}`;
    box.ariaLabel = `Value of ${name}`;
    range.oninput = (): void => {
      const value = valueAt(range.valueAsNumber, this.centre, this.isWhole);
      this.notches.set(value, range.value);
      if (value !== this.value) change(value);
    };
    box.onchange = (): void => {
      const value = box.value.trim() === '' ? Number.NaN : Number(box.value);
      if (!Number.isFinite(value)) {
        toast(`"${box.value}" is not a plain number, such as 0.25 or 1e-3, so ${name} has not changed.`);
        this.show(this.value);
        return;
      }
      this.recentre(value);
      change(value);
    };
    this.elements = [make('label', { htmlFor: range.id, title: name }, name), range, box, this.remark];
  }

  /** A value that did not come from this slider becomes its middle. */
  follow({ value, unit }: { value: number; unit: string }, { obstacle, isWhole }: Liveness): void {
    if (value !== this.value) {
      const notch = this.notches.get(value);
      if (notch === undefined) this.recentre(value);
      else this.range.value = notch;
      this.show(value);
    }
    [this.unit, this.isWhole] = [unit, isWhole];
    this.remark.textContent = [unit, obstacle && 'restarts'].filter(Boolean).join(' · ');
    this.remark.title = this.range.title = obstacle ? `A change restarts the run, since ${obstacle}.` : '';
  }

  private recentre(value: number): void {
    this.centre = value;
    this.range.value = '0';
    this.notches.clear();
    this.notches.set(value, '0');
  }

  private show(value: number): void {
    this.value = value;
    this.box.value = this.range.ariaValueText = written(value);
    // A box that cut off the exponent would show another number.
    this.box.style.minWidth = `${this.box.value.length + 2}ch`;
  }
}

export class Sliders {
  private sliders = new Map<string, Slider>();

  constructor(private readonly onChange: (name: string, value: string) => void) {}

  /** `model` is that of the run. Sliders that stay are not made again, so that one can be dragged through a restart. */
  update(model: ModelText, parameters: readonly Liveness[], areLocked: boolean): void {
    const before = this.sliders;
    this.sliders = new Map();
    for (const parameter of parameters) {
      const { name } = parameter;
      const number = splitNumber(model.get(['parameters', name]));
      if (!number) continue;
      const slider = before.get(name) ?? new Slider(name, (text) => this.onChange(name, text));
      slider.follow(number, parameter);
      this.sliders.set(name, slider);
    }
    Object.assign(byId('parameters'), { hidden: this.sliders.size === 0, disabled: areLocked });
    if (`${[...before.keys()]}` !== `${[...this.sliders.keys()]}`)
      byId('sliders').replaceChildren(...[...this.sliders.values()].flatMap(({ elements }) => elements));
  }
}
