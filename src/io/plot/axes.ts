import { type Box, type Canvas, INK } from './canvas.js';
import { type ColourMap, colourAt } from './colour-maps.js';
import type { Panel } from './figure.js';
import { drawText, textWidth } from './text.js';
import { fractionOf, linearScale, type Range, type Scale } from './ticks.js';

const TICK_LENGTH = 6;
const TICK_SIZE = 12;
/** From a frame to its tick labels. */
const LABEL_GAP = TICK_LENGTH + 5;
const TITLE_SIZE = 14;
const TITLE_ROOM = 34;
const COLOUR_BAR_WIDTH = 20;

/** A scale with as many ticks as fit side by side. */
export function horizontalScale(name: string, range: Range, width: number): Scale {
  for (let maxTicks = Math.min(11, Math.floor(width / 60) + 2); ; maxTicks--) {
    const scale = linearScale(name, range, maxTicks);
    const spacing = width * (fractionOf(scale, scale.ticks[1].value) - fractionOf(scale, scale.ticks[0].value));
    if (maxTicks <= 2 || spacing >= labelWidth(scale) + 14) return scale;
  }
}

export function verticalScale(name: string, range: Range, height: number): Scale {
  return linearScale(name, range, Math.min(11, Math.floor(height / 60) + 2));
}

/** The row or column of pixels, out of `length`, in which a value falls. */
export function pixelOf(range: Range, value: number, length: number): number {
  return Math.round(fractionOf(range, value) * (length - 1));
}

/** A framed data area with two labelled axes. `paint` draws the data. */
export function axesPanel(options: {
  width: number;
  height: number;
  x: Scale;
  y: Scale;
  heading?: string;
  paint: Panel['draw'];
}): Panel {
  const { width, height, x, y, heading, paint } = options;
  const margins = {
    left: sideRoom(y),
    right: Math.max(18, Math.ceil(labelWidth(x) / 2)),
    top: heading ? TITLE_ROOM : 8,
    bottom: LABEL_GAP + TICK_SIZE + TITLE_ROOM + 8,
  };
  const draw = (canvas: Canvas, box: Box): void => {
    paint(canvas, box);
    drawFrame(canvas, box);
    drawBottomAxis(canvas, box, x);
    drawSideAxis(canvas, box, y, 'left');
    if (heading) {
      const style = { size: TITLE_SIZE, maxWidth: width + 2 * margins.right };
      drawText(canvas, heading, box.left + width / 2, box.top - TITLE_ROOM / 2 - 3, style);
    }
  };
  return { width, height, margins, draw };
}

export function colourBar(map: ColourMap, scale: Scale, height: number): Panel {
  const draw = (canvas: Canvas, box: Box): void => {
    for (let row = 0; row < height; row++) {
      canvas.fill(box.left, box.top + row, box.width, 1, colourAt(map, 1 - row / (height - 1)));
    }
    drawFrame(canvas, box);
    drawSideAxis(canvas, box, scale, 'right');
  };
  const margins = { left: 4, right: sideRoom(scale) + 12, top: 8, bottom: 8 };
  return { width: COLOUR_BAR_WIDTH, height, margins, draw };
}

/** The frame lies outside the box, so that it hides no data. */
function drawFrame(canvas: Canvas, { left, top, width, height }: Box): void {
  canvas.fill(left - 1, top - 1, width + 2, 1, INK);
  canvas.fill(left - 1, top + height, width + 2, 1, INK);
  canvas.fill(left - 1, top, 1, height, INK);
  canvas.fill(left + width, top, 1, height, INK);
}

function drawBottomAxis(canvas: Canvas, box: Box, scale: Scale): void {
  const bottom = box.top + box.height;
  for (const { value, label } of scale.ticks) {
    const x = box.left + outwardAtEnds(pixelOf(scale, value, box.width), box.width);
    canvas.fill(x, bottom, 1, TICK_LENGTH, INK);
    drawText(canvas, label, x + 0.5, bottom + LABEL_GAP + 2 + TICK_SIZE / 2, { size: TICK_SIZE });
  }
  const titleY = bottom + LABEL_GAP + TICK_SIZE + TITLE_ROOM / 2 + 4;
  drawText(canvas, scale.title, box.left + box.width / 2, titleY, { size: TITLE_SIZE, maxWidth: box.width + 36 });
}

function drawSideAxis(canvas: Canvas, box: Box, scale: Scale, side: 'left' | 'right'): void {
  const onLeft = side === 'left';
  const outside = (distance: number): number => (onLeft ? box.left - distance : box.left + box.width + distance);
  for (const { value, label } of scale.ticks) {
    const y = box.top + box.height - 1 - outwardAtEnds(pixelOf(scale, value, box.height), box.height);
    canvas.fill(outside(onLeft ? TICK_LENGTH : 0), y, TICK_LENGTH, 1, INK);
    drawText(canvas, label, outside(LABEL_GAP - 2), y, { size: TICK_SIZE, align: onLeft ? 'end' : 'start' });
  }
  drawText(canvas, scale.title, outside(sideRoom(scale) - TITLE_ROOM / 2), box.top + box.height / 2, {
    size: TITLE_SIZE,
    upward: scale.title.length > 1,
    maxWidth: box.height + 36,
  });
}

/** Moves a tick at either end onto the line of the frame, where one pixel off would show. */
function outwardAtEnds(pixel: number, length: number): number {
  if (pixel <= 0) return -1;
  return pixel >= length - 1 ? length : pixel;
}

function sideRoom(scale: Scale): number {
  return Math.ceil(LABEL_GAP + labelWidth(scale) + TITLE_ROOM);
}

function labelWidth(scale: Scale): number {
  return Math.max(...scale.ticks.map((tick) => textWidth(tick.label, TICK_SIZE)));
}
