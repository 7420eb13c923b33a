import { expect, it } from 'vitest';
import { Canvas, WHITE } from '../../src/io/plot/canvas.js';
import { glyphOf } from '../../src/io/plot/font.js';
import { drawText } from '../../src/io/plot/text.js';

function characters(first: string, last: string): string[] {
  const start = first.charCodeAt(0);
  return Array.from({ length: last.charCodeAt(0) - start + 1 }, (_, i) => String.fromCharCode(start + i));
}

it('has a glyph for printable ASCII, Greek and the signs in labels, and a box for the rest', () => {
  const box = glyphOf('中');
  expect(glyphOf('😀')).toEqual(box);
  const greek = [...characters('α', 'ω'), ...characters('Α', 'Ρ'), ...characters('Σ', 'Ω')];
  for (const character of [...characters('!', '~'), ...greek, ...'²⁻−×…']) {
    expect(glyphOf(character), character).not.toEqual(box);
    expect(glyphOf(character).strokes.flat(2).every(Number.isFinite), character).toBe(true);
  }
});

it('anti-aliases text and keeps it within its width', () => {
  const canvas = new Canvas(300, 40);
  drawText(canvas, 'a very long name '.repeat(9), 150, 20, { size: 14, maxWidth: 100 });
  expect(new Set(canvas.pixels).size).toBeGreaterThan(10);
  expect(canvas.pixels.every((colour, i) => colour === WHITE || Math.abs((i % 300) - 150) <= 50)).toBe(true);
});
