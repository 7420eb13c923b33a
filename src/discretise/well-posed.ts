// Refuses equations and conditions that have no stable solution, or more than one.
import * as z from '../../kernels/expr/complex.js';
import * as real from '../../kernels/expr/real.js';
import type { Box } from '../../kernels/space.js';
import { axesOfJet, type Jet } from '../model/calculus.js';
import { type Axis, type Face, faceName, facesOf, isCentre } from '../model/grid.js';
import type { Analysis } from './analysis.js';
import { checkAngles } from './angles.js';
import { type End, endsAt } from './ends.js';
import type { Evolution } from './evolution.js';
import { faceBox, onFace, withoutFace } from './mesh.js';

/** The pairs of derivatives that an equation of fourth order can be given: clamped, supported, sliding and free. */
const PAIRS = ['0,1', '0,2', '1,3', '2,3'];

/** A flux through a wall that is this share of its peak is no rounding error. */
const MEANT = 1e-6;

/** The nodes at which no value condition fixes a field. */
export function freeBox({ ends, mesh }: Analysis, field: string): Box {
  return ends.filter((end) => end.field === field && end.order === 0).reduce(withoutFace, mesh.whole);
}

const repeated = (axis: Axis, times: number): Axis[] => Array(times).fill(axis);

function drivenByOthers(analysis: Analysis, own: Evolution, directions: readonly Axis[]): Evolution[] {
  const drives = (a: Evolution, b: Evolution): boolean => !z.isZero(analysis.coefficient(b, directions, a.field.name));
  return analysis.evolutions.filter((other) => other !== own && drives(other, own) && drives(own, other));
}

/** A fault of the initial state alone may pass as the state moves, so it is not refused. */
function refuseOrWarn(
  analysis: Analysis,
  { formula }: Evolution,
  isOfState: boolean,
  reason: string,
  remedy: string,
): void {
  if (!isOfState) formula.refuse(reason, remedy, 0);
  analysis.problem.findings.warnings.add(
    `At the initial state, ${reason}. The result may depend on the grid. ${remedy}`,
  );
}

function requireForward(analysis: Analysis, own: Evolution, axis: Axis): void {
  const { field } = own;
  const order = [4, 2].find((each) => !z.isZero(analysis.coefficient(own, repeated(axis, each))));
  if (!order || drivenByOthers(analysis, own, repeated(axis, order)).length > 0) return;
  const coefficient = z.mul(order === 2 ? 1 : -1, analysis.coefficient(own, repeated(axis, order)));
  const value = analysis.atStart(coefficient);
  const isKnown = analysis.calculus.unknownsIn(coefficient).length === 0;
  const isBackward = real.less(value.re, real.mul(-1e-12, real.abs(value.im)));
  const where = isKnown
    ? analysis.survey.find(isBackward, freeBox(analysis, field.name))
    : analysis.glance.find(isBackward, freeBox(analysis, field.name), 'at first');
  if (where === undefined) return;
  const derivative = `${field.name}_${axis.name.repeat(order)}`;
  const [wrong, right] = order === 2 ? ['negative', 'positive'] : ['positive', 'negative'];
  refuseOrWarn(
    analysis,
    own,
    !isKnown,
    `this ${field.velocity ? 'is no wave equation, and' : 'is backward diffusion, which'} has no stable solution: the coefficient of ${derivative} has a ${wrong} real part${where}`,
    `Check the signs: with the time derivative alone on the left, ${derivative} needs a ${right}${field.velocity ? '' : ' or imaginary'} coefficient.`,
  );
}

function requireElliptic(analysis: Analysis, own: Evolution, x: Axis, y: Axis): void {
  const coefficients = [
    [x, x],
    [y, y],
    [x, y],
  ].map((directions) => analysis.coefficient(own, directions));
  const hasFourth = [x, y].some((axis) => analysis.orderOf(own.field.name, axis) > 2);
  if (hasFourth || z.isZero(coefficients[2])) return;
  const [a, b, mixed] = coefficients.map((value) => analysis.atStart(value).re);
  const isTooLarge = real.less(real.mul(4 + 1e-9, real.mul(a, b)), real.square(mixed));
  const where = analysis.glance.find(isTooLarge, freeBox(analysis, own.field.name), 'at first');
  if (where === undefined) return;
  const [xx, yy, xy] = [x.name + x.name, y.name + y.name, x.name + y.name].map((each) => `${own.field.name}_${each}`);
  refuseOrWarn(
    analysis,
    own,
    analysis.calculus.unknownsIn(...coefficients).length > 0,
    `the term in ${xy} is so large that the equation has no stable solution${where}`,
    `Its coefficient squared may be at most 4 times the product of those of ${xx} and ${yy}.`,
  );
}

/** With no second derivative at a face, a condition is needed only where something flows in. */
function needsInflow(analysis: Analysis, own: Evolution, face: Face): boolean {
  const { ends, glance, mesh } = analysis;
  const partners = drivenByOthers(analysis, own, [face.axis]);
  if (partners.length > 0) return partners.every(({ field }) => endsAt(ends, face, field.name).length === 0);
  // sin(pi*x) at x = 1 is rounding, and no slow flow.
  if (analysis.walls.identities.vanishes(analysis.coefficient(own, [face.axis]).re, faceBox(mesh.whole, face)))
    return false;
  const speed = analysis.atStart(onFace(analysis.coefficient(own, [face.axis]), face)).re;
  return (
    !own.field.velocity &&
    glance.find(real.less(0, real.mul(face.side, speed)), faceBox(mesh.whole, face)) !== undefined
  );
}

