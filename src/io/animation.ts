// An animated PNG of one field, on one scale for the whole run. Node only.
import { deflateSync } from 'node:zlib';
import type { NdArray } from 'ndarray';
import type { FloatArray } from '../../kernels/backend.js';
import { formatNumber } from '../errors.js';
import { type FrameSource, planesOf } from './frame.js';
import { fieldCanvas } from './plot/field-picture.js';
import type { Range } from './plot/ticks.js';
import { bigEndian, pngChunk, pngStart, rgbScanlines } from './png.js';

/** Each takes about a tenth of a second to draw. */
const MOST_PICTURES = 200;
const PLAYING_MILLISECONDS = 6000;
const PICTURE_MILLISECONDS = { least: 40, most: 500 };

/** Of three axes only the middle slices are shown. */
function shownParts(plane: NdArray<FloatArray>): NdArray<FloatArray>[] {
  const { shape } = plane;
  if (shape.length === 3) return shape.map((_, cut) => plane.pick(...shape.map((n, at) => (at === cut ? n >> 1 : -1))));
  return [plane];
}

/** Of the values of a real field, or the intensity of a complex one. */
function extentOf(frames: FrameSource, indices: readonly number[], name: string): Range {
  let [low, high] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (const index of indices) {
    const [re, im] = planesOf(frames.at(index).fields[name]);
    for (const { shape, stride, offset } of shownParts(re)) {
      for (let i = 0; i < shape[0]; i++) {
        for (let j = 0; j < (shape[1] ?? 1); j++) {
          const at = offset + i * stride[0] + j * (stride[1] ?? 0);
          const value = im ? re.data[at] ** 2 + im.data[at] ** 2 : re.data[at];
          if (value < low && Number.isFinite(value)) low = value;
          if (value > high && Number.isFinite(value)) high = value;
        }
      }
    }
  }
  return { low, high };
}

/** Of very many frames it shows an even choice, with the first and the last. */
export function* encodeAnimation(frames: FrameSource, name: string, timeName: string): Iterable<Uint8Array> {
  const length = Math.min(frames.length, MOST_PICTURES);
  const indices = Array.from({ length }, (_, at) => Math.round((at * (frames.length - 1)) / (length - 1 || 1)));
  const extent = extentOf(frames, indices, name);
  const { least, most } = PICTURE_MILLISECONDS;
  const delay = Math.max(least, Math.min(most, Math.round(PLAYING_MILLISECONDS / length)));
  let size: { width: number; height: number } | undefined;
  let sequence = 0;
  for (const index of indices) {
    const { time, fields, coordinates } = frames.at(index);
    const [re, im] = planesOf(fields[name]);
    const axes = Object.entries(coordinates).map(([axis, values]) => ({ name: axis, coordinates: values }));
    const canvas = fieldCanvas({ name, axes, re, im, extent, caption: `${timeName} = ${formatNumber(time, 4)}` });
    const isFirst = size === undefined;
    size ??= { width: canvas.width, height: canvas.height };
    if (isFirst) yield* [pngStart(size), pngChunk('acTL', Uint8Array.of(...bigEndian(length), ...bigEndian(0)))];
    // Only a note under the picture can change its height.
    const height = Math.min(size.height, canvas.height);
    const control = [sequence++, size.width, height, 0, 0, (delay << 16) | 1000].flatMap(bigEndian);
    yield pngChunk('fcTL', Uint8Array.of(...control, 0, 0));
    const data = deflateSync(rgbScanlines({ width: canvas.width, height, pixels: canvas.pixels }).bytes);
    yield isFirst
      ? pngChunk('IDAT', data)
      : pngChunk('fdAT', Buffer.concat([Uint8Array.from(bigEndian(sequence++)), data]));
  }
  yield pngChunk('IEND', new Uint8Array(0));
}
