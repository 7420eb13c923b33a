// Warnings about layers, sheets and spots in a model's coefficients and data that are too thin for its grid.
import * as z from '../../kernels/expr/complex.js';
import { type Expr, memoised, Uses } from '../../kernels/expr/node.js';
import * as real from '../../kernels/expr/real.js';
import { hasAxis, wrap } from '../../kernels/space.js';
import type { Analysis } from '../discretise/analysis.js';
import { type Datum, findMisfit, type Misfit } from '../discretise/layers/find.js';
import { REACH } from '../discretise/layers/weight.js';
import { atTime, dependsOnTime } from '../discretise/mesh.js';
import { atTrialValues } from '../discretise/terms.js';
import { formatNumber } from '../errors.js';
import { axesOfJet, type Unknown } from '../model/calculus.js';
import { faceName, intervals } from '../model/grid.js';

/** Shares of the run at which what moves is looked at. */
const MOMENTS = [0.0917, 0.4763, 0.8941];
/** Cells across a layer that weigh it within a tenth. */
const CELLS = { sharp: 10, smooth: 3 };

interface Subject extends Omit<Datum, 'expr'> {
  readonly name: string;
  readonly value: z.Complex;
}

/** Those that are integrated over come first, since the rest are divided by a capacity and show its layers too. */
function subjectsOf({ evolutions, ends, calculus, mesh, problem }: Analysis): Subject[] {
  const isHighest = (unknown: Unknown): boolean => unknown.kind !== 'jet' || unknown.directions.length > 1;
  const coefficientsIn = (value: z.Complex): { unknown: Unknown; value: z.Complex }[] =>
    calculus.unknownsIn(value).map((unknown) => ({ unknown, value: calculus.partial(value, unknown.symbol) }));
  const inEquations = evolutions.flatMap(({ field, rate }): Subject[] => {
    const fixed = ends.filter((end) => end.field === field.name && end.order === 0);
    const of = `in the equation of ${field.name}`;
    const terms = coefficientsIn(rate);
    const fluxes = terms.flatMap(({ unknown }) => (unknown.kind === 'divergence' ? [unknown] : []));
    return [
      ...fluxes.flatMap(({ flux, axis }) =>
        coefficientsIn(flux).map(({ unknown, value }) => ({
          name: `The coefficient of the flux ${of}`,
          value,
          halfwayAlong: axis,
          inverted: unknown.kind === 'jet' && axesOfJet(unknown).includes(axis) ? [axis] : [],
        })),
      ),
      ...terms
        .filter(({ unknown }) => isHighest(unknown))
        .map(({ value }) => ({ name: `The capacity or diffusivity ${of}`, value, inverted: mesh.axes })),
      ...terms
        .filter(({ unknown }) => !isHighest(unknown))
        .map(({ value }) => ({ name: `A coefficient ${of}`, value, fixed })),
      { name: `The source ${of}`, value: calculus.withoutUnknowns(rate), fixed },
      ...[field, ...(field.velocity ? [field.velocity] : [])].map(({ name, initial }) => ({
        name: `The initial value of ${name}`,
        value: atTime(initial, problem.time.from),
        isLevel: true,
        fixed,
      })),
    ];
  });
  const atEnds = ends.flatMap((end): Subject[] => {
    const name = `The condition on ${end.field} at ${faceName(end)}`;
    return [
      ...coefficientsIn(end.data).map(({ value }) => ({ name, value })),
      { name, value: calculus.withoutUnknowns(end.data), isLevel: end.order === 0 },
    ];
  });
  return [...inEquations, ...atEnds];
}

/** An array has nothing between its nodes. */
const withoutArrays = (): ((expr: Expr) => Expr) =>
  memoised<Expr>((expr, recurse) => (expr.op === 'array' ? real.ONE : real.rebuild(expr, recurse)));

