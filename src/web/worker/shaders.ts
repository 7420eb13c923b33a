// WGSL that surveys and draws a field straight from the solver's buffer.
import { wgslIsFinite } from '../../../kernels/strict-math.js';
import { NOT_FINITE_COLOUR } from '../../io/plot/colour-maps.js';
import { QUANTITIES } from '../protocol.js';
import { PHASE_FADE } from './field.js';

export const SURVEY_THREADS = 64;
export const SURVEY_GROUPS = 128;

const COMMON = `
struct Look {
  counts: vec3<u32>, first: u32,
  strides: vec3<u32>, toImaginary: u32,
  size: vec2<u32>, quantity: u32, colour: u32,
  low: f32, high: f32, peak: f32, thickness: f32,
  zero: u32,
}
@group(0) @binding(0) var<uniform> look: Look;
@group(0) @binding(1) var<storage, read> field: array<f32>;

${QUANTITIES.map((name, at) => `const ${name.toUpperCase()} = ${at}u;`).join('\n')}

fn valueAt(node: vec3<u32>) -> vec2<f32> {
  let at = look.first + dot(node, look.strides);
  return vec2(field[at], select(0.0, field[at + look.toImaginary], look.toImaginary > 0u));
}

fn shown(value: vec2<f32>) -> f32 {
  switch look.quantity {
    case REAL: { return value.x; }
    case IMAGINARY: { return value.y; }
    case INTENSITY: { return dot(value, value); }
    default: { return select(atan2(value.y, value.x), 0.0, all(value == vec2(0.0))); }
  }
}

fn isFinite(value: vec2<f32>) -> bool {
  return ${wgslIsFinite('value.x', 'look.zero')} && ${wgslIsFinite('value.y', 'look.zero')};
}

fn share(value: vec2<f32>) -> f32 { return (shown(value) - look.low) / (look.high - look.low); }

fn opacity(value: vec2<f32>) -> f32 {
  if look.quantity != PHASE { return 1.0; }
  let decades = log(max(1e-30, dot(value, value) / max(1e-37, look.peak))) / log(10.0);
  return saturate((decades + ${PHASE_FADE.hiddenDecades}) / ${PHASE_FADE.decades});
}

fn paint(colour: u32, alpha: f32) -> vec4<f32> { return alpha * vec4(unpack4x8unorm(colour).zyx, 1.0); }
`;

/** Each workgroup leaves its lowest value, its highest and its weighted sum. */
export const SURVEY = `${COMMON}
@group(0) @binding(2) var<storage, read> weights: array<f32>;
@group(0) @binding(3) var<storage, read_write> results: array<vec4<f32>>;
var<workgroup> partials: array<vec3<f32>, ${SURVEY_THREADS}>;

fn merged(a: vec3<f32>, b: vec3<f32>) -> vec3<f32> { return vec3(min(a.x, b.x), max(a.y, b.y), a.z + b.z); }

@compute @workgroup_size(${SURVEY_THREADS})
fn main(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) thread: u32) {
  let n = look.counts;
  var found = vec3(3e38, -3e38, 0.0);
  for (var at = group.x * ${SURVEY_THREADS} + thread; at < n.x * n.y * n.z; at += ${SURVEY_THREADS * SURVEY_GROUPS}) {
    let node = vec3(at / (n.y * n.z), at / n.z % n.y, at % n.z);
    let value = valueAt(node);
    let weight = weights[node.x] * weights[n.x + node.y] * weights[n.x + n.y + node.z];
    let term = weight * select(value.x, dot(value, value), look.toImaginary > 0u);
    if isFinite(value) { found = merged(found, vec3(vec2(shown(value)), term)); }
  }
  partials[thread] = found;
  workgroupBarrier();
  if thread > 0u { return; }
  for (var other = 1; other < ${SURVEY_THREADS}; other++) { found = merged(found, partials[other]); }
  results[group.x] = vec4(found, 0.0);
}`;

export const MAP = `${COMMON}
@group(0) @binding(2) var<storage, read> colours: array<u32>;

@vertex fn corners(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4<f32> {
  return vec4(2.0 * vec2<f32>(vec2(corner & 1u, corner >> 1u)) - 1.0, 0.0, 1.0);
}

@fragment fn pixels(@builtin(position) position: vec4<f32>) -> @location(0) vec4<f32> {
  let pixel = vec2(u32(position.x), look.size.y - 1u - u32(position.y));
  let start = pixel * look.counts.xy / look.size;
  let end = (pixel + 1u) * look.counts.xy / look.size;
  var strongest = valueAt(vec3(start, 0u));
  for (var i = start.x; i < end.x; i++) {
    for (var j = start.y; j < end.y; j++) {
      let value = valueAt(vec3(i, j, 0u));
      if dot(value, value) > dot(strongest, strongest) { strongest = value; }
    }
  }
  if !isFinite(strongest) { return paint(${NOT_FINITE_COLOUR}u, 1.0); }
  let levels = f32(arrayLength(&colours));
  return paint(colours[u32(clamp(share(strongest) * levels, 0.0, levels - 1.0))], opacity(strongest));
}`;

/** One instance for each stretch between two nodes: a rectangle around it, shaded by the distance from it. */
export const LINE = `${COMMON}
struct Stretch {
  @builtin(position) position: vec4<f32>,
  @location(0) offset: vec2<f32>,
  @location(1) span: f32,
}

fn pointOf(node: u32, value: vec2<f32>) -> vec2<f32> {
  return vec2(f32(node) / f32(look.counts.x - 1u), share(value)) * vec2<f32>(look.size);
}

@vertex fn corners(@builtin(vertex_index) corner: u32, @builtin(instance_index) node: u32) -> Stretch {
  let first = valueAt(vec3(node, 0u, 0u));
  let second = valueAt(vec3(node + 1u, 0u, 0u));
  if !isFinite(first + second) || min(opacity(first), opacity(second)) == 0.0 {
    return Stretch(vec4(2.0, 2.0, 0.0, 1.0), vec2(0.0), 0.0);
  }
  let start = pointOf(node, first);
  let along = pointOf(node + 1u, second) - start + vec2(1e-3, 0.0);
  let span = length(along);
  let reach = look.thickness / 2.0 + 1.0;
  let offset = select(vec2(-reach), vec2(span + reach, reach), vec2(corner & 1u, corner >> 1u) == vec2(1u));
  let point = start + (offset.x * along + offset.y * vec2(-along.y, along.x)) / span;
  return Stretch(vec4(2.0 * point / vec2<f32>(look.size) - 1.0, 0.0, 1.0), offset, span);
}

@fragment fn pixels(stretch: Stretch) -> @location(0) vec4<f32> {
  let gap = distance(stretch.offset, vec2(clamp(stretch.offset.x, 0.0, stretch.span), 0.0));
  return paint(look.colour, saturate(look.thickness / 2.0 + 0.5 - gap));
}`;
