import ndarray from 'ndarray';
import { describe, expect, it } from 'vitest';
import { type Box, WHITE } from '../../src/io/plot/canvas.js';
import { CYCLIC, colourAt, DIVERGING, NOT_FINITE_COLOUR } from '../../src/io/plot/colour-maps.js';
import { drawField, type PictureAxis } from '../../src/io/plot/field-picture.js';
import { colourDistance, colourIn, decodePng, findIn, framesOf, type Picture } from './picture.js';

/** A function of the position along each axis, from 0 to 1. */
type Formula = (x: number, y: number, z: number) => number;

const VIRIDIS_LOW = 0x440154;
const VIRIDIS_HIGH = 0xfde725;
const INFERNO_HIGH = 0xfcffa4;
const LINE = 0x1f5fb4;

function axis(points: number, length = 1): PictureAxis {
  return { name: 'x', coordinates: Float64Array.from({ length: points }, (_, i) => (length * i) / (points - 1)) };
}

function sample(shape: number[], formula: Formula): ndarray.NdArray {
  const [nx, ny = 1, nz = 1] = shape;
  const data = new Float64Array(nx * ny * nz);
  for (let i = 0; i < data.length; i++) {
    data[i] = formula(Math.floor(i / ny / nz) / (nx - 1), (Math.floor(i / nz) % ny) / (ny - 1), (i % nz) / (nz - 1));
  }
  return ndarray(data, shape);
}

function draw(axes: PictureAxis[], re: Formula, im?: Formula): { picture: Picture; frames: Box[] } {
  const shape = axes.map(({ coordinates }) => coordinates.length);
  const png = drawField({ name: 'ψ', axes, re: sample(shape, re), im: im && sample(shape, im), caption: 't = 1' });
  const picture = decodePng(png);
  return { picture, frames: framesOf(picture) };
}

function expectAllAt(found: [number, number][], across: number, up: number): void {
  expect(found.length).toBeGreaterThan(0);
  expect(Math.max(...found.map(([x, y]) => Math.hypot(x - across, y - up)))).toBeLessThan(0.02);
}

describe('line plots', () => {
  it('keeps one point in a million', () => {
    const { picture, frames } = draw([axis(1_000_001)], (x) => Number(x === 0.712345));
    const top = findIn(picture, frames[0], (colour) => colour === LINE).filter(([, up]) => up > 0.945);
    expectAllAt(top, 0.712, 0.955);
  });

  it('draws phase only where there is intensity', () => {
    const { picture, frames } = draw(
      [axis(201)],
      (x) => 1e-9 * Math.sin(999 * x),
      (x) => Number(x > 0.5),
    );
    const phase = findIn(picture, frames[1], (colour) => colour === LINE);
    expect(phase.length).toBeGreaterThan(300);
    expect(phase.every(([across, up]) => across > 0.5 && Math.abs(up - (0.5 + 0.25 / 1.1)) < 0.01)).toBe(true);
  });

  it('does not join phase across its wrap', () => {
    const { picture, frames } = draw(
      [axis(200)],
      (x) => Math.cos(2.5 + x),
      (x) => Math.sin(2.5 + x),
    );
    expect(findIn(picture, frames[1], (colour) => colour === LINE).some(([, up]) => up > 0.2 && up < 0.8)).toBe(false);
  });
});

