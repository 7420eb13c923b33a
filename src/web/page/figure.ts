// A canvas that shows one picture, with a pointer that the mouse, a finger or the arrow keys move.
import { formatValue } from '../format.js';
import type { Curve, Pair, Picture } from '../protocol.js';
import { drawMark, drawPicture, plotBox, type Theme, valueAt } from './drawing.js';

export interface FigureEvents {
  theme(): Theme;
  /** The pointer, or the picture under it, has changed. */
  onPoint(figure: Figure): void;
  onPick?(at: Pair): void;
  onResize?(): void;
}

const ARROWS: Record<string, Pair> = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const MOST_CURVES_READ = 6;

const clamped = (share: number): number => Math.max(0, Math.min(1, share));

function nearestOn({ x }: Curve, position: number): number {
  let best = 0;
  for (let at = 1; at < x.length; at++) if (Math.abs(x[at] - position) < Math.abs(x[best] - position)) best = at;
  return best;
}

export class Figure {
  picture?: Picture;
  /** As shares of the axes. */
  pointer?: Pair;
  private isDrawDue = false;

  constructor(
    readonly canvas: HTMLCanvasElement,
    private readonly events: FigureEvents,
  ) {
    new ResizeObserver(() => {
      this.draw();
      events.onResize?.();
    }).observe(canvas);
    canvas.onpointermove = (event): void => this.point(this.sharesAt(event));
    canvas.onpointerleave = ({ pointerType }): void => this.point(pointerType === 'mouse' ? undefined : this.pointer);
    canvas.onblur = (): void => this.point(undefined);
    canvas.onclick = (event): void => {
      this.point(this.sharesAt(event));
      if (this.pointer) events.onPick?.(this.pointer);
    };
    canvas.onkeydown = (event): void => this.press(event);
  }

  get size(): Pair {
    return [this.canvas.clientWidth, this.canvas.clientHeight];
  }

  /** The values under the pointer; undefined if only the worker has them. */
  get reading(): string | undefined {
    const { picture, pointer } = this;
    if (!picture || !pointer) return '';
    const { x, y, image, values, curves = [], title } = picture;
    const said = (name: string, value: number, digits: number): string =>
      `${name.split(',')[0]} = ${formatValue(value, digits)}`;
    const position = valueAt(x, pointer[0]);
    if (image && values) {
      const [column, row] = [pointer[0] * (image.width - 1), (1 - pointer[1]) * (image.height - 1)].map(Math.round);
      const value = values[row * image.width + column];
      const there = Number.isNaN(value) ? 'not reached yet' : said('intensity', value, 4);
      return `${said(x.name, position, 4)}, ${said(y.name, valueAt(y, pointer[1]), 4)}:  ${there}`;
    }
    if (image) return undefined;
    const drawn = curves.filter((curve) => curve.x.length > 0).slice(0, MOST_CURVES_READ);
    if (drawn.length === 0) return '';
    const time = drawn[0].x[nearestOn(drawn[0], position)];
    const parts = drawn.map((each) => `${each.label || title} = ${formatValue(each.y[nearestOn(each, time)], 6)}`);
    return `${said(x.name, time, 5)}:  ${parts.join(', ')}`;
  }

  show(picture?: Picture): void {
    this.picture?.image?.close();
    this.picture = picture;
    this.canvas.hidden = !picture;
    if (this.pointer) this.events.onPoint(this);
    this.drawSoon();
  }

  draw(withPointer = true): void {
    const { canvas, picture, pointer, size } = this;
    this.isDrawDue = false;
    if (!picture || size.includes(0)) return;
    const [width, height] = size.map((length) => Math.round(length * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    const [pen, theme] = [canvas.getContext('2d') as CanvasRenderingContext2D, this.events.theme()];
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    drawPicture(pen, size, picture, theme);
    if (pointer && withPointer) drawMark(pen, plotBox(size, picture), picture, pointer, theme.muted, theme);
  }

  private drawSoon(): void {
    if (!this.isDrawDue) requestAnimationFrame(() => this.isDrawDue && this.draw());
    this.isDrawDue = true;
  }

  private sharesAt({ offsetX, offsetY }: MouseEvent): Pair | undefined {
    const { left, top, width, height } = plotBox(this.size, this.picture);
    const shares = [(offsetX - left) / width, 1 - (offsetY - top) / height] as const;
    return shares.every((share) => share === clamped(share)) ? shares : undefined;
  }

  private point(at: Pair | undefined): void {
    this.pointer = at;
    this.events.onPoint(this);
    this.drawSoon();
  }

  private press(event: KeyboardEvent): void {
    const direction = event.key === 'Enter' ? [0, 0] : ARROWS[event.key];
    if (!direction || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    const [[x, y], stride] = [this.pointer ?? [0.5, 0.5], event.shiftKey ? 0.002 : 0.02];
    const at = [clamped(x + stride * direction[0]), clamped(y + stride * direction[1])] as const;
    this.point(at);
    if (event.key === 'Enter') this.events.onPick?.(at);
  }
}
