import { expect, test } from 'vitest';
import { drawSeries } from '../../src/io/plot/series.js';
import { colourDistance, decodePng, findIn, framesOf } from './picture.js';

const [x, y] = ['x', 'y'].map((name) => ({ name, isLogarithmic: true }));

test('a power law is a straight line on logarithmic axes, without the points that have no logarithm', () => {
  const series = [{ label: 'square', x: [0, 1, 3, 40, 1000], y: [0, 1, 9, 1600, 1e6] }];
  const picture = decodePng(drawSeries('Power law', [{ x, y, series }]));
  const points = findIn(picture, framesOf(picture)[0], (colour) => colourDistance(colour, 0x1f5fb4) === 0);
  expect(points.length).toBeGreaterThan(500);
  expect(Math.max(...points.map(([across, up]) => Math.abs(across - up)))).toBeLessThan(0.02);
});

test('each panel has a frame, and unequal lengths are refused', () => {
  const linear = { x: { name: 't' }, y: { name: 'u' }, series: [{ label: 'constant', x: [0, 1], y: [2, 2] }] };
  expect(framesOf(decodePng(drawSeries('Two', [linear, { x, y, series: [] }])))).toHaveLength(2);
  expect(() => drawSeries('', [{ x, y, series: [{ label: 'a', x: [1], y: [] }] }])).toThrow('1 x and 0 y');
});
