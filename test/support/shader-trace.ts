// Makes the real shaders log every access to memory and every barrier, and replays that log.
import { vi } from 'vitest';
import { openGpu } from '../../kernels/webgpu/adapter.js';
import { createSimulation } from '../../src/index.js';

const LOG_ENTRIES = 16e6;
const SITE_BITS = 12;
const Usage = { mapRead: 1, copySource: 4, copyTarget: 8, storage: 128 };
/** The first sites of every shader. The others are its accesses. */
const MARKS = [{ mark: 'start' }, { mark: 'storage' }, { mark: 'workgroup' }];

const PRELUDE = `
struct Log { count: atomic<u32>, entries: array<vec2u> }
@group(1) @binding(0) var<storage, read_write> log: Log;
var<private> tracedThread: u32;
fn logged(site: u32, index: u32) -> u32 {
  log.entries[atomicAdd(&log.count, 1u)] = vec2((tracedThread << ${SITE_BITS}u) | site, index);
  return index;
}`;
const BUILT_INS = {
  local_invocation_index: 'u32',
  workgroup_id: 'vec3u',
  num_workgroups: 'vec3u',
  global_invocation_id: 'vec3u',
};

function instrument(code, spaces) {
  // Pages hold the tables of coefficients, which no shader writes.
  const declared = [...code.matchAll(new RegExp(String.raw`var<(${spaces})(?:, \w+)?> (?!page)(\w+):`, 'g'))];
  const spaceOf = new Map(declared.map(([, space, name]) => [name, space]));
  const sites = [...MARKS];
  const [head, threads, parameters] = code.match(/@compute @workgroup_size\((\d+)\)\s+fn main\(([^{]*)\) \{/);
  const used = [...parameters.matchAll(/@builtin\((\w+)\)/g)].map(([, name]) => name);
  const access = new RegExp(String.raw`\b(${[...spaceOf.keys()].join('|')})\[((?:[^[\]]|\[\d\])*)\]( = )?`, 'g');
  const body = code
    .replace(head, `fn untraced(${parameters.replace(/@builtin\(\w+\)/g, '')}) {`)
    .replace(access, (_, array, index, assignment = '') => {
      sites.push({ array, space: spaceOf.get(array), isWrite: assignment !== '' });
      return `${array}[logged(${sites.length - 1}u, ${index})]${assignment}`;
    })
    .replace(new RegExp(String.raw`(${spaces})Barrier\(\);`, 'g'), (all, space) => {
      return `${all} _ = logged(${MARKS.findIndex(({ mark }) => mark === space)}u, 0u);`;
    });
  const main = `@compute @workgroup_size(${threads})
fn main(${Object.entries(BUILT_INS).map(([name, type]) => `@builtin(${name}) ${name}: ${type}`)}) {
  tracedThread = (workgroup_id.y * num_workgroups.x + workgroup_id.x) * ${threads}u + local_invocation_index;
  _ = logged(0u, 0u);
  untraced(${used});
}`;
  return { code: [PRELUDE, body, main].join('\n'), sites, threads: Number(threads) };
}

/** Visits the accesses of one dispatch, in an order in which they happened. `turn` counts the thread's barriers. */
function replay({ sites, threads, groups, entries }, visit) {
  const turns = { storage: new Uint16Array(threads * groups), workgroup: new Uint16Array(threads * groups) };
  for (let at = 0; at < entries.length; at += 2) {
    const thread = entries[at] >>> SITE_BITS;
    const site = sites[entries[at] & (2 ** SITE_BITS - 1)];
    if (!site.mark) visit(site, entries[at + 1], thread, turns[site.space][thread]);
    else if (site.mark !== 'start') turns[site.mark][thread]++;
  }
}

/** Returns a function that gives the traced dispatches of some work. */
async function traceShaders({ labels = /./, spaces = 'storage|workgroup', rewrite = (code) => code }) {
  const { device } = await openGpu();
  const wrap = (object, name, replacement) => {
    const original = object[name].bind(object);
    vi.spyOn(object, name).mockImplementation((...args) => replacement(original, ...args));
  };
  const size = 8 * (LOG_ENTRIES + 1);
  const log = device.createBuffer({ size, usage: Usage.storage | Usage.copySource | Usage.copyTarget });
  const layout = device.createBindGroupLayout({
    entries: [{ binding: 0, visibility: 4, buffer: { type: 'storage' } }],
  });
  const bindGroup = device.createBindGroup({ layout, entries: [{ binding: 0, resource: { buffer: log } }] });
  const shaders = new Map();
  let dispatches = [];
  wrap(device, 'createShaderModule', (create, { label, code }) => {
    if (!labels.test(label)) return create({ label, code });
    const shader = instrument(rewrite(code), spaces);
    const module = create({ label, code: shader.code });
    shaders.set(module, { label, ...shader });
    return module;
  });
  wrap(device, 'createPipelineLayout', (create, given) =>
    create({ bindGroupLayouts: [...given.bindGroupLayouts, layout] }),
  );
  wrap(device, 'createComputePipelineAsync', async (create, given) => {
    const pipeline = await create(given);
    shaders.set(pipeline, shaders.get(given.compute.module));
    return pipeline;
  });
  wrap(device, 'createCommandEncoder', (create) => {
    const encoder = create();
    wrap(encoder, 'beginComputePass', (begin) => {
      const pass = begin();
      pass.setBindGroup(1, bindGroup);
      wrap(pass, 'setPipeline', (set, pipeline) => {
        dispatches.push({ ...shaders.get(pipeline) });
        set(pipeline);
      });
      wrap(pass, 'dispatchWorkgroups', (dispatch, x, y) => {
        dispatches.at(-1).groups = x * y;
        dispatch(x, y);
      });
      return pass;
    });
    return encoder;
  });
  const download = async (from, bytes) => {
    const staging = device.createBuffer({ size: bytes, usage: Usage.mapRead | Usage.copyTarget });
    const encoder = device.createCommandEncoder();
    encoder.copyBufferToBuffer(log, from, staging, 0, bytes);
    device.queue.submit([encoder.finish()]);
    await staging.mapAsync(1);
    const words = new Uint32Array(staging.getMappedRange().slice(0));
    staging.destroy();
    return words;
  };
  return async (work) => {
    dispatches = [];
    device.queue.writeBuffer(log, 0, new Uint32Array(1));
    await work();
    const [count] = await download(0, 4);
    if (count > LOG_ENTRIES) throw new Error(`the log is too short for ${count} entries`);
    const words = await download(8, 8 * count);
    // A dispatch ends where one more thread starts than it has.
    let at = 0;
    log.destroy();
    return dispatches
      .filter(({ sites }) => sites)
      .map((dispatch) => {
        const first = at;
        for (let left = dispatch.threads * dispatch.groups; at < words.length; at += 2)
          if ((words[at] & (2 ** SITE_BITS - 1)) === 0 && left-- === 0) break;
        const entries = words.subarray(first, at);
        return { ...dispatch, replay: (visit) => replay({ ...dispatch, entries }, visit) };
      });
  };
}

/**
 * The dispatches of a model's first step. The options narrow the trace to some `labels` of kernels and `spaces` of
 * memory, and `rewrite` their code.
 */
export async function tracedStep(model, options = {}) {
  const trace = await traceShaders(options);
  const simulation = await createSimulation({ ...model, solver: { ...model.solver, backend: 'webgpu' } });
  // Time stands still, so no periodic check falls due.
  vi.spyOn(performance, 'now').mockReturnValue(performance.now());
  return trace(() => simulation.advance({ steps: 1 })).finally(() => simulation.dispose());
}
