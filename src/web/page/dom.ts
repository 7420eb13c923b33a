// The page's only ways of making elements. Strings always become text, never markup.

export function byId<Element extends HTMLElement = HTMLElement>(id: string): Element {
  return document.getElementById(id) as Element;
}

export function make<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<Omit<HTMLElementTagNameMap[Tag], 'innerHTML' | 'outerHTML'>> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** Leaves the same text alone, so that a screen reader does not read it again. */
export function setText(element: HTMLElement, text: string): void {
  if (element.textContent !== text) element.textContent = text;
}

/** Falls back on the first choice if `chosen` is not among them. */
export function offer(
  select: HTMLSelectElement,
  choices: readonly (readonly [string, string])[],
  chosen: string,
): void {
  select.replaceChildren(...choices.map(([value, label]) => new Option(label, value)));
  select.selectedIndex = Math.max(
    0,
    choices.findIndex(([value]) => value === chosen),
  );
}

export function card(title: string, detail: string, code: string, onclick: () => void): HTMLButtonElement {
  const parts = [make('strong', {}, title), make('span', {}, detail), ...(code ? [make('code', {}, code)] : [])];
  return make('button', { type: 'button', onclick }, ...parts);
}

/** Wires the dialog `id` to its button `open-id`. */
export function dialogOf(id: string, onOpen: () => void): HTMLDialogElement {
  const dialog = byId<HTMLDialogElement>(id);
  byId(`open-${id}`).onclick = (): void => {
    onOpen();
    dialog.showModal();
  };
  dialog.querySelector('.close')?.addEventListener('click', () => dialog.close());
  return dialog;
}

const TOAST_MILLISECONDS = 5000;
let toastTimer: number | undefined;

export function toast(text: string): void {
  setText(byId('toast'), text);
  clearTimeout(toastTimer);
  toastTimer = window.setTimeout(() => setText(byId('toast'), ''), TOAST_MILLISECONDS);
}

/** False if the browser does not let the page use the clipboard. */
export async function copyText(text: string): Promise<boolean> {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    return false;
  }
}
