// Follows the sizes of the fields through the equations, to find terms that f32 cannot hold. Underflow is silent, and
// so is overflow in a derivative of the equation, which is dropped like a singular one.

import * as z from '../../../kernels/expr/complex.js';
import { type Expr, memoised } from '../../../kernels/expr/node.js';
import * as real from '../../../kernels/expr/real.js';
import type { Analysis } from '../../discretise/analysis.js';
import type { Evolution } from '../../discretise/evolution.js';
import { dependsOnTime } from '../../discretise/mesh.js';
import { finiteOrZero } from '../../discretise/switches.js';
import { formatNumber } from '../../errors.js';
import { TIME } from '../../model/calculus.js';

const [LEAST, GREATEST] = [2 ** -126, 2 ** 126];
/** Below this, the differences of a field lose digits to underflow. */
const SMALLEST_FIELD = 1e-25;
/** The share of a field that underflow may cost over the run. */
const TOLERATED = 1e-4;

/** Of a term: its size, the largest that arises on the way to it, and how much of it may have underflowed. */
interface Bound {
  readonly size: number;
  readonly largest: number;
  readonly lost: number;
}

/** The size of a field or a velocity, by name. */
export type Sizes = ReadonlyMap<string, number>;

function combined({ op, args }: Expr, [a, b, c]: readonly Bound[]): Omit<Bound, 'largest'> {
  const either = (...each: Bound[]): Omit<Bound, 'largest'> => ({
    size: Math.max(...each.map(({ size }) => size)),
    lost: Math.max(...each.map(({ lost }) => lost)),
  });
  if (op === 'neg' || op === 'abs') return a;
  if (op === 'add' || op === 'sub' || op === 'min' || op === 'max') return either(a, b);
  if (op === 'select') return either(b, c);
  if (op === 'mul') return { size: a.size * b.size, lost: a.lost * b.size + a.size * b.lost };
  if (op === 'div' && b.size > 0)
    return { size: a.size / b.size, lost: (a.lost + (a.size * b.lost) / b.size) / b.size };
  const power = op === 'sqrt' ? 1 / 2 : op === 'pow' && args[1].op === 'constant' ? args[1].value : undefined;
  if (power === undefined) return { size: 1, lost: 0 };
  return a.size > 0 ? { size: a.size ** power, lost: (a.size ** power * a.lost) / a.size } : { size: 0, lost: 0 };
}

/** A derivative along an axis counts at the size that its stencil's terms have. */
function boundsFor({ calculus, glance, mesh, problem }: Analysis, sizes: Sizes): (value: z.Complex) => Bound {
  const leafSize = (expr: Expr): number | undefined => {
    const jet = calculus.unknownAt(expr);
    if (jet?.kind === 'jet') {
      const velocity = problem.fields.find(({ name }) => name === jet.field)?.velocity;
      const size = sizes.get(velocity && jet.directions.includes('time') ? velocity.name : jet.field) ?? 0;
      return jet.directions.reduce((each, axis) => (axis === 'time' ? each : each / axis.spacing), size);
    }
    if (calculus.unknownsIn(z.complex(expr)).length > 0) return undefined;
    // What holds no field is computed in f64.
    return glance.peak(finiteOrZero(mesh.sample(z.complex(real.abs(expr))).re), mesh.whole).value;
  };
  const bound = memoised<Bound>((expr, recurse) => {
    const leaf = expr.op === 'constant' ? Math.abs(expr.value) : leafSize(expr);
    const parts = leaf === undefined ? expr.args.map(recurse) : [];
    const { size, lost } = leaf === undefined ? combined(expr, parts) : { size: leaf, lost: 0 };
    const largest = Math.max(Number.isFinite(size) ? size : 0, ...parts.map((each) => each.largest));
    return { size, largest, lost: Math.min(size, lost + LEAST) };
  });
  return (value) => {
    const [re, im] = z.parts(calculus.expand(value)).map(bound);
    const most = (key: keyof Bound): number => Math.max(re[key], im?.[key] ?? 0);
    return { size: most('size'), largest: most('largest'), lost: most('lost') };
  };
}

function doubtOf(analysis: Analysis, { field, rate }: Evolution, sizes: Sizes, h: number): string | undefined {
  const { calculus, ends, problem } = analysis;
  const { name, velocity } = field;
  const [size, span] = [sizes.get(name) ?? 0, problem.time.to - problem.time.from];
  if (size > 0 && size < SMALLEST_FIELD)
    return `${name} is too small for f32, which loses digits below ${SMALLEST_FIELD}`;
  const boundOf = boundsFor(analysis, sizes);
  const slope = (value: z.Complex): z.Complex => calculus.partial(value, z.complex(TIME));
  const own = ends.filter((end) => end.field === name);
  const [whole, duration] = [boundOf(rate), velocity ? span * span : span];
  // Each with what turns it into a change of the field.
  const terms: [Bound, number][] = [
    [whole, duration],
    [boundOf(slope(calculus.expand(rate))), duration * h],
    ...own.flatMap(({ data, order, axis }): [Bound, number][] => {
      const reach = (axis.to - axis.from) ** order;
      const rates = [data, slope(data), ...(velocity ? [slope(slope(data))] : [])];
      return rates.map((each, times) => [boundOf(each), reach * span ** times]);
    }),
  ];
  // The Jacobian is applied to the velocity too.
  const pace = velocity && size > 0 ? Math.max((sizes.get(velocity.name) ?? 0) / size, 1 / span) : 0;
  if (pace > 0) terms.push([{ ...whole, lost: Math.min(whole.size * pace, LEAST) }, duration * h]);
  const largest = Math.max(whole.largest * pace, ...terms.map(([bound]) => bound.largest));
  if (largest > GREATEST)
    return `terms of the equation of ${name}, or their rates of change, reach about ${formatNumber(largest, 1)}, and f32 overflows at 3e38`;
  const stepPower = velocity ? 3 : dependsOnTime(calculus.expand(rate), ...own.map(({ data }) => data)) ? 2 : 1;
  if (h ** stepPower < LEAST || h ** stepPower > GREATEST)
    return `powers of a step of ${formatNumber(h, 2)} arise, and are outside the range of f32`;
  const isLost = size > 0 && terms.some(([{ lost }, weight]) => lost * weight > TOLERATED * size);
  return isLost ? `terms of the equation of ${name} are too small for f32, which underflows at 1e-38` : undefined;
}

/** For steps of about h. */
export function rangeDoubts(analysis: Analysis, sizes: Sizes, h: number): string[] {
  return [...new Set(analysis.evolutions.flatMap((each) => doubtOf(analysis, each, sizes, h) ?? []))];
}
