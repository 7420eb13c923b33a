import type { Point, Polyline } from './canvas.js';
import { GLYPH_STROKES, LOOKALIKES, MISSING_GLYPH_STROKES } from './glyphs.js';

/** In font units, with y up from the baseline. */
interface Glyph {
  strokes: Polyline[];
  advance: number;
}

export const CAP_HEIGHT = 14;
const SIDE_BEARING = 1.85;
/** Digits share one width so that tick labels line up. */
const DIGIT_ADVANCE = 11;
const SUPERSCRIPTS = '⁰¹²³⁴⁵⁶⁷⁸⁹⁻';
const SUPERSCRIPT_BASES = '0123456789−';
const SUPERSCRIPT_SCALE = 0.68;
const SUPERSCRIPT_RISE = 7;

const glyphs = new Map<string, Glyph>([[' ', { strokes: [], advance: 6.5 }]]);

export function glyphOf(character: string): Glyph {
  let glyph = glyphs.get(character);
  if (!glyph) {
    glyph = buildGlyph(character);
    glyphs.set(character, glyph);
  }
  return glyph;
}

export function superscript(integer: number): string {
  return Array.from(String(integer), (digit) => (digit === '-' ? '⁻' : SUPERSCRIPTS[Number(digit)])).join('');
}

function buildGlyph(character: string): Glyph {
  if (SUPERSCRIPTS.includes(character)) {
    const { strokes, advance } = glyphOf(SUPERSCRIPT_BASES[SUPERSCRIPTS.indexOf(character)]);
    const raise = ([x, y]: Point): Point => [x * SUPERSCRIPT_SCALE, y * SUPERSCRIPT_SCALE + SUPERSCRIPT_RISE];
    return { strokes: strokes.map((stroke) => stroke.map(raise)), advance: advance * SUPERSCRIPT_SCALE };
  }
  const shared = LOOKALIKES.find((pair) => pair[0] === character)?.[1];
  const strokes = (GLYPH_STROKES[shared ?? character] ?? MISSING_GLYPH_STROKES).split(';').map(traceStroke);
  const right = Math.max(...strokes.flat().map((point) => point[0]));
  return {
    strokes: strokes.map((stroke) => stroke.map(([x, y]): Point => [x + SIDE_BEARING, y])),
    advance: /\d/.test(character) ? DIGIT_ADVANCE : right + 2 * SIDE_BEARING,
  };
}

function traceStroke(steps: string): Polyline {
  const points: Polyline = [];
  for (const step of steps.split(' ')) {
    const numbers = step.split(',').map(Number);
    if (numbers.length === 2) points.push([numbers[0], numbers[1]]);
    else points.push(...(numbers.length === 4 ? traceCurve(points[points.length - 1], numbers) : traceArc(numbers)));
  }
  return points;
}

function traceCurve([startX, startY]: Point, [controlX, controlY, endX, endY]: number[]): Polyline {
  return sample(8, (t) => [
    (1 - t) ** 2 * startX + 2 * t * (1 - t) * controlX + t * t * endX,
    (1 - t) ** 2 * startY + 2 * t * (1 - t) * controlY + t * t * endY,
  ]);
}

function traceArc([centreX, centreY, radiusX, radiusY, from, to]: number[]): Polyline {
  return sample(Math.ceil(Math.abs(to - from) / 18), (t) => {
    const angle = ((from + t * (to - from)) * Math.PI) / 180;
    return [centreX + radiusX * Math.cos(angle), centreY + radiusY * Math.sin(angle)];
  });
}

function sample(segments: number, pointAt: (t: number) => Point): Polyline {
  return Array.from({ length: segments + 1 }, (_, i) => pointAt(i / segments));
}
