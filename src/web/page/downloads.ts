// The model, the fields and the picture, as files.
import type { RunFacts } from '../protocol.js';
import { byId, card, dialogOf, make } from './dom.js';

/** Long enough for the browser to have read the file. */
const KEPT_MILLISECONDS = 60000;

export interface Downloads {
  text(): string;
  facts(): RunFacts | undefined;
  picture(): Promise<Blob>;
  /** The worker answers with the file. */
  askForField(name: string): void;
}

export function save(download: string, file: Blob): void {
  const href = URL.createObjectURL(file);
  make('a', { href, download }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEPT_MILLISECONDS);
}

export function setUpDownloads(from: Downloads): void {
  const dialog = dialogOf('downloads', () => {
    const entry = (name: string, detail: string, fetch: () => unknown): HTMLElement =>
      card(name, detail, '', () => {
        dialog.close();
        fetch();
      });
    const { fields = [] } = from.facts() ?? {};
    const model = (): void => save('model.yaml', new Blob([from.text()], { type: 'application/yaml' }));
    const picture = async (): Promise<void> => save('picture.png', await from.picture());
    byId('files').replaceChildren(
      entry('model.yaml', 'The text, for linesweep run model.yaml', model),
      ...(fields.length > 0 ? [entry('picture.png', 'The picture, with its axes', picture)] : []),
      ...fields.map(({ name }) =>
        entry(`${name}.npy`, 'The field as it is now, for NumPy', () => from.askForField(name)),
      ),
    );
  });
}
