// The box beside the pointer that gives the values there. It stays on the screen, however long it is.
import { byId, make } from './dom.js';
import type { Figure } from './figure.js';

/** From the pointer, which may be a finger; and from the edges of the screen. */
const [GAP, EDGE] = [24, 4];
/** More take the width of the screen, and can be scrolled by a finger. */
const MANY_ENTRIES = 30;

const within = (value: number, most: number): number => Math.max(EDGE, Math.min(most - EDGE, value));

export class Readout {
  private readonly box = byId('reading');
  private source?: Figure;

  constructor() {
    addEventListener('scroll', () => this.place(), true);
  }

  /** The figure that was pointed at last. */
  get figure(): Figure | undefined {
    return this.source;
  }

  /** With no text, the present one moves with the pointer until the worker has answered. */
  show(figure: Figure, text?: string): void {
    if (text !== undefined || figure !== this.source) this.write(text ?? '');
    this.source = figure;
    this.place();
  }

  /** Lines break between entries, so that no value is parted from its name. */
  private write(text: string): void {
    const entries = text ? text.split(/(?<=: |,) (?![^(]*\))/) : [];
    if (text !== this.box.textContent)
      this.box.replaceChildren(...entries.flatMap((entry) => [' ', make('span', {}, entry)]).slice(1));
  }

  private place(): void {
    const { box } = this;
    const point = this.source?.pointOnScreen;
    if (!point) return;
    box.classList.toggle('long', box.children.length > MANY_ENTRIES);
    const { offsetWidth: width, offsetHeight: height } = box;
    const { clientWidth, clientHeight } = document.documentElement;
    const [x, y] = point;
    box.style.visibility = y < 0 || y > clientHeight ? 'hidden' : '';
    box.style.left = `${within(x - width / 2, clientWidth - width)}px`;
    box.style.top = `${within(y - GAP - height < EDGE ? y + GAP : y - GAP - height, clientHeight - height)}px`;
  }
}
