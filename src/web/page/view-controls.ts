// The choice of what the picture shows.
import type { Quantity, RunFacts, ViewChoice } from '../protocol.js';
import { byId, offer } from './dom.js';

export class ViewControls {
  private readonly field = byId<HTMLSelectElement>('field');
  private readonly quantity = byId<HTMLSelectElement>('quantity');
  private readonly cutAxis = byId<HTMLSelectElement>('cut-axis');
  private readonly cut = byId<HTMLInputElement>('cut');
  private facts?: RunFacts;

  constructor(onChange: () => void) {
    for (const control of [this.field, this.quantity, this.cutAxis, this.cut]) {
      control.oninput = (): void => {
        this.arrange();
        onChange();
      };
    }
  }

  get choice(): Omit<ViewChoice, 'line'> {
    const { field, quantity, cutAxis, cut } = this;
    return {
      field: field.value,
      quantity: quantity.value as Quantity,
      cut: { axis: Number(cutAxis.value || 2), share: cut.valueAsNumber / Number(cut.max) },
    };
  }

  /** What was chosen stays, if the new run has it too. */
  update(facts: RunFacts): void {
    const names = facts.fields.map(({ name }) => [name, name] as const);
    const hasAll = facts.axes.length === 0 && names.length > 1;
    offer(this.field, hasAll ? [['', 'All'], ...names] : names, this.field.value);
    const axes = facts.axes.length === 3 ? facts.axes : [];
    offer(
      this.cutAxis,
      axes.map(({ name }, at) => [`${at}`, name]),
      this.cutAxis.value || '2',
    );
    this.facts = facts;
    this.arrange();
  }

  private arrange(): void {
    const { axes = [], fields = [] } = this.facts ?? {};
    const { field, cut } = this.choice;
    byId('field-choice').hidden = fields.length < 2;
    byId('quantity-choice').hidden = axes.length === 0 || !fields.find(({ name }) => name === field)?.isComplex;
    byId('cut-choice').hidden = axes.length < 3;
    const last = axes.length === 3 ? axes[cut.axis].points - 1 : 2;
    Object.assign(this.cut, { max: last, value: Math.round(last * (axes.length === 3 ? cut.share : 0.5)) });
  }
}
