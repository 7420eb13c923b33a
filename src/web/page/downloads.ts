// The model, the fields and the picture, as files.
import { byId, card, dialogOf, make, setText } from './dom.js';
import type { Provenance } from './provenance.js';

/** Long enough for the browser to have read the file. */
const KEPT_MILLISECONDS = 60000;

export interface Offer {
  /** In the editor. */
  readonly text: string;
  readonly provenance?: Provenance;
  readonly fields: readonly string[];
}

export interface Sources {
  offer(): Offer;
  /** With these lines under it. */
  picture(caption: string): Promise<Blob>;
  /** The worker answers with the file. */
  askForField(name: string): void;
}

export function save(download: string, file: Blob): void {
  const href = URL.createObjectURL(file);
  make('a', { href, download }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEPT_MILLISECONDS);
}

type File = readonly [name: string, detail: string, fetch: (name: string) => unknown];

export class Downloads {
  private readonly dialog = dialogOf('downloads', () => this.fill());
  private listed = '';

  constructor(private readonly from: Sources) {}

  /** The run goes on behind the dialog, and may be replaced. */
  update(): void {
    if (this.dialog.open) this.fill();
  }

  /** Empty if the run is that of the editor's text. */
  get mismatch(): string {
    const { text, provenance } = this.from.offer();
    return provenance?.mismatchWith(text) ?? '';
  }

  private files(): File[] {
    const { from, mismatch } = this;
    const model = (textOf: (offer: Offer) => string | undefined) => (name: string) =>
      save(name, new Blob([textOf(from.offer()) ?? ''], { type: 'application/yaml' }));
    const picture = async (name: string): Promise<void> =>
      save(name, await from.picture(`${byId('clock').textContent}. ${this.mismatch}`));
    const typed: File = [
      'model.yaml',
      'The text in the editor, for linesweep run model.yaml',
      model(({ text }) => text),
    ];
    const asRun: File = [
      'model-as-run.yaml',
      'The model that this run started with, and any later change as a comment',
      model(({ provenance }) => provenance?.record()),
    ];
    const { fields } = from.offer();
    if (fields.length === 0) return [typed];
    return [
      typed,
      ...(mismatch ? [asRun] : []),
      ['picture.png', 'The picture, with its axes and its time', picture],
      ...fields.map((name): File => [`${name}.npy`, 'The field as it is now, for NumPy', () => from.askForField(name)]),
    ];
  }

  private fill(): void {
    const [files, { mismatch }] = [this.files(), this];
    byId('mismatch').hidden = !mismatch || files.length === 1;
    setText(byId('mismatch'), mismatch && `The picture and the fields do not belong with model.yaml. ${mismatch}`);
    setText(byId('moment'), files.length > 1 ? `The run is at ${byId('clock').textContent}.` : '');
    const names = `${files.map(([name]) => name)}`;
    if (names === this.listed) return;
    this.listed = names;
    const cards = files.map(([name, detail, fetch]) =>
      card(name, detail, '', () => {
        this.dialog.close();
        fetch(name);
      }),
    );
    byId('files').replaceChildren(...cards);
  }
}
