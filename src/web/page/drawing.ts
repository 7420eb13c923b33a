// Draws a picture on a canvas: its axes, its image or curves, and its colour bar or legend.
import type { Box } from '../../io/plot/canvas.js';
import { superscript } from '../../io/plot/font.js';
import { fractionOf, linearScale, phaseScale, type Scale } from '../../io/plot/ticks.js';
import { COLOUR_MAPS, cssColour } from '../colours.js';
import type { Pair, Picture, Span } from '../protocol.js';

export interface Theme {
  readonly panel: string;
  readonly ink: string;
  readonly muted: string;
  readonly line: string;
  readonly faint: string;
  readonly font: string;
  readonly curves: readonly string[];
}

type Pen = CanvasRenderingContext2D;

const MARGIN = { left: 50, right: 16, top: 28, bottom: 36 };
const BAR = { gap: 12, width: 12, room: 62 };
/** A plane that is longer than this for its width is stretched to fill the figure. */
const LONGEST_TO_SCALE = 4;

const PREFIXES: Record<string, string> = { '⁻⁹': 'n', '⁻⁶': 'µ', '⁻³': 'm', '³': 'k' };

export function readTheme(): Theme {
  const style = getComputedStyle(document.documentElement);
  const [panel, ink, muted, line, faint, font, curves] = [
    'panel',
    'ink',
    'muted',
    'line',
    'faint',
    'sans',
    'curves',
  ].map((name) => style.getPropertyValue(`--${name}`).trim());
  return { panel, ink, muted, line, faint, font, curves: curves.split(' ') };
}

export function shareOf(span: Span, value: number): number {
  return span.isLogarithmic ? Math.log(value / span.low) / Math.log(span.high / span.low) : fractionOf(span, value);
}

export function valueAt({ low, high, isLogarithmic }: Span, share: number): number {
  return isLogarithmic ? low * (high / low) ** share : low + share * (high - low);
}

function scaleOf(span: Span, ticks: number): Scale {
  const most = Math.max(3, Math.floor(ticks));
  if (!span.isLogarithmic) return linearScale(span.name, span, most);
  const [first, last] = [Math.ceil(Math.log10(span.low)), Math.floor(Math.log10(span.high))];
  const stride = Math.max(1, Math.ceil((last - first + 1) / most));
  const powers = Array.from({ length: Math.floor((last - first) / stride) + 1 }, (_, at) => first + at * stride);
  return { ...span, title: span.name, ticks: powers.map((p) => ({ value: 10 ** p, label: `10${superscript(p)}` })) };
}

/** Where the axes lie on a canvas of this size. */
export function plotBox([width, height]: Pair, picture?: Picture): Box {
  const right = picture?.colours ? BAR.room + BAR.gap : MARGIN.right;
  const room = [width - MARGIN.left - right, height - MARGIN.top - MARGIN.bottom].map((each) => Math.max(8, each));
  const aspect = picture?.isToScale ? (picture.x.high - picture.x.low) / (picture.y.high - picture.y.low) : 0;
  const isToScale = Math.abs(Math.log(aspect)) <= Math.log(LONGEST_TO_SCALE);
  const size = isToScale ? [Math.min(room[0], room[1] * aspect), Math.min(room[1], room[0] / aspect)] : room;
  const [left, top] = [MARGIN.left, MARGIN.top].map((margin, at) => Math.round(margin + (room[at] - size[at]) / 2));
  return { left, top, width: Math.round(size[0]), height: Math.round(size[1]) };
}

export const pointIn = ({ left, top, width, height }: Box, [x, y]: Pair): Pair => [
  left + x * width,
  top + (1 - y) * height,
];

/** Turns "x, m (×10⁻⁶)" into "x, µm". */
function withPrefix(title: string): string {
  return title.replace(/, m \(×10(.+)\)$/, (whole, power) => (PREFIXES[power] ? `, ${PREFIXES[power]}m` : whole));
}

function write(pen: Pen, text: string, [x, y]: Pair, align: CanvasTextAlign, colour: string): number {
  Object.assign(pen, { textAlign: align, fillStyle: colour });
  pen.fillText(text, x, y);
  return pen.measureText(text).width;
}

function rule(pen: Pen, colour: string, x: number, y: number, width: number, height: number): void {
  pen.fillStyle = colour;
  pen.fillRect(Math.round(x), Math.round(y), width, height);
}

/** Returns the scale of the values, whose title holds any power of ten that its labels leave out. */
function drawAxes(pen: Pen, box: Box, { x, y, colours }: Picture, theme: Theme): Scale {
  const [across, up] = [scaleOf(x, box.width / 52), scaleOf(y, box.height / 32)];
  const bottom = box.top + box.height;
  for (const { value, label } of across.ticks) {
    const [at] = pointIn(box, [shareOf(x, value), 0]);
    rule(pen, theme.faint, at, box.top, colours ? 0 : 1, box.height);
    rule(pen, theme.muted, at, bottom, 1, 4);
    write(pen, label, [at, bottom + 13], 'center', theme.muted);
  }
  let widest = 0;
  for (const { value, label } of up.ticks) {
    const [, at] = pointIn(box, [0, shareOf(y, value)]);
    rule(pen, theme.faint, box.left, at, box.width, colours ? 0 : 1);
    rule(pen, theme.muted, box.left - 4, at, 4, 1);
    widest = Math.max(widest, write(pen, label, [box.left - 7, at + 1], 'right', theme.muted));
  }
  write(pen, withPrefix(across.title), [box.left + box.width / 2, bottom + 27], 'center', theme.ink);
  if (!colours) return up;
  pen.save();
  pen.rotate(-Math.PI / 2);
  write(
    pen,
    withPrefix(up.title),
    [-box.top - box.height / 2, Math.max(7, box.left - widest - 18)],
    'center',
    theme.ink,
  );
  pen.restore();
  return drawColourBar(pen, box, colours, theme);
}

