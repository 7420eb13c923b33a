// Frames in a Zarr 2 store, laid out as xarray expects. Chunks are written before the one file of metadata that
// counts them, so the store can be read whenever its writer is killed. Node only.
import { mkdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import ndarray from 'ndarray';
import { RunError } from '../errors.js';
import { codeOf, flush, replaceFile } from './disk.js';
import { bytesOf, type Frame, type FrameSource, planesOf } from './frame.js';
import { type ArrayMetadata, metadataFor, ZarrArray } from './zarr-array.js';

const CONSOLIDATED = '.zmetadata';

/** The contents of each file of metadata, by its path in the store. */
type Metadata = Record<string, object>;

interface Attributes {
  readonly formatVersion: 1;
  /** Time, and then the axes. */
  readonly dimensions: readonly string[];
  readonly fields: readonly string[];
}

/** Python's zarr reads nothing else. */
const asciiJson = (value: object): string =>
  JSON.stringify(value).replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);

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

  /** An empty store for frames like this one, in `bytes` a number if that is given. It replaces any in `folder`. */
  static create(folder: string, timeName: string, { fields, coordinates }: Frame, bytes?: number): FrameStore {
    const dimensions = [timeName, ...Object.keys(coordinates)];
    const attributes: Attributes = { formatVersion: 1, dimensions, fields: Object.keys(fields) };
    const metadata: Metadata = { '.zgroup': { zarr_format: 2 }, '.zattrs': attributes };
    rmSync(folder, { recursive: true, force: true });
    const declare = (name: string, array: ArrayMetadata, along: readonly string[]): void => {
      mkdirSync(join(folder, name), { recursive: true });
      metadata[`${name}/.zarray`] = new ZarrArray(join(folder, name), array).metadata;
      metadata[`${name}/.zattrs`] = { _ARRAY_DIMENSIONS: along };
    };
    declare(timeName, metadataFor([], 1, 8), [timeName]);
    for (const [name, values] of Object.entries(coordinates)) {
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
      const axes = (metadata['.zattrs'] as Attributes).dimensions.slice(1);
      const read = (name: string): Float64Array =>
        new Float64Array(new Uint8Array(readFileSync(join(folder, name, '0'))).buffer);
      const store = new FrameStore(folder, metadata, Object.fromEntries(axes.map((name) => [name, read(name)])));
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
    return this.attributes.dimensions[0];
  }

  get length(): number {
    return this.array(this.timeName).length;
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
    this.array(this.timeName).append([[time]]);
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
    const axes = Object.keys(this.coordinates).map((name) => `${name}/0`);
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
    return this.array(this.timeName).read(index)[0][0];
  }

  private array(name: string): ZarrArray {
    return this.arrays.get(name) as ZarrArray;
  }
}
