// Maps and reductions: both give consecutive threads consecutive nodes of a box.
import type { Expr } from '../expr/node.js';
import { load } from '../expr/real.js';
import { type Box, extent, volume } from '../space.js';
import type { Printer } from './printer.js';
import type { Launch } from './program.js';

const THREADS = 128;
const GROUPS_PER_ROW = 32768;

/** The most partial results that one reduction leaves. */
export const PARTIALS = 256;
export const RESULTS = 'results';

const NODE_OF = `
fn nodeOf(flat: u32) -> vec3<u32> {
  let size = launch.second.xyz;
  return launch.first.xyz + vec3(flat / (size.y * size.z), flat / size.z % size.y, flat % size.z);
}`;

function boxLaunch(box: Box, groups: [number, number], slot: number, workPerNode: number): Launch {
  const nodes = volume(extent(box));
  return { groups, work: nodes * workPerNode, integers: [...box.from, slot, ...extent(box), nodes] };
}

export function mapLaunch(box: Box, workPerNode: number): Launch {
  const groups = Math.ceil(volume(extent(box)) / THREADS);
  return boxLaunch(box, [Math.min(groups, GROUPS_PER_ROW), Math.ceil(groups / GROUPS_PER_ROW)], 0, workPerNode);
}

export function printMap(printer: Printer, output: string, values: readonly Expr[]): string {
  const targets = values.map((_, plane) => load(output, plane));
  return `${NODE_OF}
@compute @workgroup_size(${THREADS})
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
  let flat = id.x + id.y * ${THREADS * GROUPS_PER_ROW}u;
  if (flat >= launch.second.w) { return; }
  let at = nodeOf(flat);
  ${printer.assign(targets, values)}
}`;
}

export function reduceLaunch(box: Box, slot: number, workPerNode: number): Launch {
  return boxLaunch(box, [Math.min(PARTIALS, Math.ceil(volume(extent(box)) / THREADS)), 1], slot, workPerNode);
}

/** A value that is not finite is passed on as −1. */
export function printReduce(printer: Printer, combine: 'sum' | 'max', value: Expr): string {
  return `${NODE_OF}
var<workgroup> partial: array<f32, ${THREADS}>;
fn combine(a: f32, b: f32) -> f32 {
  return select(${combine === 'sum' ? 'screened(a + b)' : 'max(a, b)'}, -1f, min(a, b) < 0f);
}
@compute @workgroup_size(${THREADS})
fn main(
  @builtin(local_invocation_index) thread: u32,
  @builtin(workgroup_id) group: vec3<u32>,
  @builtin(num_workgroups) groups: vec3<u32>,
) {
  var total = 0f;
  for (var flat = group.x * ${THREADS}u + thread; flat < launch.second.w; flat += groups.x * ${THREADS}u) {
    let at = nodeOf(flat);
    var value: f32;
    ${printer.assign(['value'], [value])}
    total = combine(total, screened(value));
  }
  partial[thread] = total;
  for (var half = ${THREADS / 2}u; half > 0u; half /= 2u) {
    workgroupBarrier();
    if (thread < half) { partial[thread] = combine(partial[thread], partial[thread + half]); }
  }
  if (thread == 0u) { ${RESULTS}[launch.first.w * ${PARTIALS}u + group.x] = partial[0]; }
}`;
}
