/** A colour as 0xRRGGBB. */
export type Colour = number;
export type Point = readonly [x: number, y: number];
export type Polyline = Point[];

/** Whole pixels, counted from the top left corner. */
export interface Box {
  left: number;
  top: number;
  width: number;
  height: number;
}

export const INK: Colour = 0x202124;
export const WHITE: Colour = 0xffffff;
/** Few enough shades of anti-aliasing that a picture usually fits a PNG palette. */
const FULL_COVER = 24;

export function mix(from: Colour, to: Colour, amount: number): Colour {
  let mixed = 0;
  for (let shift = 0; shift < 24; shift += 8) {
    const start = (from >> shift) & 255;
    mixed |= (start + (((to >> shift) & 255) - start) * amount + 0.5) << shift;
  }
  return mixed;
}

/** An RGB image that starts white. Pixel (x, y) covers the square from (x, y) to (x + 1, y + 1). */
export class Canvas {
  readonly width: number;
  readonly height: number;
  readonly pixels: Int32Array;
  /** How much of each pixel the current stroke has inked, so that its joints are not inked twice. */
  private readonly coverage: Uint8Array;

  constructor(width: number, height: number) {
    this.width = width;
    this.height = height;
    this.pixels = new Int32Array(width * height).fill(WHITE);
    this.coverage = new Uint8Array(width * height);
  }

  set(x: number, y: number, colour: Colour): void {
    this.pixels[y * this.width + x] = colour;
  }

  fill(left: number, top: number, width: number, height: number, colour: Colour): void {
    for (let y = top; y < top + height; y++) {
      this.pixels.fill(colour, y * this.width + left, y * this.width + left + width);
    }
  }

  /** Draws anti-aliased lines with round ends and joints. A polyline of one point is a dot. */
  stroke(polylines: readonly Polyline[], thickness: number, colour: Colour): void {
    const touched: number[] = [];
    for (const points of polylines) {
      for (let i = Math.min(1, points.length - 1); i < points.length; i++) {
        this.coverSegment(points[Math.max(0, i - 1)], points[i], thickness / 2 + 0.5, touched);
      }
    }
    const { pixels, coverage } = this;
    for (let i = 0; i < touched.length; i++) {
      const pixel = touched[i];
      pixels[pixel] = mix(pixels[pixel], colour, coverage[pixel] / FULL_COVER);
      coverage[pixel] = 0;
    }
  }

  private coverSegment(from: Point, to: Point, reach: number, touched: number[]): void {
    const dx = to[0] - from[0];
    const dy = to[1] - from[1];
    const lengthSquared = dx * dx + dy * dy || 1;
    const left = Math.max(0, Math.round(Math.min(from[0], to[0]) - reach));
    const right = Math.min(this.width, Math.round(Math.max(from[0], to[0]) + reach));
    const top = Math.max(0, Math.round(Math.min(from[1], to[1]) - reach));
    const bottom = Math.min(this.height, Math.round(Math.max(from[1], to[1]) + reach));
    for (let y = top; y < bottom; y++) {
      for (let x = left; x < right; x++) {
        const offsetX = x + 0.5 - from[0];
        const offsetY = y + 0.5 - from[1];
        const along = Math.min(1, Math.max(0, (offsetX * dx + offsetY * dy) / lengthSquared));
        const awayX = offsetX - along * dx;
        const awayY = offsetY - along * dy;
        const cover = Math.round(FULL_COVER * Math.min(1, reach - Math.sqrt(awayX * awayX + awayY * awayY)));
        const pixel = y * this.width + x;
        if (cover > this.coverage[pixel]) {
          if (this.coverage[pixel] === 0) touched.push(pixel);
          this.coverage[pixel] = cover;
        }
      }
    }
  }
}
