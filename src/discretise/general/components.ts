// The real numbers that make up the state at a node, and the planes that hold them.
import type * as z from '../../../kernels/expr/complex.js';
import type { Expr } from '../../../kernels/expr/node.js';
import * as real from '../../../kernels/expr/real.js';
import type { Box } from '../../../kernels/space.js';
import { orderAlong, TIME } from '../../model/calculus.js';
import { type Axis, type Face, facesOf } from '../../model/grid.js';
import type { Analysis } from '../analysis.js';
import { type End, endsAt, isSameFace } from '../ends.js';
import type { Evolution } from '../evolution.js';
import { atTime, faceBox } from '../mesh.js';
import { freeBox } from '../well-posed.js';

/** The real or the imaginary part of a field, or of its velocity. */
export interface Component {
  readonly evolution: Evolution;
  readonly part: 're' | 'im';
  readonly isVelocity: boolean;
  readonly plane: number;
  /** The nodes that no value condition fixes. */
  readonly free: Box;
}

/** Added to the time in the conditions of an axis, so that F can be differentiated through them alone. It is 0. */
export const lagOf = ({ slot }: Axis): Expr => real.variable(`lag ${slot}`);

export class Components {
  /** The fields come first, then their velocities. */
  readonly all: Component[] = [];
  readonly fields: readonly Component[];
  /** The faces on which some value is given. */
  readonly fixedFaces: readonly Box[];

  /** Without velocities, the rate of a field of second order is its acceleration. */
  constructor(
    private readonly analysis: Analysis,
    hasVelocities: boolean,
  ) {
    for (const isVelocity of hasVelocities ? [false, true] : [false]) {
      for (const evolution of analysis.evolutions) {
        const { name, planes, velocity } = evolution.field;
        if (isVelocity && !velocity) continue;
        for (const part of (['re', 'im'] as const).slice(0, planes)) {
          this.all.push({ evolution, part, isVelocity, plane: this.all.length, free: freeBox(analysis, name) });
        }
      }
    }
    this.fields = this.all.filter(({ isVelocity }) => !isVelocity);
    const { mesh, ends } = analysis;
    const isFixed = (face: Face): boolean => ends.some((end) => end.order === 0 && isSameFace(end, face));
    this.fixedFaces = mesh.axes
      .flatMap(facesOf)
      .filter(isFixed)
      .map((face) => faceBox(mesh.whole, face));
  }

  /** The planes of each field, and of each velocity. */
  get groups(): number[][] {
    return this.all.flatMap(({ part, plane, evolution }) =>
      part === 're' ? [[plane, plane + 1].slice(0, evolution.field.planes)] : [],
    );
  }

  velocityOf({ evolution, part }: Component): Component | undefined {
    return this.all.find((each) => each.isVelocity && each.evolution === evolution && each.part === part);
  }

  /** The component of which `leaf` is a derivative in space. */
  ofLeaf(leaf: Expr): Component {
    const jet = this.analysis.calculus.unknownAt(leaf);
    const found = this.all.find(
      ({ evolution, part, isVelocity }) =>
        jet?.kind === 'jet' &&
        jet.field === evolution.field.name &&
        jet.symbol[part] === leaf &&
        jet.directions.includes('time') === isVelocity,
    );
    if (!found) throw new Error('the state does not hold this unknown');
    return found;
  }

  /** A velocity has the time derivatives of its field's conditions, where the state can give them. */
  endsOf({ evolution, isVelocity }: Component, face: Face): End[] {
    const { calculus, ends } = this.analysis;
    const own = endsAt(ends, face, evolution.field.name);
    const lagged = (end: End): End => ({ ...end, data: atTime(end.data, real.add(TIME, lagOf(face.axis))) });
    if (!isVelocity) return own.map(lagged);
    const isHeld = ({ data }: End): boolean =>
      calculus.jetsIn(data).every((jet) => jet.field === evolution.field.name && orderAlong(jet, 'time') < 2);
    return own
      .map((end) => ({ ...end, data: calculus.chainRule(end.data, 'time') }))
      .filter(isHeld)
      .map(lagged);
  }

  /** Its value conditions in order of precedence, with their data differentiated in time. */
  valuesOf({ evolution, part }: Component, timeDerivatives: number): { face: Face; data: Expr }[] {
    const { calculus, ends } = this.analysis;
    const differentiated = (data: z.Complex, times: number): z.Complex =>
      times === 0 ? data : differentiated(calculus.chainRule(data, 'time'), times - 1);
    return ends
      .filter(({ field, order }) => field === evolution.field.name && order === 0)
      .map((end) => ({ face: end, data: differentiated(end.data, timeDerivatives)[part] }));
  }
}
