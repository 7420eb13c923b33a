// The built-in models, on shelves by their kind.
import { byId, card, dialogOf, make } from './dom.js';
import { ModelText } from './model-text.js';

/** The text of each file in problems/, by name. The build supplies it. */
declare const BUILT_IN_MODELS: Record<string, string>;

const BEAMS = 'Beams';
const BY_AXES = ['No grid', 'One dimension', 'Two dimensions', 'Three dimensions'];
const SHELVES = [BY_AXES[2], BEAMS, BY_AXES[1], BY_AXES[3], BY_AXES[0]];

/** What a visitor with no link sees first. */
export const OPENING_MODEL = BUILT_IN_MODELS['gray-scott'];

function summaryOf(model: ModelText): string {
  const path: string[] = [];
  while (model.has(['beam', 'path', path.length])) path.push(model.get(['beam', 'path', path.length, 'type']) ?? '');
  return model.get(['equations']) ?? [model.get(['beam', 'source', 'type']), ...path].join(' → ');
}

export function setUpGallery(onChoose: (text: string) => void): void {
  const dialog = dialogOf('gallery', () => {
    const entries = Object.entries(BUILT_IN_MODELS).map(([name, text]) => {
      const model = new ModelText(text);
      const button = card(name, model.get(['description']) ?? '', summaryOf(model), () => {
        dialog.close();
        onChoose(text);
      });
      return { button, shelf: model.has(['beam']) ? BEAMS : BY_AXES[model.keys(['grid']).length] };
    });
    const shelves = SHELVES.flatMap((title) => {
      const cards = entries.filter(({ shelf }) => shelf === title).map(({ button }) => button);
      return cards.length > 0 ? [make('h3', {}, title), make('div', { className: 'cards' }, ...cards)] : [];
    });
    byId('shelves').replaceChildren(...shelves);
  });
}