describe('colour maps', () => {
  it('runs the first axis across and the second up, at true aspect, with the colour bar spanning the data', () => {
    const { picture, frames } = draw([axis(9, 2), axis(5)], (x, y) => 5 + x + 3 * y);
    const [map, bar] = frames;
    expect(map.width / map.height).toBeCloseTo(2);
    expect([colourIn(picture, map, 0, 0), colourIn(picture, map, 1, 1)]).toEqual([VIRIDIS_LOW, VIRIDIS_HIGH]);
    expect([colourIn(picture, bar, 0.5, 0), colourIn(picture, bar, 0.5, 1)]).toEqual([VIRIDIS_LOW, VIRIDIS_HIGH]);
    expect(colourDistance(colourIn(picture, map, 1, 0), colourIn(picture, bar, 0.5, 0.25))).toBeLessThan(4);
  });

  it('centres a field of both signs on zero, but not a small undershoot', () => {
    const signed = draw([axis(5), axis(3)], (x) => 4 * x - 1);
    expect(colourIn(signed.picture, signed.frames[0], 0.25, 0)).toBe(colourAt(DIVERGING, 0.5));
    const undershoot = draw([axis(5), axis(3)], (x) => x - 0.001);
    expect(colourIn(undershoot.picture, undershoot.frames[0], 0, 0)).toBe(VIRIDIS_LOW);
  });

  it.each([
    ['peak', 1, VIRIDIS_HIGH],
    ['dip', -1, VIRIDIS_LOW],
  ])('keeps a one-point %s of a large grid at full strength', (_, height, expected) => {
    const { picture, frames } = draw([axis(4001), axis(201)], (x, y) => 2 + (x === 0.25 && y === 0.8 ? height : 0));
    expectAllAt(
      findIn(picture, frames[0], (colour) => colour === expected),
      0.25,
      0.8,
    );
  });

  it('keeps thin lines that lie close together or close to an edge', () => {
    const lines = [24, 4000, 4032];
    const { picture, frames } = draw([axis(8193), axis(3)], (x) => Number(lines.includes(x * 8192)));
    const bottomRow = findIn(picture, frames[0], (colour) => colour === VIRIDIS_HIGH).filter(([, up]) => up === 0);
    expect(bottomRow).toHaveLength(lines.length);
  });

  it('shows a ripple finer than a pixel as its mean, without moiré', () => {
    const { picture, frames } = draw([axis(8192), axis(3)], (x) => 1 + Math.sin(2 * Math.PI * 1570 * x));
    const middle = colourIn(picture, frames[1], 0.5, 0.5);
    const stray = findIn(picture, frames[0], (colour) => colourDistance(colour, middle) > 4);
    expect(stray.filter(([across]) => across > 0.01 && across < 0.99)).toEqual([]);
  });

  it('puts phase beside intensity, and hides it where the field is negligible', () => {
    const { picture, frames } = draw(
      [axis(11), axis(11)],
      () => 1e-9,
      (x) => Number(x > 0.5),
    );
    const [intensity, , phase, phaseBar] = frames;
    expect(colourIn(picture, intensity, 0.9, 0.5)).toBe(INFERNO_HIGH);
    expect(colourIn(picture, phase, 0.9, 0.5)).toBe(colourAt(CYCLIC, 0.75));
    expect(colourIn(picture, phase, 0.1, 0.5)).toBe(WHITE);
    expect(colourIn(picture, phaseBar, 0.5, 0)).toBe(colourIn(picture, phaseBar, 0.5, 1));
  });

  it('cuts a 3-D field through its middle, on one colour scale', () => {
    const { picture, frames } = draw([axis(5), axis(7), axis(9)], (x, y, z) => x + 2 * y + 4 * z);
    const expectValue = (slice: number, across: number, up: number, value: number): void => {
      const onBar = colourIn(picture, frames[3], 0.5, (value - 0.5) / 6);
      expect(colourDistance(colourIn(picture, frames[slice], across, up), onBar)).toBeLessThan(6);
    };
    expectValue(0, 1, 0, 3);
    expectValue(1, 1, 0, 2);
    expectValue(2, 1, 0, 2.5);
    expectValue(2, 1, 1, 6.5);
  });

  it('marks the points that are not finite and scales to the rest', () => {
    const { picture, frames } = draw([axis(3), axis(3)], (x, y) => (x === 0.5 && y === 0.5 ? Infinity : x));
    const colours = [0, 0.5, 1].map((across) => colourIn(picture, frames[0], across, 0.5));
    expect(colours).toEqual([VIRIDIS_LOW, NOT_FINITE_COLOUR, VIRIDIS_HIGH]);
  });

  it('reads a strided float32 view like its copy', () => {
    const options = { name: 'u', axes: [axis(2), axis(3)], caption: '' };
    const view = ndarray(Float32Array.of(9, 9, 1, 4, 2, 5, 3, 7), [4, 2])
      .lo(1, 0)
      .transpose(1, 0);
    const copy = ndarray(Float64Array.of(1, 2, 3, 4, 5, 7), [2, 3]);
    expect(Buffer.compare(drawField({ ...options, re: view }), drawField({ ...options, re: copy }))).toBe(0);
  });
});

describe('degenerate fields', () => {
  it.each<[string, Formula]>([
    ['zero', () => 0],
    ['constant', () => -7],
    ['NaN', () => NaN],
    ['1 ± 1e-9', (x) => 1 + 1e-9 * (2 * x - 1)],
    ['the largest doubles', (x) => Number.MAX_VALUE * (2 * x - 1)],
    ['the smallest doubles', (x) => 4 * x * Number.MIN_VALUE],
  ])('%s has every panel and nothing at the edge of the picture', (_, formula) => {
    const axes = [axis(3, 1e-6), axis(3, 1e12), axis(3, 4e-6)];
    const cases = [draw(axes.slice(0, 1), formula), draw(axes.slice(0, 2), formula), draw(axes, formula, formula)];
    expect(cases.map(({ frames }) => frames.length)).toEqual([1, 2, 8]);
    for (const { width, height, at } of cases.map(({ picture }) => picture)) {
      const sides = Array.from({ length: height }, (_, y) => at(0, y) & at(width - 1, y));
      const ends = Array.from({ length: width }, (_, x) => at(x, 0) & at(x, height - 1));
      expect(new Set([...sides, ...ends])).toEqual(new Set([WHITE]));
    }
  });

  it('refuses a field whose shape is not that of its axes', () => {
    expect(() => drawField({ name: 'u', axes: [axis(3)], re: sample([4], () => 0), caption: '' })).toThrow(/shape/);
  });
});