/** Without the factors that only switch it on and off, so that no moment need be found at which it is on. */
const alwaysOn = (): ((expr: Expr) => Expr) =>
  memoised<Expr>((expr, recurse) => {
    const isOfTime = ({ axes, uses }: Expr): boolean => axes === 0 && uses === Uses.scalar;
    const [a, b, c] = expr.args;
    if (expr.axes === 0) return expr;
    if (expr.op === 'select' && isOfTime(a)) return recurse(b.axes === 0 ? c : b);
    if (expr.op === 'mul' && (isOfTime(a) || isOfTime(b))) return recurse(isOfTime(a) ? b : a);
    return ['neg', 'mul', 'div'].includes(expr.op) ? real.rebuild(expr, recurse) : expr;
  });

function textOf(name: string, { axis, point, layer }: Misfit, expr: Expr, { mesh }: Analysis): string {
  const middle = layer.isSharp ? (layer.from + layer.to) / 2 : point[axis.slot];
  const centre = point.with(axis.slot, axis.periodic ? wrap(middle, axis.points) : middle);
  const place = mesh.axes
    .filter(({ slot }) => hasAxis(expr.axes, slot))
    .map((each) => {
      const [at, unit] = [
        each.from + centre[each.slot] * each.spacing,
        10 ** Math.floor(Math.log10(each.spacing / 30)),
      ];
      return `${each.name} = ${formatNumber(Math.round(at / unit) * unit)}`;
    });
  const ratio = layer.sampled / layer.thickness;
  const fate = ratio < 0.05 ? 'misses it' : `gives it ${formatNumber(ratio, 2)} times its weight`;
  const cells = Number(
    ((intervals(axis) * CELLS[layer.isSharp ? 'sharp' : 'smooth']) / layer.thickness).toPrecision(2),
  );
  return `${name} has a thin layer or spot at ${place.join(', ')}. It is ${formatNumber(layer.thickness * axis.spacing, 2)} thick along ${axis.name}, which is ${formatNumber(layer.thickness, 2)} of a cell, and the grid ${fate}. ${cells + axis.points - intervals(axis)} points along ${axis.name} would resolve it.`;
}

export function layerCautions(analysis: Analysis): string[] {
  const { mesh, calculus, problem } = analysis;
  const { from, to } = problem.time;
  const [plain, on] = [withoutArrays(), alwaysOn()];
  const tried = new Set<string>();
  const found: { name: string; misfit: Misfit; expr: Expr }[] = [];
  for (const { name, value, ...traits } of subjectsOf(analysis)) {
    for (const part of z.parts(mesh.sample(atTrialValues(value, calculus)))) {
      const known = z.complex(plain(part));
      const steady = z.mapParts(known, on);
      const moments = dependsOnTime(known) ? MOMENTS.map((share) => from + share * (to - from)) : [from];
      const moving = dependsOnTime(steady) ? [known] : [];
      for (const { re: expr } of [steady, ...moving].flatMap((each) => moments.map((t) => atTime(each, t)))) {
        const key = `${expr.id} ${traits.halfwayAlong?.slot} ${traits.inverted?.length}`;
        if (expr.axes === 0 || tried.has(key)) continue;
        tried.add(key);
        const misfit = findMisfit({ ...traits, expr }, mesh.axes);
        if (misfit) found.push({ name, misfit, expr });
      }
    }
  }
  // One warning for each subject, across its thinnest way, and one for each place.
  const thinnest = [...new Set(found.map(({ name }) => name))].map((wanted) =>
    found
      .filter(({ name }) => name === wanted)
      .reduce((a, b) => (b.misfit.layer.thickness < a.misfit.layer.thickness ? b : a)),
  );
  const areTogether = (a: Misfit, b: Misfit): boolean =>
    a.point.every((x, slot) => Math.abs(x - b.point[slot]) < REACH);
  return thinnest
    .filter(({ misfit }, at) => !thinnest.slice(0, at).some((other) => areTogether(other.misfit, misfit)))
    .map(({ name, misfit, expr }) => textOf(name, misfit, expr, analysis));
}
