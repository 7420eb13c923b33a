// Where the parts of a picture go. The margins grow until every label and legend entry has its room.
import type { Box } from '../../io/plot/canvas.js';
import { phaseScale, type Scale } from '../../io/plot/ticks.js';
import type { Pair, Picture } from '../protocol.js';
import { scaleOf } from './scales.js';

export type Style = 'plain' | 'title';
export type Measure = (text: string, style: Style) => number;

export interface Word {
  readonly text: string;
  readonly style: Style;
  /** The curve that it names. */
  readonly curve?: number;
  /** It follows a sample of that curve's line. */
  readonly hasSample?: boolean;
}

export interface Layout {
  readonly box: Box;
  readonly across: Scale;
  readonly up: Scale;
  readonly bar?: Scale;
  readonly heading: readonly (Word & { readonly at: Pair })[];
  /** Of a canvas that leaves the axes some room. */
  readonly leastHeight: number;
}

const MARGINS = { left: 50, right: 16, top: 28, bottom: 36 };
type Margins = typeof MARGINS;

export const BAR = { gap: 12, width: 12, toLabel: 6, room: 74 };
export const SAMPLE_WIDTH = 18;
export const LINE_HEIGHT = 14;
export const EDGE = 8;
/** Between an axis and its labels. */
export const LABEL_GAP = 7;
const LEAST_BOX_HEIGHT = 90;
/** A plane that is longer than this for its width is stretched to fill the figure. */
const LONGEST_TO_SCALE = 4;

/** Where the axes lie on a canvas of this size. */
export function plotBox([width, height]: Pair, picture?: Picture, margins = MARGINS): Box {
  const room = [width - margins.left - margins.right, height - margins.top - margins.bottom].map((each) =>
    Math.max(8, each),
  );
  const aspect = picture?.isToScale ? (picture.x.high - picture.x.low) / (picture.y.high - picture.y.low) : 0;
  const isToScale = Math.abs(Math.log(aspect)) <= Math.log(LONGEST_TO_SCALE);
  const size = isToScale ? [Math.min(room[0], room[1] * aspect), Math.min(room[1], room[0] / aspect)] : room;
  const [left, top] = [margins.left, margins.top].map((margin, at) => Math.round(margin + (room[at] - size[at]) / 2));
  return { left, top, width: Math.round(size[0]), height: Math.round(size[1]) };
}

export const pointIn = ({ left, top, width, height }: Box, [x, y]: Pair): Pair => [
  left + x * width,
  top + (1 - y) * height,
];

export const wordsOf = (text: string, style: Style): Word[] =>
  text.split(' ').flatMap((word) => (word ? { text: word, style } : []));

/** Sets phrases in lines from `left`, and breaks one only if it is longer than a line. A word's y is its line. */
export function flow(phrases: readonly Word[][], left: number, right: number, measure: Measure): Layout['heading'] {
  const widthOf = ({ text, style, hasSample }: Word): number =>
    measure(`${text} `, style) + (hasSample ? SAMPLE_WIDTH : 0);
  let [x, line] = [left, 0];
  const makeRoom = (width: number): void => {
    if (x > left && x + width > right) [x, line] = [left, line + 1];
  };
  return phrases.flatMap((phrase) => {
    makeRoom(phrase.reduce((total, word) => total + widthOf(word), 0));
    const words = phrase.map((word) => {
      makeRoom(widthOf(word));
      const at = [x, line] as const;
      x += widthOf(word);
      return { ...word, at };
    });
    x += EDGE;
    return words;
  });
}

/** What qualifies the values comes straight after their name, ahead of the place of a slice. */
function headingOf({ title, where, curves = [] }: Picture, values: Scale): Word[][] {
  const [only] = curves.length === 1 ? curves : [];
  const name = only && only.label.toLowerCase() !== title.toLowerCase() ? `${title}: ${only.label}` : title;
  const legend = (only ? [] : curves).map(({ label }, curve) =>
    wordsOf(label, 'plain').map((word, at) => ({ ...word, curve, hasSample: at === 0 })),
  );
  return [wordsOf(`${name}${values.title}${where ? ` at ${where}` : ''}`, 'title'), ...legend];
}

export const widestLabel = ({ ticks }: Scale, measure: Measure): number =>
  Math.ceil(Math.max(0, ...ticks.map(({ label }) => measure(label, 'plain'))));

export function layOut(size: Pair, picture: Picture, measure: Measure, given?: Margins): Layout {
  const { x, y, colours } = picture;
  const margins = given ?? { ...MARGINS, right: colours ? BAR.room : MARGINS.right };
  const box = plotBox(size, picture, margins);
  const [across, up] = [scaleOf(x, box.width / 52), scaleOf(y, box.height / 32)];
  const bar = colours && (colours.map === 'cyclic' ? phaseScale('', colours) : scaleOf(colours, box.height / 40));
  const flowFrom = (left: number): Layout['heading'] =>
    flow(headingOf(picture, bar ?? up), left, size[0] - EDGE, measure);
  const aligned = colours && flowFrom(box.left);
  const words = aligned?.at(-1)?.at[1] === 0 ? aligned : flowFrom(EDGE + 4);
  const lastLine = words.at(-1)?.at[1] ?? 0;
  const needed = {
    left: Math.max(margins.left, widestLabel(up, measure) + LABEL_GAP + (colours ? LINE_HEIGHT + 4 : 4)),
    right: Math.max(margins.right, bar ? BAR.gap + BAR.width + BAR.toLabel + widestLabel(bar, measure) + 2 : 0),
    top: Math.max(margins.top, MARGINS.top + lastLine * LINE_HEIGHT),
    bottom: margins.bottom,
  };
  // The ticks depend on the margins, which only grow.
  if (needed.left + needed.right + needed.top > margins.left + margins.right + margins.top)
    return layOut(size, picture, measure, needed);
  const heading = words.map((word) => ({
    ...word,
    at: [word.at[0], box.top - 12 - (lastLine - word.at[1]) * LINE_HEIGHT] as const,
  }));
  return { box, across, up, bar, heading, leastHeight: margins.top + margins.bottom + LEAST_BOX_HEIGHT };
}
