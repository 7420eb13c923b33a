// Draws a picture on a canvas: its axes, its image or curves, and its colour bar or legend.
import type { Box } from '../../io/plot/canvas.js';
import type { Scale } from '../../io/plot/ticks.js';
import { COLOUR_MAPS, cssColour } from '../colours.js';
import type { Pair, Picture } from '../protocol.js';
import { make } from './dom.js';
import {
  BAR,
  EDGE,
  flow,
  LABEL_GAP,
  type Layout,
  LINE_HEIGHT,
  layOut,
  type Measure,
  pointIn,
  SAMPLE_WIDTH,
  type Style,
  widestLabel,
  wordsOf,
} from './layout.js';
import { shareOf } from './scales.js';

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

/** When the colours run out, they come again with these. */
const DASHES = [[], [6, 3], [1.5, 2.5], [7, 2, 1.5, 2]];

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

function setFont(pen: Pen, style: Style, theme: Theme): Pen {
  return Object.assign(pen, {
    font: `${style === 'title' ? '600 12px' : '11px'} ${theme.font}`,
    textBaseline: 'middle',
  });
}

const measureOn =
  (pen: Pen, theme: Theme): Measure =>
  (text, style) =>
    setFont(pen, style, theme).measureText(text).width;

const colourOf = (curve: number, { curves }: Theme): string => curves[curve % curves.length];

function strokeCurve(pen: Pen, curve: number, theme: Theme): void {
  Object.assign(pen, { strokeStyle: colourOf(curve, theme), lineWidth: 1.6, lineJoin: 'round' });
  pen.setLineDash(DASHES[Math.floor(curve / theme.curves.length) % DASHES.length]);
  pen.stroke();
  pen.setLineDash([]);
}

function write(pen: Pen, text: string, [x, y]: Pair, align: CanvasTextAlign, colour: string, room?: number): void {
  Object.assign(pen, { textAlign: align, fillStyle: colour });
  pen.fillText(text, x, y, room);
}

function rule(pen: Pen, colour: string, x: number, y: number, width: number, height: number): void {
  pen.fillStyle = colour;
  pen.fillRect(Math.round(x), Math.round(y), width, height);
}

function drawAxes(
  pen: Pen,
  [width]: Pair,
  { box, across, up }: Layout,
  { x, y, colours }: Picture,
  theme: Theme,
): void {
  const [bottom, measure] = [box.top + box.height, measureOn(pen, theme)];
  let taken = Number.NEGATIVE_INFINITY;
  for (const { value, label } of across.ticks) {
    const [[at], half] = [pointIn(box, [shareOf(x, value), 0]), measure(label, 'plain') / 2];
    rule(pen, theme.faint, at, box.top, colours ? 0 : 1, box.height);
    rule(pen, theme.muted, at, bottom, 1, 4);
    const centre = Math.min(at, width - half);
    if (centre - half < taken + 4) continue;
    write(pen, label, [centre, bottom + 13], 'center', theme.muted);
    taken = centre + half;
  }
  for (const { value, label } of up.ticks) {
    const [, at] = pointIn(box, [0, shareOf(y, value)]);
    rule(pen, theme.faint, box.left, at, box.width, colours ? 0 : 1);
    rule(pen, theme.muted, box.left - 4, at, 4, 1);
    write(pen, label, [box.left - LABEL_GAP, at + 1], 'right', theme.muted);
  }
  const centre = Math.min(box.left + box.width / 2, width - measure(across.title, 'plain') / 2);
  write(pen, across.title, [centre, bottom + 27], 'center', theme.ink);
  if (!colours) return;
  const side = box.left - LABEL_GAP - widestLabel(up, measure) - LINE_HEIGHT / 2 - 3;
  pen.save();
  pen.rotate(-Math.PI / 2);
  write(pen, up.title, [-box.top - box.height / 2, side], 'center', theme.ink);
  pen.restore();
}

function drawColourBar(pen: Pen, box: Box, scale: Scale, colours: NonNullable<Picture['colours']>, theme: Theme): void {
  const [left, map] = [box.left + box.width + BAR.gap, COLOUR_MAPS[colours.map]];
  const gradient = pen.createLinearGradient(0, box.top + box.height, 0, box.top);
  for (let level = 0; level < map.length; level += 4)
    gradient.addColorStop(level / (map.length - 1), cssColour(map[level]));
  pen.fillStyle = gradient;
  pen.fillRect(left, box.top, BAR.width, box.height);
  for (const { value, label } of scale.ticks) {
    const [, at] = pointIn(box, [0, shareOf(colours, value)]);
    rule(pen, theme.muted, left + BAR.width, at, 3, 1);
    write(pen, label, [left + BAR.width + BAR.toLabel, at + 1], 'left', theme.muted);
  }
}

