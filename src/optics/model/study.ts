// A beam model with every value read and checked.
import type * as z from '../../../kernels/expr/complex.js';
import { atTime } from '../../discretise/mesh.js';
import { formatNumber } from '../../errors.js';
import { readArray } from '../../model/arrays.js';
import { type Path, parseModel, sourceOf } from '../../model/source.js';
import type { Data, Expression, SolverSettings } from '../../model/types.js';
import type { SpaceOrder } from '../grid/laplacian.js';
import { contrastsOf, type IndexProfile, type Medium, readMedium, variesAcross } from './medium.js';
import { type Context, Reader } from './reader.js';
import { checkBeamShape } from './schema.js';
import { readThin, type Thin } from './thin.js';
import type { BeamModel } from './types.js';

/** The elements that follow are on the window of this one's reader. */
export interface Resampling {
  readonly kind: 'resample';
  readonly path: Path;
}

export type Element = (Thin | Medium | Resampling) & { readonly reader: Reader };

/** A cross-section whose modes are wanted. */
export interface Guide {
  /** n² − n0². */
  readonly contrast: z.Complex;
  readonly path: Path;
  readonly reader: Reader;
}

export interface Study extends Context {
  /** Of the first window. */
  readonly reader: Reader;
  readonly elements: readonly Element[];
  readonly length: number;
  readonly tolerance?: number;
  readonly samples?: number;
  readonly solver: SolverSettings;
  readonly spaceOrder: SpaceOrder;
}

export const TIGHTEST_TOLERANCE = 1e-12;
/** Indices within this share of each other. */
export const SAME_MATERIAL = 0.02;

async function readArrays({ model, source, arrays }: Context): Promise<void> {
  const { source: launched, overlap, path = [] } = model.beam;
  const holders: [object | undefined, Path][] = [
    [launched, ['beam', 'source']],
    [overlap, ['beam', 'overlap']],
    ...path.map((element, at): [object, Path] => [element, ['beam', 'path', at]]),
  ];
  const read = async (data: unknown, place: Path, beside?: string): Promise<void> => {
    if (typeof data !== 'object' || Array.isArray(data)) return;
    arrays.set(data as Data, await readArray(data as Exclude<Data, Expression>, place, source, beside));
  };
  for (const [name, data] of Object.entries(model.parameters ?? {})) await read(data, ['parameters', name]);
  for (const [holder = {}, place] of holders) {
    // --set copies the source that it changes, and the copy does not know its file.
    if ('file' in holder) await read(holder, [...place, 'file'], source.file);
    for (const [key, data] of Object.entries(holder)) await read(data, [...place, key]);
  }
}

function readElements(first: Reader): Element[] {
  let reader = first;
  return (first.context.model.beam.path ?? []).map((given, at): Element => {
    const path = ['beam', 'path', at];
    if (given.type === 'space' || given.type === 'medium') return { ...readMedium(given, path, reader), reader };
    if (given.type !== 'resample') return { ...readThin(given, path, reader), reader };
    if (given.window === undefined && given.points === undefined)
      reader.refuse(path, 'this resampling changes nothing', 'Give it a window, points or both.');
    reader = new Reader(first.context, given, path, reader.window);
    return { kind: 'resample', path, reader };
  });
}

/** `space` has the index beam.index. Where that was chosen to suit a medium, the space was probably meant to be air. */
function doubtFilledSpace(elements: readonly Element[], reader: Reader): void {
  const { referenceIndex: n0, context } = reader;
  const { path = [], source } = context.model.beam;
  const space = elements.find((each, at) => path[at].type === 'space' && (each as Medium).length > 0);
  const suits = (element: Element, at: number): boolean =>
    element.kind === 'medium' &&
    path[at].type === 'medium' &&
    element.range[0] * (1 - SAME_MATERIAL) <= n0 &&
    n0 <= element.range[1] * (1 + SAME_MATERIAL);
  if (!space || Math.abs(n0 - 1) <= SAME_MATERIAL || !(source?.type === 'mode' || elements.some(suits))) return;
  const fault = `beam.index fills every space with an index of ${formatNumber(n0)}, so this one is not air`;
  const remedy = 'For air, leave beam.index out and give each medium its own index; for that index, write type: medium';
  reader.warn(space.path, `${fault}. ${remedy}.`);
}

function checkSolver({ method = 'auto', set, upwind }: SolverSettings, reader: Reader): void {
  if (method !== 'auto' && method !== 'adi-rosenbrock')
    reader.refuse(['solver', 'method'], `${method} cannot propagate a beam`, 'Use auto or adi-rosenbrock.');
  const unused = set ? 'set' : upwind && 'upwind';
  if (unused) reader.refuse(['solver', unused], `a beam has no use for "${unused}"`, 'Remove it.');
}

export async function readStudy(input: BeamModel | string): Promise<Study> {
  const given = typeof input === 'string' ? (parseModel(input) as unknown as BeamModel) : input;
  const source = sourceOf(given);
  const model = checkBeamShape(given, source);
  const context: Context = { model, source, arrays: new Map(), warnings: new Set() };
  await readArrays(context);
  const { beam, solver = {} } = model;
  const reader = new Reader(context, beam, ['beam']);
  checkSolver(solver, reader);
  const elements = readElements(reader);
  doubtFilledSpace(elements, reader);
  // An array that fits one window would be refused on the others.
  if (elements.every(({ kind }) => kind !== 'resample')) reader.checkParameters();
  const tolerance = beam.tolerance === undefined ? undefined : reader.number(beam.tolerance, ['beam', 'tolerance']);
  if (tolerance !== undefined && !(tolerance >= TIGHTEST_TOLERANCE && tolerance < 1))
    reader.refuse(['beam', 'tolerance'], `${tolerance} is not a tolerance`, 'Give a number from 1e-12 to below 1.');
  return {
    ...context,
    reader,
    elements,
    length: elements.reduce((total, element) => total + (element.kind === 'medium' ? element.length : 0), 0),
    tolerance,
    samples: beam.samples === undefined ? undefined : reader.count(beam.samples, ['beam', 'samples'], 1),
    solver,
    spaceOrder: solver.spaceOrder ?? 4,
  };
}

export function guideAtEntrance(profile: IndexProfile, path: Path, reader: Reader): Guide {
  const [contrast] = contrastsOf({ ...profile, indices: profile.indices.slice(0, 1) }, reader.referenceIndex);
  return { contrast: atTime(contrast, 0), path, reader };
}

/** The entrance of the first medium whose index varies. `wanted` is the place that asks for it. */
export function firstGuide({ elements, reader }: Study, wanted: Path): Guide {
  for (const element of elements) {
    if (element.kind === 'medium' && variesAcross(element))
      return guideAtEntrance(element, [...element.path, 'index'], element.reader);
  }
  const remedy = 'Put on the path a medium whose index varies across the beam.';
  return reader.refuse(wanted, 'there is no guide to have modes', remedy);
}
