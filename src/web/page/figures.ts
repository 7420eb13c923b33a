// The picture, the side view and the charts, and the values under the pointer.
import type { Command, Frame, Pair, ViewChoice } from '../protocol.js';
import { byId, make, setText } from './dom.js';
import { readTheme, sheetOf } from './drawing.js';
import { Figure, type FigureEvents } from './figure.js';
import { plotBox } from './layout.js';
import { Readout } from './readout.js';

const LINE_THICKNESS = 2;
const LARGEST_LINE_PIXELS = 4096;

export class Figures {
  private theme = readTheme();
  private readonly readout = new Readout();
  private readonly events: FigureEvents;
  private readonly main: Figure;
  private readonly side: Figure;
  private readonly charts: Figure[] = [];

  /** `onRestyle` is told when the worker should draw its line at another size or in another colour. */
  constructor(send: (command: Command) => void, onRestyle: () => void) {
    let sent: Pair | undefined;
    this.events = {
      theme: () => this.theme,
      onPoint: (figure, hasMoved) => {
        if (!hasMoved && figure !== this.readout.figure) return;
        const { reading, pointer } = figure;
        this.readout.show(figure, reading);
        if (reading === undefined && pointer && pointer !== sent) send({ kind: 'point', at: pointer });
        sent = reading === undefined ? pointer : undefined;
      },
    };
    this.main = new Figure(byId('picture'), {
      ...this.events,
      onPick: (at, reach) => send({ kind: 'probe', at, reach }),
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

  show({ picture, sideView, charts, measures = '' }: Frame): void {
    this.main.show(picture);
    this.side.show(sideView);
    while (this.charts.length < charts.length)
      this.charts.push(new Figure(byId('charts').appendChild(make('canvas', { tabIndex: 0 })), this.events));
    for (const [at, figure] of this.charts.entries()) {
      figure.show(charts[at]);
      figure.canvas.ariaLabel = charts[at] ? `${charts[at].title} against ${charts[at].x.name}` : null;
    }
    byId('clear-probes').hidden = !charts.some(({ title }) => title === 'Probes');
    setText(byId('hint'), `Point to read a value${picture.image ? ', and click to place or remove a probe' : ''}.`);
    setText(byId('measures'), measures);
  }

  /** The worker's answer, if the pointer is still there. */
  showReading(text: string): void {
    if (this.readout.figure === this.main && this.main.reading === undefined) this.readout.show(this.main, text);
  }

  /** The picture as it is on the screen, with a beam's side view beside it. */
  png(caption: string): Promise<Blob> {
    const shown = [this.main, this.side].filter(({ picture }) => picture);
    for (const figure of shown) figure.draw(false);
    const sheet = sheetOf(
      shown.map(({ canvas }) => canvas),
      caption,
      this.theme,
    );
    return new Promise((resolve) => sheet.toBlob((file) => resolve(file as Blob)));
  }
}
