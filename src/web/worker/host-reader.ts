// Looks at a field in the host's memory: in place on the cpu back end, and in a copy on WebGL 2.
import type { DeviceBuffer, DirectView, FloatArray } from '../../../kernels/backend.js';
import { stridesOf, type Triple } from '../../../kernels/space.js';
import { colourAt, NOT_FINITE_COLOUR } from '../../io/plot/colour-maps.js';
import { fractionOf } from '../../io/plot/ticks.js';
import { COLOUR_MAPS, cssColour } from '../colours.js';
import type { Pair, Quantity, ViewChoice } from '../protocol.js';
import { keptIndices } from './charts.js';
import {
  type Cut,
  cutPatch,
  type FieldReader,
  type FieldSource,
  mapSize,
  offsetOf,
  PHASE_FADE,
  quantityOf,
  type Shading,
  type Survey,
  wholePatch,
} from './field.js';

export async function hostView(buffer: DeviceBuffer): Promise<DirectView> {
  return buffer.direct?.() ?? { planes: await buffer.read(), strides: stridesOf(buffer.shape) };
}

/** Sets one pixel of RGBA bytes. */
export function shade(pixels: Uint8ClampedArray, pixel: number, value: number, shading: Shading, opacity = 1): void {
  const colour = Number.isFinite(value)
    ? colourAt(COLOUR_MAPS[shading.map], fractionOf(shading, value))
    : NOT_FINITE_COLOUR;
  pixels[4 * pixel] = colour >> 16;
  pixels[4 * pixel + 1] = (colour >> 8) & 255;
  pixels[4 * pixel + 2] = colour & 255;
  pixels[4 * pixel + 3] = 255 * opacity;
}

function phaseOpacity(intensity: number, peak: number): number {
  return (Math.log10(intensity / peak) + PHASE_FADE.hiddenDecades) / PHASE_FADE.decades;
}

export class HostReader implements FieldReader {
  private readonly re: FloatArray;
  private readonly im?: FloatArray;
  private readonly strides: Triple;

  constructor(
    private readonly source: FieldSource,
    { planes, strides }: DirectView,
  ) {
    this.re = planes[source.plane];
    this.im = source.isComplex ? planes[source.plane + 1] : undefined;
    this.strides = strides;
  }

  async survey(quantity: Quantity, weights: readonly Float64Array[]): Promise<Survey> {
    const { first, counts, strides } = wholePatch(this.source.box, this.strides);
    const summed = this.im ? 'intensity' : 'real';
    let [low, high, total] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY, 0];
    for (let i = 0; i < counts[0]; i++) {
      for (let j = 0; j < counts[1]; j++) {
        const [row, weight] = [first + i * strides[0] + j * strides[1], weights[0][i] * weights[1][j]];
        for (let k = 0; k < counts[2]; k++) {
          const value = this.at(row + k, quantity);
          if (!Number.isFinite(value)) continue;
          if (value < low) low = value;
          if (value > high) high = value;
          total += weight * weights[2][k] * (quantity === summed ? value : this.at(row + k, summed));
        }
      }
    }
    return { low, high, total };
  }

  async valuesAt(nodes: readonly Triple[]): Promise<Pair[]> {
    return nodes.map((node) => offsetOf(node, this.strides)).map((at) => [this.re[at], this.im?.[at] ?? 0]);
  }

  paintMap(cut: Cut, shading: Shading): Promise<ImageBitmap> {
    const patch = cutPatch(cut, this.strides);
    const [{ first, counts, strides }, [width, height]] = [patch, mapSize(patch)];
    const [columns, rows] = [width, height].map((pixels, run) =>
      Int32Array.from({ length: pixels + 1 }, (_, pixel) => Math.floor((pixel * counts[run]) / pixels)),
    );
    const image = new ImageData(width, height);
    const pixels = image.data;
    for (let x = 0; x < width; x++) {
      for (let y = 0; y < height; y++) {
        let chosen = 0;
        let strongest = -1;
        for (let i = columns[x]; i < columns[x + 1]; i++) {
          for (let j = rows[y]; j < rows[y + 1]; j++) {
            const at = first + i * strides[0] + j * strides[1];
            const intensity = this.at(at, 'intensity');
            if (intensity <= strongest) continue;
            chosen = at;
            strongest = intensity;
          }
        }
        const opacity = shading.quantity === 'phase' ? phaseOpacity(strongest, shading.peak) : 1;
        shade(pixels, (height - 1 - y) * width + x, this.at(chosen, shading.quantity), shading, opacity);
      }
    }
    return createImageBitmap(image);
  }

  async paintLine(cut: Cut, shading: Shading, { size, thickness, colour }: ViewChoice['line']): Promise<ImageBitmap> {
    const { first, counts, strides } = cutPatch(cut, this.strides);
    const values = new Float64Array(counts[0]).map((_, node) => {
      const at = first + node * strides[0];
      const isHidden = shading.quantity === 'phase' && !(phaseOpacity(this.at(at, 'intensity'), shading.peak) > 0);
      return isHidden ? Number.NaN : this.at(at, shading.quantity);
    });
    const canvas = new OffscreenCanvas(...size);
    const pen = canvas.getContext('2d', { willReadFrequently: true }) as OffscreenCanvasRenderingContext2D;
    Object.assign(pen, { strokeStyle: cssColour(colour), lineWidth: thickness, lineJoin: 'round' });
    let isDown = false;
    for (const node of keptIndices(values, size[0])) {
      const [x, y] = [(size[0] * node) / (counts[0] - 1), size[1] * (1 - fractionOf(shading, values[node]))];
      pen[isDown ? 'lineTo' : 'moveTo'](x, y);
      isDown = Number.isFinite(y);
    }
    pen.stroke();
    return canvas.transferToImageBitmap();
  }

  private at(offset: number, quantity: Quantity): number {
    return quantityOf(quantity, this.re[offset], this.im ? this.im[offset] : 0);
  }
}
