// The choice of back end, method and grid size. Each is written into the model.
import { METHOD_NAMES } from '../../methods/catalogue.js';
import type { AxisFacts, RunFacts } from '../protocol.js';
import { byId, offer } from './dom.js';
import type { ModelText } from './model-text.js';

const BACKENDS = [
  ['auto', 'Automatic'],
  ['webgpu', 'WebGPU'],
  ['gpujs', 'WebGL 2'],
  ['cpu', 'CPU'],
] as const;
/** The Volterra method takes only callbacks, and a family is offered by one member. */
const METHODS = [...METHOD_NAMES.filter((name) => !name.includes('volterra')), 'cbdf-4', 'mbdf-4'];
const FACTORS = [1 / 8, 1 / 4, 1 / 2, 1, 2, 4, 8];
const FEWEST_POINTS = 8;

export const backendLabel = (name: string): string => BACKENDS.find(([key]) => key === name)?.[1] ?? name;

/** An odd count stays odd where it can, which keeps the old nodes and the one in the middle. */
function scaled({ points, periodic }: AxisFacts, factor: number): number {
  const end = !periodic && points % 2 === 1 ? 1 : 0;
  return Math.round((points - end) * factor) + end;
}

export class SolverControls {
  private readonly backend = byId<HTMLSelectElement>('backend');
  private readonly method = byId<HTMLSelectElement>('method');
  private readonly grid = byId<HTMLSelectElement>('grid');
  private facts?: RunFacts;
  /** The size that was last chosen here, and the last that was not, which halving and doubling may not lead back to. */
  private readonly sizes = { chosen: '', typed: '' };

  constructor(edit: (change: (model: ModelText) => ModelText) => void) {
    for (const key of ['backend', 'method'] as const)
      this[key].onchange = (): void => edit((model) => model.with(['solver', key], this[key].value));
    this.grid.onchange = (): void => {
      this.sizes.chosen = this.grid.value;
      edit((model) => this.resized(model, this.grid.value.split(' × ').map(Number)));
    };
  }

  /** While the `typed` text cannot be edited, they show the choices of the `running` one. */
  update(typed: ModelText, running: ModelText, facts = this.facts): void {
    const model = typed.isSound ? typed : running;
    this.facts = facts;
    const [backend, method] = ['backend', 'method'].map((key) => model.get(['solver', key]) ?? 'auto');
    offer(this.backend, BACKENDS, backend);
    const methods = new Set(['auto', ...(model.has(['beam']) ? ['adi-rosenbrock'] : METHODS), method]);
    offer(
      this.method,
      [...methods].map((name) => [name, name === 'auto' ? 'Automatic' : name]),
      method,
    );
    const axes = facts?.axes ?? [];
    const sizeAt = (factor: number): string => axes.map((axis) => scaled(axis, factor)).join(' × ') || 'None';
    const factors = FACTORS.filter((each) => each >= 1 || axes.every((axis) => scaled(axis, each) >= FEWEST_POINTS));
    if (sizeAt(1) !== this.sizes.chosen) this.sizes.typed = sizeAt(1);
    const sizes = [...new Set([...factors.map(sizeAt), this.sizes.typed])];
    offer(
      this.grid,
      sizes.sort((a, b) => Number.parseInt(a, 10) - Number.parseInt(b, 10)).map((size) => [size, size]),
      sizeAt(1),
    );
    this.backend.disabled = this.method.disabled = !typed.isSound;
    this.grid.disabled = !typed.isSound || axes.length === 0;
  }

  private resized(model: ModelText, counts: readonly number[]): ModelText {
    if (model.has(['beam'])) return model.with(['beam', 'points'], new Set(counts).size === 1 ? counts[0] : counts);
    return model
      .keys(['grid'])
      .slice(0, counts.length)
      .reduce((text, name, at) => text.with(['grid', name, 'points'], counts[at]), model);
  }
}
