// A canvas that shows one picture, with a pointer that the mouse, a finger or the arrow keys move.
import type { Box } from '../../io/plot/canvas.js';
import type { Pair, Picture } from '../protocol.js';
import { drawMark, drawPicture, type Theme } from './drawing.js';
import { plotBox, pointIn } from './layout.js';
import { readingOf } from './reading.js';

export interface FigureEvents {
  theme(): Theme;
  /** The pointer has moved, or else the picture under it has changed. */
  onPoint(figure: Figure, hasMoved: boolean): void;
  /** Both are shares of the axes. */
  onPick?(at: Pair, reach: Pair): void;
  onResize?(): void;
}

const ARROWS: Record<string, Pair> = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
/** By how many pixels a click may miss a probe or the axes. */
const REACH = { fine: 8, touch: 20 };

const clamped = (share: number): number => Math.max(0, Math.min(1, share));

export class Figure {
  picture?: Picture;
  /** As shares of the axes. */
  pointer?: Pair;
  private box: Box = plotBox([0, 0]);
  private reach = REACH.fine;
  private isDrawDue = false;

  constructor(
    readonly canvas: HTMLCanvasElement,
    private readonly events: FigureEvents,
  ) {
    new ResizeObserver(() => {
      this.draw();
      events.onResize?.();
    }).observe(canvas);
    canvas.onpointerdown = canvas.onpointermove = (event): void => {
      this.reach = event.pointerType === 'touch' ? REACH.touch : REACH.fine;
      this.point(this.sharesAt(event));
    };
    canvas.onpointerleave = ({ pointerType }): void => this.point(pointerType === 'mouse' ? undefined : this.pointer);
    canvas.onblur = (): void => this.point(undefined);
    canvas.onclick = (event): void => {
      this.point(this.sharesAt(event));
      this.pick();
    };
    canvas.onkeydown = (event): void => this.press(event);
  }

  get size(): Pair {
    return [this.canvas.clientWidth, this.canvas.clientHeight];
  }

  /** The values under the pointer; undefined if only the worker has them. */
  get reading(): string | undefined {
    return this.picture && this.pointer ? readingOf(this.picture, this.pointer) : '';
  }

  get pointOnScreen(): Pair | undefined {
    if (!this.pointer) return undefined;
    const [[x, y], { left, top }] = [pointIn(this.box, this.pointer), this.canvas.getBoundingClientRect()];
    return [left + x, top + y];
  }

  show(picture?: Picture): void {
    this.picture?.image?.close();
    this.picture = picture;
    this.canvas.hidden = !picture;
    if (this.pointer) this.events.onPoint(this, false);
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
    const { box, leastHeight } = drawPicture(pen, size, picture, theme);
    this.box = box;
    if (pointer && withPointer) drawMark(pen, box, picture, pointer, theme.muted, theme);
    // Not at once, since this may be the answer to a change of size.
    const minHeight = `${leastHeight}px`;
    if (canvas.style.minHeight !== minHeight) requestAnimationFrame(() => Object.assign(canvas.style, { minHeight }));
  }

  private drawSoon(): void {
    if (!this.isDrawDue) requestAnimationFrame(() => this.isDrawDue && this.draw());
    this.isDrawDue = true;
  }

  private sharesAt({ offsetX, offsetY }: MouseEvent): Pair | undefined {
    const { left, top, width, height } = this.box;
    const shares = [clamped((offsetX - left) / width), clamped(1 - (offsetY - top) / height)] as const;
    const [x, y] = pointIn(this.box, shares);
    return Math.hypot(x - offsetX, y - offsetY) <= this.reach ? shares : undefined;
  }

  private point(at: Pair | undefined): void {
    this.pointer = at;
    this.events.onPoint(this, at !== undefined);
    this.drawSoon();
  }

  private pick(): void {
    const { pointer, reach, box } = this;
    if (pointer) this.events.onPick?.(pointer, [reach / box.width, reach / box.height]);
  }

  private press(event: KeyboardEvent): void {
    const direction = event.key === 'Enter' ? [0, 0] : ARROWS[event.key];
    if (!direction || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    const [[x, y], stride] = [this.pointer ?? [0.5, 0.5], event.shiftKey ? 0.002 : 0.02];
    this.reach = REACH.fine;
    this.point([clamped(x + stride * direction[0]), clamped(y + stride * direction[1])]);
    if (event.key === 'Enter') this.pick();
  }
}
