// laplace, div, grad and the integrals take every axis beside a radius for a length. This finds those that are angles.
import * as z from '../../kernels/expr/complex.js';
import type { Axis } from '../model/grid.js';
import type { Analysis } from './analysis.js';
import { onFace, variesAlong } from './mesh.js';
import { areEqual } from './terms.js';

const RADIUS = /^(r|rho|ρ|rad|radius)$/i;
const ANGLE = /^((var)?(theta|phi)|[θϑφϕ]|ang(le)?|azim(uth)?|polar|(co)?lat(itude)?|lon(gitude)?)[_\d]*(deg|rad)?$/iu;
const PERHAPS_ANGLE = /^(a|az|th|ph|alpha|beta|psi|chi|deg|[αβψχ])$/iu;
const LENGTH = /^([xyz]\d?|h|l|zeta|ζ|height|length|depth|axial)$/iu;

/** Whole twelfths of a turn, or one part of it, in radians; or the usual sectors in degrees. */
function spansATurn({ from, to }: Axis): boolean {
  const isWhole = (count: number): boolean => count > 0.5 && count < 24.5 && Math.abs(count - Math.round(count)) < 2e-3;
  const turns = (to - from) / (2 * Math.PI);
  return (turns < 1.01 && (isWhole(12 * turns) || isWhole(1 / turns))) || [90, 180, 360].includes(to - from);
}

/** How sure it is that `axis` is an angle about `radius`. */
export function angleBeside(radius: Axis, axis: Axis): 'surely' | 'perhaps' | undefined {
  if (axis === radius || axis.curvature > 0) return undefined;
  const isNamed = ANGLE.test(axis.name);
  if (radius.curvature === 0) return RADIUS.test(radius.name) && radius.from >= 0 && isNamed ? 'perhaps' : undefined;
  if (isNamed) return axis.periodic || spansATurn(axis) ? 'surely' : 'perhaps';
  // No length is at right angles to every radius of a sphere.
  if (radius.curvature === 2) return 'perhaps';
  return PERHAPS_ANGLE.test(axis.name) || (spansATurn(axis) && !LENGTH.test(axis.name)) ? 'perhaps' : undefined;
}

function staysUniform({ evolutions, ends, calculus }: Analysis, axis: Axis): boolean {
  const data = evolutions.flatMap(({ field, rate }) => [
    field.initial,
    field.velocity?.initial ?? z.ZERO,
    calculus.expand(rate),
  ]);
  return (
    !variesAlong(axis, ...data, ...ends.map((end) => end.data)) &&
    ends.every((end) => end.axis !== axis || (end.order === 1 && z.isZero(end.data)))
  );
}

/** The model puts in the factors of the radius by itself, as in laplace(u) + (1/r^2 - 1)*u_aa. */
function isCorrected(analysis: Analysis, radius: Axis, axis: Axis): boolean {
  const { evolutions, calculus, glance } = analysis;
  const pairs = evolutions
    .flatMap((own) =>
      evolutions.map(({ field }) => [axis, radius].map((each) => analysis.coefficient(own, [each, each], field.name))),
    )
    .filter(([around]) => !z.isZero(around));
  // Away from the centre, where a divergence has a form of its own.
  const inside = (value: z.Complex): z.Complex =>
    onFace(value, { axis: { ...radius, from: radius.to - 0.381 * (radius.to - radius.from) }, side: -1 });
  const differ = ([around, outward]: z.Complex[]): boolean =>
    variesAlong(radius, around) && !areEqual(inside(around), inside(outward), calculus, glance);
  return pairs.length > 0 && pairs.every(differ);
}

function remedyFor(u: string, radius: Axis, axis: Axis): string {
  const [r, a] = [radius.name, axis.name];
  const terms =
    radius.curvature === 2
      ? `${u}_${r}${r} + 2*${u}_${r}/${r} + (${u}_${a}${a} + ${u}_${a}/tan(${a}))/${r}^2 for laplace(${u}), with the polar angle ${a} in radians and short of the poles`
      : `${u}_${r}${r} + ${u}_${r}/${r} + ${u}_${a}${a}/${r}^2 for laplace(${u}), with ${a} in radians`;
  const hole = `, and start ${r} a little above 0, with "${r}.min: ${u}_n = 0"`;
  return `the terms out, as in ${terms}${radius.from === 0 ? hole : ''}.`;
}

export function checkAngles(analysis: Analysis): void {
  const { findings, fields, recording } = analysis.problem;
  const { axes } = analysis.mesh;
  const call = findings.vectorCalls?.[0];
  for (const [radius, axis] of axes.flatMap((first) => axes.map((second) => [first, second]))) {
    const certainty = angleBeside(radius, axis);
    if (!certainty) continue;
    const [r, a] = [radius.name, axis.name];
    const isLikely = ANGLE.test(a) || spansATurn(axis);
    if (radius.curvature > 0 && isLikely && recording.readings.some(({ point }) => !point)) {
      const weight = radius.curvature === 2 ? `${r}^2*sin(${a})` : r;
      findings.warnings.add(
        `Integrals go all round the radius ${r}, and then along ${a} as a length. If ${a} is an angle, remove the geometry of ${r} and multiply each integrand by ${weight}.`,
      );
    }
    if (!call || staysUniform(analysis, axis) || isCorrected(analysis, radius, axis)) continue;
    const remedy = remedyFor(fields[0].name, radius, axis);
    if (certainty === 'surely')
      call.refuse(`${a} is an angle about the radius ${r}, but ${call.name} takes it for a length`, `Write ${remedy}`);
    const taken =
      radius.curvature > 0 ? `${a} for a length beside the radius ${r}` : `${r} and ${a} for Cartesian axes`;
    const otherwise = radius.curvature === 1 ? ' If it is a length, call it z.' : '';
    findings.warnings.add(
      `${call.name} takes ${taken}. If ${a} is an angle, the result is wrong: write ${remedy}${otherwise}`,
    );
  }
}
