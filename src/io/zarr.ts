// Frames in a Zarr 2 store, laid out as xarray expects. Chunks are written before the one file of metadata that
// counts them, so the store can be read whenever its writer is killed. Node only.
import { existsSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import ndarray from 'ndarray';
import { RunError } from '../errors.js';
import { codeOf, flush, makeFolder, replaceFile } from './disk.js';
import { portableNames } from './file-names.js';
import { bytesOf, type Frame, type FrameSource, planesOf } from './frame.js';
import { type ArrayMetadata, metadataFor, ZarrArray } from './zarr-array.js';

const CONSOLIDATED = '.zmetadata';

/** The contents of each file of metadata, by its path in the store. */
type Metadata = Record<string, object>;

interface Attributes {
  /** 2 if it has `modelDimensions`. */
  readonly formatVersion: 1 | 2;
  /** Time, and then the axes. */
  readonly dimensions: readonly string[];
  /** Their names in the model, where some could not be the names of folders. */
  readonly modelDimensions?: readonly string[];
  readonly fields: readonly string[];
}

/** Python's zarr reads nothing else. */
const asciiJson = (value: object): string =>
  JSON.stringify(value).replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);

/** The arrays of a store: none if its metadata is not as we write it, and undefined if it has none yet. */
export function arraysIn(folder: string): string[] | undefined {
  if (!existsSync(join(folder, CONSOLIDATED))) return undefined;
  const text = readFileSync(join(folder, CONSOLIDATED), 'utf8');
  try {
    const stored = JSON.parse(text);
    const { dimensions, fields } = stored.metadata['.zattrs'] as Attributes;
    return text === asciiJson(stored) ? [...dimensions, ...fields] : [];
  } catch (error) {
    if (error instanceof SyntaxError || error instanceof TypeError) return [];
    throw error;
  }
}

/** Each array is a folder. The fields keep their names, as their other files do, and a dimension gives way. */
function attributesFor(timeName: string, { fields, coordinates }: Frame): Attributes {
  const [given, names] = [[timeName, ...Object.keys(coordinates)], Object.keys(fields)];
  const dimensions = portableNames(given, names, (name) => (name === timeName ? 'time' : `${name}_axis`));
  if (`${dimensions}` === `${given}`) return { formatVersion: 1, dimensions, fields: names };
  return { formatVersion: 2, dimensions, modelDimensions: given, fields: names };
}

const modelDimensionsOf = ({ dimensions, modelDimensions }: Attributes): readonly string[] =>
  modelDimensions ?? dimensions;

export class FrameStore implements FrameSource {
  private readonly arrays = new Map<string, ZarrArray>();
  private readonly attributes: Attributes;
  private published?: number;

  private constructor(
    private readonly folder: string,
    private readonly metadata: Metadata,
    private readonly coordinates: Frame['coordinates'],
  ) {
    this.attributes = metadata['.zattrs'] as Attributes;
    for (const name of [this.attributes.dimensions[0], ...this.attributes.fields])
      this.arrays.set(name, new ZarrArray(join(folder, name), metadata[`${name}/.zarray`] as ArrayMetadata));
  }

  /** An empty store for frames like this one, in `bytes` a number if that is given. `folder` must hold no other. */
  static create(folder: string, timeName: string, frame: Frame, bytes?: number): FrameStore {
    const [{ fields, coordinates }, attributes] = [frame, attributesFor(timeName, frame)];
    const { dimensions } = attributes;
    const metadata: Metadata = { '.zgroup': { zarr_format: 2 }, '.zattrs': attributes };
    const declare = (name: string, array: ArrayMetadata, along: readonly string[]): void => {
      makeFolder(join(folder, name));
      metadata[`${name}/.zarray`] = new ZarrArray(join(folder, name), array).metadata;
      metadata[`${name}/.zattrs`] = { _ARRAY_DIMENSIONS: along };
    };
    declare(dimensions[0], metadataFor([], 1, 8), [dimensions[0]]);
    for (const [axis, values] of Object.values(coordinates).entries()) {
      const name = dimensions[1 + axis];
      declare(name, { shape: [values.length], chunks: [values.length], dtype: '<f8' }, [name]);
      replaceFile(join(folder, name, '0'), bytesOf(values));
    }
    for (const [name, field] of Object.entries(fields)) {
      const planes = planesOf(field);
      declare(name, metadataFor(planes[0].shape, planes.length, bytes ?? planes[0].data.BYTES_PER_ELEMENT), dimensions);
    }
    for (const [path, contents] of Object.entries(metadata)) replaceFile(join(folder, path), asciiJson(contents));
    const store = new FrameStore(folder, metadata, coordinates);
    store.publish();
    return store;
  }

