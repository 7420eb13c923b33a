// Compiles passes and launches them. A kernel cannot write what it reads, so every launch takes a store from a pool,
// and its caller hands back the one that this replaces: a run soon stops allocating.
import { BackendError } from '../backend.js';
import type { Scalars } from '../expr/evaluate.js';
import type { Triple } from '../space.js';
import { type Driver, type Extent, extentOf, type Run, SMALLER_GRID, type Store, sameExtent } from './driver.js';
import { type Pass, printPass } from './pass.js';

export type Stores = Readonly<Record<string, Store>>;
export type Launch = (inputs: Stores, numbers?: Scalars) => Store;

export class Device {
  private readonly spare: Store[] = [];
  private readonly compiled = new Map<string, Promise<Run>>();

  constructor(
    readonly driver: Driver,
    readonly grid: Triple,
  ) {}

  create(extent: Extent): Store {
    this.requireRoom(extent);
    return this.driver.create(extent);
  }

  /** Launches already queued may still read it: they run in order. */
  recycle(store: Store): void {
    this.spare.push(store);
  }

  async compile(pass: Pass): Promise<Launch> {
    const { label } = pass;
    const output = extentOf(pass.output);
    this.requireRoom(output);
    const { source, helpers, inputs, numbers } = printPass(pass, this.driver.readsTexels);
    if (inputs.size > this.driver.mostInputs) {
      const cause = `the kernel "${label}" reads ${inputs.size} buffers, and gpu.js can bind ${this.driver.mostInputs} here`;
      throw new BackendError('capacity', cause, SMALLER_GRID);
    }
    const program = {
      source,
      helpers: [...helpers],
      output,
      inputs: [...inputs.values()],
      numbers: numbers.length + 1,
    };
    const key = JSON.stringify(program);
    if (!this.compiled.has(key)) this.compiled.set(key, this.driver.compile({ label, ...program }));
    const run = await (this.compiled.get(key) as Promise<Run>);
    const expected = [...inputs];
    return (stores, scalars = {}) => {
      const bound = expected.map(([name, extent]) => {
        if (sameExtent(stores[name], extent)) return stores[name];
        throw new Error(`the kernel "${label}" was described with another layout for ${name}`);
      });
      const target = this.take(output);
      run(target, bound, [...numbers.map((name) => scalars[name]), 0]);
      return target;
    };
  }

  private take(extent: Extent): Store {
    const at = this.spare.findLastIndex((store) => sameExtent(store, extent));
    return at < 0 ? this.create(extent) : this.spare.splice(at, 1)[0];
  }

  private requireRoom(extent: Extent): void {
    const obstacle = this.driver.obstacle(extent);
    if (obstacle) throw new BackendError('capacity', `the run needs ${obstacle}`, SMALLER_GRID);
  }
}
