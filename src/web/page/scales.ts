// From values to places along an axis, and its ticks and title.
import { superscript } from '../../io/plot/font.js';
import { fractionOf, linearScale, type Scale } from '../../io/plot/ticks.js';
import { unitFor } from '../../optics/format.js';
import { typeset } from '../format.js';
import type { Span } from '../protocol.js';

export function shareOf(span: Span, value: number): number {
  return span.isLogarithmic ? Math.log(value / span.low) / Math.log(span.high / span.low) : fractionOf(span, value);
}

export function valueAt({ low, high, isLogarithmic }: Span, share: number): number {
  return isLogarithmic ? low * (high / low) ** share : low + share * (high - low);
}

const withUnit = (title: string, unit?: string): string => (unit ? `${title}, ${typeset(unit)}` : title);

function logarithmicScale(span: Span, most: number): Scale {
  const [first, last] = [Math.ceil(Math.log10(span.low)), Math.floor(Math.log10(span.high))];
  const stride = Math.max(1, Math.ceil((last - first + 1) / most));
  const powers = Array.from({ length: Math.floor((last - first) / stride) + 1 }, (_, at) => first + at * stride);
  const ticks = powers.map((power) => ({ value: 10 ** power, label: `10${superscript(power)}` }));
  return { ...span, title: withUnit(span.name, span.unit), ticks };
}

/** Its title holds the unit, and any offset and power of ten that its labels leave out. */
export function scaleOf(span: Span, ticks: number): Scale {
  const most = Math.max(3, Math.floor(ticks));
  if (span.isLogarithmic) return logarithmicScale(span, most);
  const [unit, size] = span.unit === 'm' ? unitFor(Math.max(-span.low, span.high)) : [span.unit, 1];
  const scale = linearScale(span.name, { low: span.low / size, high: span.high / size }, most);
  return {
    ...span,
    // After an offset, a bare factor could be taken for the offset's own.
    title: withUnit(scale.title.replace(/( [−+] \S+) \(×(.+)\)$/, '$1, in units of $2'), unit),
    ticks: scale.ticks.map(({ value, label }) => ({ value: value * size, label })),
  };
}