  /** The first `length` frames of a store. It changes no file: call `cutBack` before appending. */
  static open(folder: string, length: number): FrameStore {
    try {
      const { metadata } = JSON.parse(readFileSync(join(folder, CONSOLIDATED), 'utf8')) as { metadata: Metadata };
      const attributes = metadata['.zattrs'] as Attributes;
      if (attributes.formatVersion > 2)
        throw new RunError(`${folder} has format ${attributes.formatVersion}, not 1 or 2`, 'Use a newer linesweep.');
      const read = (name: string): Float64Array =>
        new Float64Array(new Uint8Array(readFileSync(join(folder, name, '0'))).buffer);
      const [, ...axes] = modelDimensionsOf(attributes);
      const coordinates = axes.map((name, axis) => [name, read(attributes.dimensions[1 + axis])]);
      const store = new FrameStore(folder, metadata, Object.fromEntries(coordinates));
      if (store.length < length) throw new RangeError(`it has only ${store.length}`);
      for (const array of store.arrays.values()) array.limitTo(length);
      return store;
    } catch (error) {
      if (error instanceof RunError) throw error;
      throw new RunError(
        `${folder} should hold ${length} frames, and cannot be read (${codeOf(error) ?? (error as Error).message})`,
        'Put back a copy of it, or run the model again.',
      );
    }
  }

  get timeName(): string {
    return modelDimensionsOf(this.attributes)[0];
  }

  /** One for each dimension that is stored under another name. */
  get notes(): string[] {
    const { dimensions } = this.attributes;
    return modelDimensionsOf(this.attributes).flatMap((name, at) =>
      name === dimensions[at]
        ? []
        : `In ${basename(this.folder)}, ${name} is called ${dimensions[at]}, so that it has a folder of its own on Windows and macOS.`,
    );
  }

  get length(): number {
    return this.times.length;
  }

  /** Of one real number of a field. */
  get bytes(): number {
    return this.array(this.attributes.fields[0]).bytes;
  }

  /** Readers see the frame after the next `publish`. */
  append({ time, fields }: Frame): void {
    for (const name of this.attributes.fields) {
      const [array, planes] = [this.array(name), planesOf(fields[name])];
      if (`${planes[0].shape}` !== `${array.entryShape}` || planes.length !== array.planes)
        throw new RangeError(`${name} has shape (${planes[0].shape}) in this frame, and (${array.entryShape}) before`);
      array.append(planes.map(({ data }) => data));
    }
    this.times.append([[time]]);
  }

  /** Of what readers see. */
  get isAhead(): boolean {
    return this.published !== this.length;
  }

  publish(): void {
    if (!this.isAhead) return;
    const { folder, metadata } = this;
    for (const array of this.arrays.values()) array.writeOpen();
    for (const [name, array] of this.arrays) {
      metadata[`${name}/.zarray`] = array.metadata;
      replaceFile(join(folder, name, '.zarray'), asciiJson(array.metadata));
    }
    replaceFile(join(folder, CONSOLIDATED), asciiJson({ zarr_consolidated_format: 1, metadata }));
    this.published = this.length;
  }

  /** Publishes, and waits for the disk. */
  flush(): void {
    this.publish();
    const axes = this.attributes.dimensions.slice(1).map((name) => `${name}/0`);
    for (const array of this.arrays.values()) array.flush();
    for (const path of [...axes, ...Object.keys(this.metadata), CONSOLIDATED]) flush(join(this.folder, path), 'file');
    flush(this.folder, 'folder');
  }

  /** Drops the frames that were left out when it was opened. */
  cutBack(): void {
    this.publish();
    for (const array of this.arrays.values()) array.removeRest();
  }

  at(index: number): Frame {
    const fields = this.attributes.fields.map((name) => {
      const array = this.array(name);
      const [re, im] = array.read(index).map((plane) => ndarray(plane, [...array.entryShape]));
      return [name, im ? { re, im } : re];
    });
    return { time: this.timeAt(index), fields: Object.fromEntries(fields), coordinates: this.coordinates };
  }

  timeAt(index: number): number {
    return this.times.read(index)[0][0];
  }

  private get times(): ZarrArray {
    return this.array(this.attributes.dimensions[0]);
  }

  private array(name: string): ZarrArray {
    return this.arrays.get(name) as ZarrArray;
  }
}