function drawWords(pen: Pen, width: number, words: Layout['heading'], theme: Theme): void {
  for (const { text, style, curve, hasSample, at } of words) {
    const left = at[0] + (hasSample ? SAMPLE_WIDTH : 0);
    const colour = curve === undefined ? theme.ink : colourOf(curve, theme);
    write(setFont(pen, style, theme), text, [left, at[1]], 'left', colour, width - left);
    if (curve === undefined || !hasSample) continue;
    pen.beginPath();
    pen.moveTo(...at);
    pen.lineTo(left - 3, at[1]);
    strokeCurve(pen, curve, theme);
  }
}

function drawContent(pen: Pen, box: Box, { x, y, image, colours, curves = [] }: Picture, theme: Theme): void {
  const inset = colours ? 0.5 : 0;
  if (image?.width) {
    const source = [inset, inset, image.width - 2 * inset, image.height - 2 * inset] as const;
    pen.drawImage(image, ...source, box.left, box.top, box.width, box.height);
  }
  for (const [index, curve] of curves.entries()) {
    pen.beginPath();
    for (let at = 0; at < curve.x.length; at++)
      pen.lineTo(...pointIn(box, [shareOf(x, curve.x[at]), shareOf(y, curve.y[at])]));
    // A single value has no length, and is drawn as a dot.
    if (curve.x.length === 1)
      pen.arc(...pointIn(box, [shareOf(x, curve.x[0]), shareOf(y, curve.y[0])]), 1, 0, 2 * Math.PI);
    strokeCurve(pen, index, theme);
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

export function drawPicture(pen: Pen, size: Pair, picture: Picture, theme: Theme): Layout {
  const layout = layOut(size, picture, measureOn(pen, theme));
  const { box, bar } = layout;
  rule(pen, theme.panel, 0, 0, size[0] + 1, size[1] + 1);
  drawAxes(setFont(pen, 'plain', theme), size, layout, picture, theme);
  if (bar && picture.colours) drawColourBar(pen, box, bar, picture.colours, theme);
  pen.save();
  pen.beginPath();
  pen.rect(box.left, box.top, box.width, box.height);
  pen.clip();
  drawContent(pen, box, picture, theme);
  pen.restore();
  Object.assign(pen, { strokeStyle: theme.line, lineWidth: 1 });
  pen.strokeRect(box.left - 0.5, box.top - 0.5, box.width + 1, box.height + 1);
  for (const { at, curve, isShown } of picture.marks ?? []) {
    pen.globalAlpha = isShown ? 1 : 0.4;
    drawMark(pen, box, picture, at, colourOf(curve, theme), theme);
  }
  pen.globalAlpha = 1;
  write(pen, picture.remark ?? '', [box.left + box.width - 6, box.top + 11], 'right', theme.muted);
  drawWords(pen, size[0], layout.heading, theme);
  return layout;
}

/** Canvases of one size, side by side, over a caption. */
export function sheetOf(canvases: readonly HTMLCanvasElement[], caption: string, theme: Theme): HTMLCanvasElement {
  const [{ width, height }, sheet] = [canvases[0], make('canvas')];
  const [across, top] = [width * canvases.length, height].map((pixels) => pixels / devicePixelRatio);
  const pen = sheet.getContext('2d') as Pen;
  const words = flow([wordsOf(caption, 'plain')], EDGE, across - EDGE, measureOn(pen, theme)).map((word) => ({
    ...word,
    at: [word.at[0], top + EDGE + word.at[1] * LINE_HEIGHT] as const,
  }));
  const bottom = (words.at(-1)?.at[1] ?? top) + LINE_HEIGHT;
  Object.assign(sheet, { width: width * canvases.length, height: Math.ceil(bottom * devicePixelRatio) });
  rule(pen, theme.panel, 0, 0, sheet.width, sheet.height);
  for (const [at, canvas] of canvases.entries()) pen.drawImage(canvas, at * width, 0, width, height);
  pen.scale(devicePixelRatio, devicePixelRatio);
  drawWords(pen, across, words, theme);
  return sheet;
}
