// The picture, the side view and the charts, and the line that gives the values under the pointer.
import type { Command, Frame, Pair, ViewChoice } from '../protocol.js';
import { byId, make, setText } from './dom.js';
import { plotBox, readTheme } from './drawing.js';
import { Figure, type FigureEvents } from './figure.js';

const LINE_THICKNESS = 2;
const LARGEST_LINE_PIXELS = 4096;

export class Figures {
  private theme = readTheme();
  private readonly events: FigureEvents;
  private readonly main: Figure;
  private readonly side: Figure;
  private readonly charts: Figure[] = [];

  /** `onRestyle` is told when the worker should draw its line at another size or in another colour. */
  constructor(send: (command: Command) => void, onRestyle: () => void) {
    let sent: Pair | undefined;
    this.events = {
      theme: () => this.theme,
      onPoint: ({ reading, pointer }) => {
        if (reading !== undefined) this.say(reading);
        else if (pointer && pointer !== sent) send({ kind: 'point', at: pointer });
        sent = reading === undefined ? pointer : undefined;
      },
    };
    this.main = new Figure(byId('picture'), {
      ...this.events,
      onPick: (at) => send({ kind: 'probe', at }),
      onResize: onRestyle,
    });
    this.side = new Figure(byId('side-view'), this.events);
    byId('clear-probes').onclick = (): void => {
      send({ kind: 'clear probes' });
      this.main.canvas.focus();
    };
    matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => {
      this.theme = readTheme();
      for (const figure of this.all) figure.draw();
      onRestyle();
    });
  }

  get lineStyle(): ViewChoice['line'] {
    const { width, height } = plotBox(this.main.size);
    const pixels = (length: number): number => Math.min(LARGEST_LINE_PIXELS, Math.round(length * devicePixelRatio));
    return {
      size: [pixels(width), pixels(height)],
      thickness: LINE_THICKNESS * devicePixelRatio,
      colour: Number.parseInt(this.theme.curves[0].slice(1), 16),
    };
  }

  private get all(): Figure[] {
    return [this.main, this.side, ...this.charts];
  }

  show({ picture, sideView, charts }: Frame): void {
    this.main.show(picture);
    this.side.show(sideView);
    while (this.charts.length < charts.length)
      this.charts.push(new Figure(byId('charts').appendChild(make('canvas', { tabIndex: 0 })), this.events));
    for (const [at, figure] of this.charts.entries()) {
      figure.show(charts[at]);
      figure.canvas.ariaLabel = charts[at] ? `${charts[at].title} against ${charts[at].x.name}` : null;
    }
    byId('clear-probes').hidden = !charts.some(({ title }) => title === 'Probes');
    if (this.all.every(({ pointer }) => !pointer)) this.say('');
  }

  /** The worker's answer, if the pointer is still there. */
  showReading(text: string): void {
    if (this.main.reading === undefined) this.say(text);
  }

  /** The picture as it is on the screen, with a beam's side view beside it. */
  png(): Promise<Blob> {
    const shown = [this.main, this.side].filter(({ picture }) => picture);
    for (const figure of shown) figure.draw(false);
    const [{ width, height }] = shown.map(({ canvas }) => canvas);
    const sheet = new OffscreenCanvas(width * shown.length, height);
    for (const [at, { canvas }] of shown.entries())
      sheet.getContext('2d')?.drawImage(canvas, at * width, 0, width, height);
    return sheet.convertToBlob({ type: 'image/png' });
  }

  private say(reading: string): void {
    setText(
      byId('reading'),
      reading || (this.main.picture?.image ? 'Point to read a value, and click to place a probe.' : ''),
    );
  }
}
