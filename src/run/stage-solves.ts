// What the guard is told of a plan's factorised solves.
import type { Backend } from '../../kernels/backend.js';
import * as real from '../../kernels/expr/real.js';
import type { Analysis } from '../discretise/analysis.js';
import type { Evolution } from '../discretise/evolution.js';
import type { StageSolve } from '../discretise/stage-solve.js';
import type { Axis } from '../model/grid.js';
import type { Timing } from '../model/time.js';
import { DEFAULT_RTOL } from './choose-backend.js';

/** Where an iteration on a stage stops, as its relative error: well below the tolerance, and above rounding. */
const FINEST = { f64: 1e-12, f32: 1e-5 };
const IN_EQUAL_STEPS = 1e-8;
/** For waves it works as for this rtol: it overrates the size of a stiff velocity, and its errors would change the power. */
const FOR_WAVES = 1e-10;

export function iterationTolerance({ rtol = DEFAULT_RTOL.f64 }: Timing, { precision }: Backend): number {
  return Math.max(FINEST[precision], Math.min(1e-6, rtol / 10));
}

/** The step times the rate of the smoothest mode, along the axis where that is second largest; 0 on one axis. */
export function secondStiffness(analysis: Analysis, own: Evolution, h: number): number {
  const along = (axis: Axis): number => {
    const byOrder = [2, 4].map((order) => {
      const { re } = analysis.atStart(analysis.coefficient(own, Array(order).fill(axis)));
      return analysis.glance.peak(real.abs(re), analysis.mesh.whole).value * (Math.PI / (axis.to - axis.from)) ** order;
    });
    return Math.max(...byOrder) * h ** (own.field.velocity ? 2 : 1);
  };
  return analysis.mesh.axes.map(along).sort((a, b) => b - a)[1] ?? 0;
}

export interface StageSolves {
  /** By part of the state. */
  readonly stages: readonly StageSolve[];
  /** The stiff modes turn in phase, and no solve would let a long step follow them. */
  readonly oscillates?: boolean;
  /** Every step shows them the right-hand side of its last solve. */
  readonly showsRightSide: boolean;
  /** So that the checks cost about a fiftieth of the run. */
  readonly stepsPerCheck: number;
  /** Prepares the exact mode, where there is one. */
  readonly allowExact?: () => Promise<void>;
  /** Why there is none, and what has one. */
  readonly otherwise: { readonly obstacle: string; readonly remedy: string };
}

/** `groups` has, for each stage, the planes of each field or velocity. */
export function exactMode(
  stages: readonly StageSolve[],
  groups: readonly (readonly number[])[][],
  time: Timing,
  backend: Backend,
  hasWaves: boolean,
): Pick<StageSolves, 'allowExact' | 'otherwise'> {
  const otherwise = { obstacle: `the ${backend.name} back end has no other solver`, remedy: 'the cpu back end' };
  if (backend.name !== 'cpu') return { otherwise };
  const rtol = hasWaves ? Math.min(time.rtol ?? 1, FOR_WAVES) : time.steps ? 10 * IN_EQUAL_STEPS : time.rtol;
  const tolerance = iterationTolerance({ ...time, rtol }, backend);
  const allowExact = async (): Promise<void> => {
    for (const [at, stage] of stages.entries()) await stage.allowExact(groups[at], tolerance);
  };
  return { allowExact, otherwise };
}
