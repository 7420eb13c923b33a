// The residuals of a model with no grid as HostEquations, with exact derivatives. The trees are interpreted.
import { partial } from '../../kernels/expr/derivative.js';
import { scalarProgram } from '../../kernels/expr/evaluate.js';
import type { Expr } from '../../kernels/expr/node.js';
import * as real from '../../kernels/expr/real.js';
import { matrixLinearisation } from '../algebra/linearisation.js';
import { denseLayout, multiply } from '../algebra/matrix.js';
import { finiteOrZero, switchesDuring } from '../discretise/switches.js';
import { StepFailure } from '../methods/failure.js';
import type { HostEquations } from '../methods/host-system.js';
import { firstNonFinite } from '../methods/host-vectors.js';
import type { Moment } from '../methods/system.js';
import { TIME } from '../model/calculus.js';
import { inFirstOrder, Jacobians } from '../ode/implicit-equations.js';
import { holds, type Residuals } from './residuals.js';

/** `v` is read only by an implicit equation. */
export type Program = (out: Float64Array, y: Float64Array, at: Moment, v?: Float64Array) => void;

/** Entries that are 0 are left as they are in `out`. */
export function programOf(exprs: readonly Expr[], { unknowns }: Residuals): Program {
  const names = unknowns.map((_, at) => [`y${at}`, `v${at}`]);
  const named = real.substitution(
    new Map(
      unknowns.flatMap(({ value, slope }, at) =>
        [value, slope].map((leaf, which) => [leaf, real.scalar(names[at][which])] as const),
      ),
    ),
  );
  const places = [...exprs.keys()].filter((at) => exprs[at] !== real.ZERO);
  const withSwitches = switchesDuring();
  const run = scalarProgram(places.map((at) => named(withSwitches(exprs[at]))));
  const scalars: Record<string, number> = {};
  return (out, y, { t, during }, v) => {
    [scalars.t, scalars.during] = [t, during];
    for (let at = 0; at < y.length; at++) scalars[names[at][0]] = y[at];
    for (let at = 0; v && at < v.length; at++) scalars[names[at][1]] = v[at];
    const values = run(scalars);
    for (let at = 0; at < places.length; at++) out[places[at]] = values[at];
  };
}

/** By rows, as a dense matrix holds them. */
export function jacobianOf(rates: readonly Expr[], by: readonly Expr[]): Expr[] {
  const columns = by.map(partial);
  return rates.flatMap((rate) =>
    columns
      .map((differentiate) => differentiate(rate))
      .map((entry) => (entry === real.ZERO ? entry : finiteOrZero(entry))),
  );
}

/** The unknowns of `residuals` that have no rate are left out: a method of second order holds the velocities itself. */
export function equationsOf(residuals: Residuals): HostEquations {
  const { rates, labels, isImplicit } = residuals;
  const size = rates.length;
  const compile = (exprs: readonly Expr[]): Program => programOf(exprs, residuals);
  const zeroed =
    (program: Program): Program =>
    (out, y, at, v) =>
      program(out.fill(0), y, at, v);
  const by = (key: 'value' | 'slope'): Program =>
    zeroed(
      compile(
        jacobianOf(
          rates,
          residuals.unknowns.slice(0, size).map((unknown) => unknown[key]),
        ),
      ),
    );
  const unchecked = zeroed(compile(rates));
  const rate: Program = (out, y, at, v) => {
    unchecked(out, y, at, v);
    const bad = firstNonFinite(out);
    if (bad >= 0) throw new StepFailure('not-finite', `${labels[bad]} gives ${out[bad]}`);
  };
  const timeSlope = holds(rates, [TIME]) ? zeroed(compile(jacobianOf(rates, [TIME]))) : undefined;
  if (isImplicit) {
    const ofBoth =
      (program: Program) =>
      (out: Float64Array, y: Float64Array, v: Float64Array, at: Moment): void =>
        program(out, y, at, v);
    const jacobians = new Jacobians(denseLayout(size), [ofBoth(by('value')), ofBoth(by('slope'))]);
    return inFirstOrder(jacobians, ofBoth(rate), timeSlope && ofBoth(timeSlope));
  }
  const [layout, mass] = [denseLayout(size), residuals.mass && Float64Array.from(residuals.mass.flat())];
  return {
    size,
    rate,
    timeSlope,
    mass: mass && ((out, v) => multiply(layout, mass, out, v)),
    linearisation: matrixLinearisation(layout, by('value'), mass),
  };
}