function drawColourBar(pen: Pen, box: Box, colours: NonNullable<Picture['colours']>, theme: Theme): Scale {
  const [left, map] = [box.left + box.width + BAR.gap, COLOUR_MAPS[colours.map]];
  const gradient = pen.createLinearGradient(0, box.top + box.height, 0, box.top);
  for (let level = 0; level < map.length; level += 4)
    gradient.addColorStop(level / (map.length - 1), cssColour(map[level]));
  pen.fillStyle = gradient;
  pen.fillRect(left, box.top, BAR.width, box.height);
  const scale = colours.map === 'cyclic' ? phaseScale('', colours) : scaleOf(colours, box.height / 40);
  for (const { value, label } of scale.ticks) {
    const [, at] = pointIn(box, [0, shareOf(colours, value)]);
    rule(pen, theme.muted, left + BAR.width, at, 3, 1);
    write(pen, label, [left + BAR.width + 6, at + 1], 'left', theme.muted);
  }
  return scale;
}

function drawContent(pen: Pen, box: Box, { x, y, image, colours, curves = [] }: Picture, theme: Theme): void {
  const inset = colours ? 0.5 : 0;
  if (image?.width) {
    const source = [inset, inset, image.width - 2 * inset, image.height - 2 * inset] as const;
    pen.drawImage(image, ...source, box.left, box.top, box.width, box.height);
  }
  for (const [index, curve] of curves.entries()) {
    Object.assign(pen, { strokeStyle: theme.curves[index % theme.curves.length], lineWidth: 1.6, lineJoin: 'round' });
    pen.beginPath();
    for (let at = 0; at < curve.x.length; at++)
      pen.lineTo(...pointIn(box, [shareOf(x, curve.x[at]), shareOf(y, curve.y[at])]));
    // A single value has no length, and is drawn as a dot.
    if (curve.x.length === 1)
      pen.arc(...pointIn(box, [shareOf(x, curve.x[0]), shareOf(y, curve.y[0])]), 1, 0, 2 * Math.PI);
    pen.stroke();
  }
}

/** A ring on a map, and an upright line on anything else. */
export function drawMark(pen: Pen, box: Box, { colours }: Picture, at: Pair, colour: string, theme: Theme): void {
  const [x, y] = pointIn(box, at);
  if (!colours) {
    rule(pen, colour, x, box.top, 1, box.height);
    return;
  }
  pen.beginPath();
  pen.arc(x, y, 5, 0, 2 * Math.PI);
  Object.assign(pen, { strokeStyle: theme.panel, lineWidth: 4.5 }).stroke();
  Object.assign(pen, { strokeStyle: colour, lineWidth: 2 }).stroke();
}

export function drawPicture(pen: Pen, size: Pair, picture: Picture, theme: Theme): void {
  const box = plotBox(size, picture);
  rule(pen, theme.panel, 0, 0, size[0] + 1, size[1] + 1);
  Object.assign(pen, { font: `11px ${theme.font}`, textBaseline: 'middle' });
  const values = drawAxes(pen, box, picture, theme);
  pen.save();
  pen.beginPath();
  pen.rect(box.left, box.top, box.width, box.height);
  pen.clip();
  drawContent(pen, box, picture, theme);
  pen.restore();
  Object.assign(pen, { strokeStyle: theme.line, lineWidth: 1 });
  pen.strokeRect(box.left - 0.5, box.top - 0.5, box.width + 1, box.height + 1);
  for (const { at, index } of picture.marks ?? []) drawMark(pen, box, picture, at, theme.curves[index], theme);

  write(pen, picture.remark ?? '', [box.left + box.width - 6, box.top + 11], 'right', theme.muted);
  const line = box.top - 12;
  pen.font = `600 12px ${theme.font}`;
  const [only] = picture.curves?.length === 1 ? picture.curves : [];
  const title = only?.label && only.label !== picture.title ? `${picture.title}: ${only.label}` : picture.title;
  let left = picture.colours ? box.left : 12;
  left += 10 + write(pen, withPrefix(title + values.title), [left, line], 'left', theme.ink);
  pen.font = `11px ${theme.font}`;
  for (const [index, { label }] of (only ? [] : (picture.curves ?? [])).entries()) {
    const fits = left + pen.measureText(label).width < size[0] - 12;
    left += 10 + write(pen, fits ? label : '…', [left, line], 'left', theme.curves[index % theme.curves.length]);
    if (!fits) break;
  }
}