function requireConditions(analysis: Analysis, own: Evolution, face: Face): void {
  const { axis } = face;
  const { name } = own.field;
  const order = analysis.orderOf(name, axis);
  const given = endsAt(analysis.ends, face, name);
  const refuse = (end: End | undefined, reason: string, remedy: string): never => {
    end?.formula?.refuse(reason, remedy, 0);
    throw analysis.problem.source.error(['boundary'], reason, remedy);
  };
  const at = `${analysis.evolutions.length > 1 ? `for ${name} ` : ''}at ${faceName(face)}`;
  if (order === 3) {
    const reason = `the equation has a third derivative along ${axis.name} but no fourth`;
    own.formula.refuse(reason, `That is supported only on a periodic axis: make ${axis.name} periodic.`, 0);
  }
  if (order === 4) {
    if (
      PAIRS.includes(
        given
          .map((end) => end.order)
          .sort()
          .join(),
      )
    )
      return;
    const remedy = `Give a list: [${name} = 0, ${name}_nn = 0] for a simply supported edge, [${name} = 0, ${name}_n = 0] for a clamped one, or [${name}_n = 0, ${name}_nnn = 0] for no flux.`;
    refuse(given[0], `a fourth derivative needs a pair of conditions ${at}`, remedy);
  }
  if (given.length > 1) {
    const remedy = `This equation takes one at each end: give different ones under ${axis.name}.min and ${axis.name}.max.`;
    refuse(given[1], `there are ${given.length} conditions ${at}`, remedy);
  }
  if (given[0]?.order > 1) {
    const remedy = `Write it in ${name} and ${name}_n: only a fourth derivative takes more.`;
    refuse(given[0], `the condition ${at} is of too high an order`, remedy);
  }
  if (given.length > 0 || order === 0) return;
  const diffuses = analysis.evolutions.some(
    (each) => !z.isZero(onFace(analysis.coefficient(each, [axis, axis], name), face)),
  );
  if (!diffuses && !needsInflow(analysis, own, face)) return;
  const remedy = `Add one, such as "${faceName(face)}: ${name} = 0" or "all: ${name}_n = 0", or make ${axis.name} periodic.`;
  refuse(undefined, `there is no boundary condition ${at}${diffuses ? '' : ', where the flow comes in'}`, remedy);
}

function requireFiniteData(analysis: Analysis, end: End): void {
  const { survey, ends } = analysis;
  const prevailing = ends.slice(0, end.order === 0 ? ends.indexOf(end) : undefined);
  const taken = prevailing.filter(({ field, order, axis }) => field === end.field && order === 0 && axis !== end.axis);
  const box = faceBox(taken.reduce(withoutFace, analysis.mesh.whole), end);
  const where = survey.findNonFinite([analysis.atStart(end.data)], box);
  if (where === undefined) return;
  const remedy = 'Its data must be finite, and it must be of one kind, value or slope, along the whole side.';
  end.formula?.refuse(`the condition at ${faceName(end)} is not finite${where}`, remedy, 0);
}

/** A zero slope is a proper condition beside a mixed derivative, but it is not the insulation that it usually stands for. */
function warnOfOpenWalls(analysis: Analysis, { field, rate }: Evolution): void {
  const { calculus, ends, mesh, problem, walls } = analysis;
  const mixed = calculus.jetsIn(rate).find((jet) => axesOfJet(jet).length > 1 && jet.directions.length === 2);
  const slopes = ends.filter((end) => end.field === field.name && end.formula && end.order === 1);
  const [balance] = mixed && slopes.length > 0 ? walls.balances.of(rate) : [];
  if (!mixed || !balance) return;
  const leaking = slopes.filter((end) => {
    const flux = walls.through(balance, end);
    const isTangential = (jet: Jet): boolean => axesOfJet(jet).some((axis) => axis !== end.axis);
    const rest = calculus.replace(flux, (jet) => (jet.kind === 'jet' && isTangential(jet) ? z.ZERO : undefined));
    const looksClosed =
      z.isZero(end.data) || z.parts(rest).every((part) => walls.identities.vanishes(part, faceBox(mesh.whole, end)));
    // An exact solution that flows through the wall shows that this is meant.
    const stated = field.exact && analysis.atStart(flux, ({ exact, initial }) => exact ?? initial);
    const size = stated && z.magnitude(stated);
    const isMeant =
      size &&
      analysis.glance.peak(size, faceBox(mesh.whole, end)).value > MEANT * analysis.glance.peak(size, mesh.whole).value;
    return looksClosed && !isMeant && walls.dependsOn(flux, end, isTangential);
  });
  if (leaking.length === 0) return;
  const term = `${mixed.field}_${axesOfJet(mixed)
    .map(({ name }) => name)
    .join('')}`;
  problem.findings.warnings.add(
    `The condition on the slope does not insulate ${leaking.map(faceName).join(', ')}: with the mixed derivative ${term}, a slope along a wall drives a flux of ${field.name} through it, and the total can grow or fall. A condition cannot hold a derivative along its wall. For no flux, lay the axes along the principal directions of the medium, make them periodic, or move the walls out of the field's reach.`,
  );
}

export function requireWellPosed(analysis: Analysis): void {
  const { axes } = analysis.mesh;
  checkAngles(analysis);
  for (const own of analysis.evolutions) {
    for (const face of axes.flatMap(facesOf)) if (!isCentre(face)) requireConditions(analysis, own, face);
    for (const axis of axes) requireForward(analysis, own, axis);
    for (const [at, axis] of axes.entries())
      for (const other of axes.slice(at + 1)) requireElliptic(analysis, own, axis, other);
    warnOfOpenWalls(analysis, own);
  }
  for (const end of analysis.ends) requireFiniteData(analysis, end);
}
