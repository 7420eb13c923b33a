// Turns a printed kernel into a pipeline, and launches it with bind groups that are made once.
import { BackendError, type Bindings, type Layout } from '../backend.js';
import type { Scalars } from '../expr/evaluate.js';
import type { Hoister } from '../hoist.js';
import type { Triple } from '../space.js';
import { strictFunctions, wgsl } from '../strict-math.js';
import { floatsOf, type GpuBuffer, PackedTable } from './buffer.js';
import { type Placement, Printer } from './printer.js';
import { type Dispatch, INTEGER_ARGUMENTS, type Queue } from './queue.js';

const COMPUTE_STAGE = 4;
const STRICT_FUNCTIONS = strictFunctions(wgsl('launch.zero'));

export type Launch = Pick<Dispatch, 'groups' | 'work' | 'integers'>;
export type Launcher = (buffers: Bindings, scalars: Scalars, launches: readonly Launch[]) => void;

export interface Program {
  readonly label: string;
  readonly shape: Triple;
  readonly hoister: Hoister;
  /** Bound at each launch. */
  readonly buffers: Readonly<Record<string, Layout>>;
  readonly output?: string;
  /** Bound for good. */
  readonly tables: Readonly<Record<string, GpuBuffer | PackedTable>>;
  /** A writable array of floats that the kernel uses by this name. It may be replaced between launches. */
  readonly workspace?: { readonly name: string; readonly floats: number; current(): GPUBuffer };
  print(printer: Printer): string;
}

export async function compile(queue: Queue, program: Program): Promise<Launcher> {
  const { device } = queue;
  const { label, hoister, buffers, tables, workspace } = program;
  const names = Object.keys(buffers);
  const pages = [...new Set(Object.values(tables).map(({ storage }) => storage))];
  const packed = Object.values(tables).flatMap((table) => (table instanceof PackedTable ? [table.storage] : []));
  // With a fixed length, an array's bounds check needs no look at its binding.
  const arrayOf = (count: number): string => `array<f32, ${count}>`;
  const bindings = [
    ...names.map((name, at) => ({
      name: `field${at}`,
      type: arrayOf(floatsOf(buffers[name])),
      writable: name === program.output,
    })),
    ...pages.map((page, at) => ({
      name: `page${at}`,
      type: packed.includes(page) ? `array<vec4f, ${page.size / 16}>` : arrayOf(page.size / 4),
      writable: false,
    })),
    ...(workspace ? [{ name: workspace.name, type: arrayOf(workspace.floats), writable: true }] : []),
  ];
  const limit = device.limits.maxStorageBuffersPerShaderStage;
  if (bindings.length > limit) {
    const cause = `the kernel "${label}" needs ${bindings.length} buffers, and this adapter binds ${limit}`;
    throw new BackendError('capacity', cause, 'Use fewer points, or the cpu back end.');
  }
  const placements: Record<string, Placement> = {};
  for (const [at, name] of names.entries()) placements[name] = { ...buffers[name], binding: `field${at}`, start: 0 };
  for (const [name, { shape, planes, start, storage }] of Object.entries(tables)) {
    placements[name] = {
      shape,
      planes,
      start,
      binding: `page${pages.indexOf(storage)}`,
      isPacked: packed.includes(storage),
    };
  }

  const uniformVectors = Math.max(1, Math.ceil(hoister.uniforms.length / 4));
  const body = program.print(new Printer(program.shape, placements));
  const code = [
    `struct Launch { first: vec4<u32>, second: vec4<u32>, zero: u32, uniforms: array<vec4<f32>, ${uniformVectors}> }`,
    '@group(0) @binding(0) var<uniform> launch: Launch;',
    ...bindings.map(
      ({ name, type, writable }, at) =>
        `@group(0) @binding(${at + 1}) var<storage, ${writable ? 'read_write' : 'read'}> ${name}: ${type};`,
    ),
    ...STRICT_FUNCTIONS.filter(({ name }) => body.includes(`${name}(`)).map(({ source }) => source),
    body,
  ].join('\n');
  const kinds: GPUBufferBindingLayout[] = [
    { type: 'uniform', hasDynamicOffset: true },
    ...bindings.map(({ writable }): GPUBufferBindingLayout => ({ type: writable ? 'storage' : 'read-only-storage' })),
  ];
  const layout = device.createBindGroupLayout({
    entries: kinds.map((buffer, binding) => ({ binding, buffer, visibility: COMPUTE_STAGE })),
  });
  const pipeline = await queue.settled(
    queue.guarded(() =>
      device.createComputePipelineAsync({
        label,
        layout: device.createPipelineLayout({ bindGroupLayouts: [layout] }),
        compute: { module: device.createShaderModule({ label, code }), entryPoint: 'main' },
      }),
    ),
  );

  const made: { storages: GPUBuffer[]; bindGroup: GPUBindGroup }[] = [];
  const bindGroupFor = (storages: GPUBuffer[]): GPUBindGroup => {
    const known = made.find((each) => each.storages.every((storage, at) => storage === storages[at]));
    if (known) return known.bindGroup;
    const resources = [
      { buffer: queue.argumentRing, size: 4 * INTEGER_ARGUMENTS + 16 * uniformVectors },
      ...storages.map((buffer) => ({ buffer })),
    ];
    const entries = resources.map((resource, binding) => ({ binding, resource }));
    const bindGroup = queue.guarded(() => device.createBindGroup({ layout, entries }));
    made.push({ storages, bindGroup });
    return bindGroup;
  };
  return (bound, scalars, launches) => {
    queue.fromDials.refresh();
    const fields = names.map((name) => (bound[name] as GpuBuffer).storage);
    const bindGroup = bindGroupFor([...fields, ...pages, ...(workspace ? [workspace.current()] : [])]);
    const floats = hoister.uniformValues(scalars);
    for (const { groups, work, integers } of launches)
      queue.dispatch({ groups, work, integers, pipeline, bindGroup, floats });
  };
}
