// What a run records as it goes, and what ends it early.
import * as z from '../../kernels/expr/complex.js';
import type { Expr } from '../../kernels/expr/node.js';
import * as real from '../../kernels/expr/real.js';
import { suggest } from '../errors.js';
import { LIMITS } from '../limits.js';
import type { Formula } from './formula.js';
import { requireName } from './names.js';
import type { Quantity } from './problem.js';
import type { Scope } from './scope.js';
import type { Path } from './source.js';
import type { Expression, Model, Output } from './types.js';

/** A count, spread over the run; or times. */
export type Frames = number | readonly number[];

/** One quantity of the series: a field at a `point`, by axis, or an integral. */
export interface Reading {
  readonly name: string;
  readonly planes: number;
  readonly value: z.Complex;
  readonly point?: readonly number[];
}

export interface Recording {
  readonly frames?: Frames;
  readonly readings: readonly Reading[];
  /** Not 0 where the run is to stop. It holds the parts of the readings as the scalars of `readingName`. */
  readonly until?: Expr;
  readonly steady?: number;
}

export const readingName = (reading: number, plane: number): string => `reading ${reading} ${plane}`;

/** The columns of a quantity in a series. */
export const columnsOf = ({ name, planes }: Pick<Reading, 'name' | 'planes'>): string[] =>
  planes > 1 ? [`${name}.re`, `${name}.im`] : [name];

type Numbers = Pick<Scope, 'source'> & { number(value: Expression, path: Path): number };

export function readFrames(given: Output['frames'], from: number, to: number, scope: Numbers): Frames | undefined {
  const path = ['output', 'frames'];
  if ((typeof given === 'number' ? given : (given?.length ?? 0)) > LIMITS.frames)
    throw scope.source.error(path, `there are more than ${LIMITS.frames} frames`, 'Ask for fewer.');
  if (!Array.isArray(given)) return given;
  const times = given.map((each, at) => {
    const time = scope.number(each, [...path, at]);
    if (time >= from && time <= to + 1e-12 * (to - from)) return Math.min(time, to);
    throw scope.source.error([...path, at], `${time} is outside the run`, `Give times from ${from} to ${to}.`);
  });
  return [...new Set(times)].sort((a, b) => a - b);
}

function pointOf(given: Record<string, Expression> | Expression[], path: Path, scope: Scope): number[] {
  const { axes, source } = scope;
  const names = axes.map(({ name }) => name);
  if (axes.length === 0)
    throw source.error(path, 'there is a probe, but no grid', 'Remove it: the series has every field.');
  for (const key of Array.isArray(given) ? [] : Object.keys(given))
    if (!names.includes(key)) throw source.error([...path, key], `"${key}" is not an axis`, suggest(key, names));
  if (Object.keys(given).length !== axes.length)
    throw source.error(path, `this point has ${Object.keys(given).length} coordinates`, `Give ${names.join(', ')}.`);
  return axes.map(({ name, from, to }, at) => {
    const place = [...path, Array.isArray(given) ? at : name];
    const value = scope.number(Array.isArray(given) ? given[at] : given[name], place);
    if (Math.abs(value - (from + to) / 2) <= (0.5 + 1e-12) * (to - from)) return value;
    throw source.error(place, `${value} is outside the grid`, `Give ${name} from ${from} to ${to}.`);
  });
}

/** The state holds a field, its velocity if it has one, and so their derivatives in space. */
function ofState(formula: Formula, quantities: readonly Quantity[], scope: Scope): z.Complex {
  const isMissing = (value: z.Complex): boolean =>
    scope.calculus.jetsIn(value).some(({ field, directions }) => {
      const order = directions.filter((each) => each === 'time').length;
      return order > Number(quantities.some(({ name }) => name === `${field}_${scope.timeName}`));
    });
  if (isMissing(formula.scalar))
    formula.refuseTerm(
      isMissing,
      'has a time derivative that the state does not hold',
      'Write what the equation makes it.',
    );
  return scope.calculus.expand(formula.scalar);
}

export function readRecording(
  { output = {}, time }: Model,
  span: { from: number; to: number },
  quantities: readonly Quantity[],
  scope: Scope,
): Recording {
  const { source, calculus, timeName } = scope;
  const readings: Reading[] = [];
  const add = (reading: Reading, path: Path): void => {
    requireName(reading.name, path, source, `${path.at(-1)}`);
    const others = [timeName, ...[...quantities, ...readings].map(({ name }) => name)];
    if (others.includes(reading.name))
      throw source.error(path, `the series already has "${reading.name}"`, 'Choose another name.');
    readings.push(reading);
  };
  const { probes = {}, integrals = {} } = output;
  for (const [key, given] of Object.entries(probes)) {
    const path = ['output', 'probes', Array.isArray(probes) ? Number(key) : key];
    const [point, label] = [pointOf(given, path, scope), Array.isArray(probes) ? `probe${Number(key) + 1}` : key];
    for (const { name, planes } of quantities)
      add({ name: `${label}_${name}`, planes, value: scope.formula(name, path, 'expression').scalar, point }, path);
  }
  for (const [name, text] of Object.entries(integrals)) {
    const path = ['output', 'integrals', name];
    const value = ofState(scope.formula(`${text}`, path, 'expression'), quantities, scope);
    add({ name, planes: z.isReal(value) ? 1 : 2, value }, path);
  }
  const steady = time.steady === undefined ? undefined : scope.number(time.steady, ['time', 'steady']);
  if (steady !== undefined && !(steady > 0))
    throw source.error(
      ['time', 'steady'],
      `${steady} is not a rate of change`,
      'Give a small positive number, such as 1e-6.',
    );
  const recording = { frames: readFrames(output.frames, span.from, span.to, scope), readings, steady };
  if (time.until === undefined) return recording;
  const named = readings.map(
    ({ name, planes }, at) => [name, z.fromPlanes(planes, (plane) => real.scalar(readingName(at, plane)))] as const,
  );
  const condition = scope.withNames(new Map(named), () =>
    scope.formula(time.until as string, ['time', 'until'], 'expression'),
  );
  if (!/[<>=]/.test(time.until) && !scope.findings.jumps.has(condition.scalar.re))
    condition.refuse('this is not a condition', 'Compare two values, as in u > 10.', 0);
  return { ...recording, until: z.magnitude(calculus.expand(ofState(condition, quantities, scope))) };
}
