import { type Box, Canvas } from './canvas.js';
import { drawText } from './text.js';

/** A data area, with the room its labels need around it. All in whole pixels. */
export interface Panel {
  width: number;
  height: number;
  margins: { left: number; right: number; top: number; bottom: number };
  draw(canvas: Canvas, box: Box): void;
}

const BORDER = 18;
const TITLE_HEIGHT = 58;
const TITLE_SIZE = 18;
const NOTE_HEIGHT = 26;
const NOTE_SIZE = 11;
const MIN_WIDTH = 520;

/** Sets rows of panels in a grid, under a title and above any notes. */
export function drawFigure(title: string, rows: Panel[][], notes: string[]): Canvas {
  const columns = rows[0].map((_, i) => {
    const panels = rows.map((row) => row[i]);
    const before = largest(panels, (panel) => panel.margins.left);
    return { before, size: before + largest(panels, (panel) => panel.width + panel.margins.right) };
  });
  const bands = rows.map((panels) => {
    const before = largest(panels, (panel) => panel.margins.top);
    return { before, size: before + largest(panels, (panel) => panel.height + panel.margins.bottom) };
  });
  const gridWidth = totalSize(columns);
  const gridBottom = TITLE_HEIGHT + totalSize(bands);
  const width = Math.max(MIN_WIDTH, gridWidth + 2 * BORDER);
  const canvas = new Canvas(width, gridBottom + notes.length * NOTE_HEIGHT + BORDER / 2);
  const maxWidth = width - 2 * BORDER;

  drawText(canvas, title, width / 2, TITLE_HEIGHT / 2, { size: TITLE_SIZE, maxWidth });
  rows.forEach((panels, row) => {
    const top = TITLE_HEIGHT + totalSize(bands.slice(0, row)) + bands[row].before;
    panels.forEach((panel, column) => {
      const left = ((width - gridWidth) >> 1) + totalSize(columns.slice(0, column)) + columns[column].before;
      panel.draw(canvas, { left, top, width: panel.width, height: panel.height });
    });
  });
  notes.forEach((note, line) => {
    drawText(canvas, note, width / 2, gridBottom + (line + 0.5) * NOTE_HEIGHT, { size: NOTE_SIZE, maxWidth });
  });
  return canvas;
}

function largest(panels: Panel[], measure: (panel: Panel) => number): number {
  return Math.max(...panels.map(measure));
}

function totalSize(tracks: { size: number }[]): number {
  return tracks.reduce((sum, track) => sum + track.size, 0);
}
