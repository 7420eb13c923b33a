import { type Colour, mix } from './canvas.js';

/** Evenly spaced colours, from the low end of a scale to the high end. */
export type ColourMap = Int32Array;

/** Odd, so that the middle of a scale has its own colour, and leaving room for text in a PNG palette. */
const LEVELS = 225;

/** Marks values that are not finite. It is in none of the maps. */
export const NOT_FINITE_COLOUR: Colour = 0x8c8c8c;

// Every 17th entry of viridis and inferno, by Stéfan van der Walt, Nathaniel Smith and Eric Firing (CC0).
export const VIRIDIS = fromStops(
  '440154 481a6c 472f7d 414487 39568c 31688e 2a788e 23888e 1f988b 22a884 35b779 54c568 7ad151 a5db36 d2e21b fde725',
);
export const INFERNO = fromStops(
  '000004 0c0826 240c4f 420a68 5d126e 781c6d 932667 ae305c c73e4c dd513a ed6925 f8850f fca50a fac62d f2e661 fcffa4',
);

/** Blue through near-white to red, with lightness falling evenly on both sides. */
export const DIVERGING = tabulate((fraction) => {
  const distance = Math.abs(2 * fraction - 1);
  const chroma = 0.16 * Math.sin(2.1 * distance);
  return fromOklch(0.975 - 0.575 * distance, chroma, fraction < 0.5 ? 235 + 28 * distance : 50 - 30 * distance);
});

/** A circle of hues at nearly constant lightness, so that no phase stands out and fading to white is distinct. */
export const CYCLIC = tabulate((fraction) => {
  const hue = 210 + 360 * fraction;
  return fromOklch(0.69 + 0.09 * Math.cos(((hue - 100) * Math.PI) / 180), 0.115, hue);
});

export function colourAt(map: ColourMap, fraction: number): Colour {
  return map[Math.max(0, Math.min(LEVELS - 1, Math.floor(fraction * LEVELS)))];
}

function tabulate(colourOf: (fraction: number) => Colour): ColourMap {
  return Int32Array.from({ length: LEVELS }, (_, level) => colourOf(level / (LEVELS - 1)));
}

function fromStops(hexColours: string): ColourMap {
  const stops = hexColours.split(' ').map((hex) => Number.parseInt(hex, 16));
  return tabulate((fraction) => {
    const position = fraction * (stops.length - 1);
    const below = Math.min(stops.length - 2, Math.floor(position));
    return mix(stops[below], stops[below + 1], position - below);
  });
}

/** Converts from the polar form of Björn Ottosson's perceptual Oklab space, whose definition gives the matrices. */
function fromOklch(lightness: number, chroma: number, hueDegrees: number): Colour {
  const a = chroma * Math.cos((hueDegrees * Math.PI) / 180);
  const b = chroma * Math.sin((hueDegrees * Math.PI) / 180);
  const long = (lightness + 0.39634 * a + 0.2158 * b) ** 3;
  const medium = (lightness - 0.10556 * a - 0.06385 * b) ** 3;
  const short = (lightness - 0.08948 * a - 1.29149 * b) ** 3;
  return (
    (srgbByte(4.07674 * long - 3.30771 * medium + 0.23097 * short) << 16) |
    (srgbByte(-1.26844 * long + 2.60976 * medium - 0.34132 * short) << 8) |
    srgbByte(-0.0042 * long - 0.70342 * medium + 1.70762 * short)
  );
}

function srgbByte(linear: number): number {
  const encoded = linear <= 0.0031308 ? 12.92 * linear : 1.055 * linear ** (1 / 2.4) - 0.055;
  return Math.round(255 * Math.max(0, Math.min(1, encoded)));
}
