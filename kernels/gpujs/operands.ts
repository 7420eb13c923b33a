// What the expressions of one kernel read: the buffers bound at a launch, and the tables and uniforms hoisted out.

import type { Bindings, Layout } from '../backend.js';
import { StoredFromDials } from '../expr/dial.js';
import type { Scalars } from '../expr/evaluate.js';
import type { Hoister, Table } from '../hoist.js';
import { volume } from '../space.js';
import type { GpuJsBuffer } from './buffer.js';
import type { Device, Stores } from './device.js';
import type { Store } from './driver.js';
import { type Placement, placed } from './position.js';

export interface Operands {
  readonly placements: Readonly<Record<string, Placement>>;
  stores(bound: Bindings): Stores;
  numbers(scalars?: Scalars): Scalars;
}

type Page = [name: string, table: Table][];

const texelsOf = (page: Page): number => page.reduce((total, [, { shape }]) => total + volume(shape), 0);

export class OperandBinder {
  /** Kernels with the same tables share them. The tables are kept so that their keys stay the same objects. */
  private readonly uploaded = new Map<string, { page: Page; store: Store }>();
  private readonly fromDials = new StoredFromDials();

  constructor(private readonly device: Device) {}

  /** Call it once every expression of the kernel has been lowered. */
  bind(buffers: Readonly<Record<string, Layout>>, hoister: Hoister): Operands {
    const names = Object.keys(buffers);
    const placements = Object.fromEntries(names.map((name) => [name, placed(name, buffers[name])]));
    const pages: Record<string, Store> = {};
    for (const [at, page] of this.paginate(hoister).entries()) {
      const input = `tables ${at}`;
      pages[input] = this.upload(page);
      const extent = { texels: texelsOf(page), width: 1 };
      let start = 0;
      for (const [name, { shape }] of page) {
        placements[name] = { shape, planes: 1, input, extent, start };
        start += volume(shape);
      }
    }
    return {
      placements,
      stores: (bound) => {
        this.fromDials.refresh();
        return { ...pages, ...Object.fromEntries(names.map((name) => [name, (bound[name] as GpuJsBuffer).store])) };
      },
      numbers: (scalars = {}) => Object.fromEntries(hoister.uniformValues(scalars).entries()),
    };
  }

  /** A kernel has few inputs, so tables lie end to end in as few stores as the adapter allows. */
  private paginate(hoister: Hoister): Page[] {
    const pages: Page[] = [];
    for (const entry of hoister.tables) {
      const open = pages.find((page) => !this.device.driver.obstacle({ texels: texelsOf([...page, entry]), width: 1 }));
      if (open) open.push(entry);
      else pages.push([entry]);
    }
    return pages;
  }

  private upload(page: Page): Store {
    const key = page.map(([, table]) => table.key.id).join();
    const known = this.uploaded.get(key);
    if (known) return known.store;
    const store = this.device.create({ texels: texelsOf(page), width: 1 });
    const keys = page.map(([, table]) => table.key);
    this.fromDials.keep(keys, () => this.fill(store, page));
    this.uploaded.set(key, { page, store });
    return store;
  }

  private fill(store: Store, page: Page): void {
    const floats = new Float32Array(store.texels);
    let done = 0;
    for (const [, table] of page) {
      table.produce(([row]) => {
        floats.set(row, done);
        done += row.length;
      });
    }
    store.write(floats);
  }
}
