import { type Canvas, INK, type Point, type Polyline } from './canvas.js';
import { CAP_HEIGHT, glyphOf } from './font.js';

interface TextStyle {
  /** The height of a capital letter, in pixels. */
  size: number;
  align?: 'start' | 'middle' | 'end';
  /** Turned to read from bottom to top. */
  upward?: boolean;
  /** Longer text is set smaller, and then loses its middle. */
  maxWidth?: number;
}

const SMALLEST_SIZE = 10;

export function textWidth(text: string, size: number): number {
  let units = 0;
  for (const character of text) units += glyphOf(character).advance;
  return (units * size) / CAP_HEIGHT;
}

/** Draws one line of text, with (x, y) halfway up its capitals. */
export function drawText(canvas: Canvas, fullText: string, x: number, y: number, style: TextStyle): void {
  const { align = 'middle', upward = false, maxWidth = Infinity } = style;
  const { text, size } = shrinkToFit(fullText, style.size, maxWidth);
  const scale = size / CAP_HEIGHT;
  // A baseline through pixel centres keeps the level strokes sharp.
  const baseline = Math.floor((upward ? x : y) + size / 2) + 0.5;
  let pen = -textWidth(text, size) * { start: 0, middle: 0.5, end: 1 }[align];
  const place = (point: Point): Point => {
    const along = pen + point[0] * scale;
    const across = baseline - point[1] * scale;
    return upward ? [across, y - along] : [x + along, across];
  };
  const strokes: Polyline[] = [];
  for (const character of text) {
    const glyph = glyphOf(character);
    for (const stroke of glyph.strokes) strokes.push(stroke.map(place));
    pen += glyph.advance * scale;
  }
  canvas.stroke(strokes, 1.6 * scale, INK);
}

function shrinkToFit(text: string, preferredSize: number, maxWidth: number): { text: string; size: number } {
  const size = Math.min(preferredSize, Math.max(SMALLEST_SIZE, Math.floor(maxWidth / textWidth(text, 1))));
  const characters = [...text];
  let fitted = text;
  for (let kept = characters.length >> 1; kept > 0 && textWidth(fitted, size) > maxWidth; kept--) {
    fitted = [...characters.slice(0, kept), '…', ...characters.slice(-kept)].join('');
  }
  return { text: fitted, size };
}
