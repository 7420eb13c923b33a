// Keeps the editor's text in the tab's history, with an entry for each model that is opened.
import { fragmentOf, modelIn } from './link.js';

/** In milliseconds. Browsers limit how often the address may change: Safari, to 100 times in 30 s. */
const WRITING_INTERVAL = 350;
/** The address lags, so the text itself is stored at every change, under this and the name of its entry. */
const DRAFT = 'linesweep.draft.1.';
const LAST_ENTRY = 'linesweep.entry';

const presentEntry = (): string | undefined => history.state?.entry;
const newEntry = (): string => crypto.getRandomValues(new Uint32Array(2)).join('-');

function stored(key: string): string | undefined {
  try {
    return sessionStorage.getItem(key) ?? undefined;
  } catch {
    return undefined;
  }
}

/** False if the browser's storage is blocked or full. No older value is left then. */
function store(key: string, value: string): boolean {
  try {
    sessionStorage.removeItem(key);
    sessionStorage.setItem(key, value);
    return true;
  } catch {
    return false;
  }
}

/** Chromium drops the state of an entry whose address changes while it is being reloaded. */
function reloadedEntry(): string | undefined {
  const [load] = performance.getEntriesByType('navigation') as PerformanceNavigationTiming[];
  return load?.type === 'reload' ? stored(LAST_ENTRY) : undefined;
}

export class Address {
  private entry = '';
  private unwritten?: string;
  private isStored = true;
  private timer?: number;

  /** `onMove` is told of Back, Forward and links to this page. */
  constructor(onMove: () => void) {
    addEventListener('popstate', onMove);
    document.addEventListener('visibilitychange', () => this.flush());
    addEventListener('beforeunload', (event) => {
      if (!this.isStored && this.unwritten !== undefined) event.preventDefault();
    });
  }

  /** Takes up the entry that the browser is at. Gives its model, if it has one. */
  async read(): Promise<string | undefined> {
    this.unwritten = undefined;
    this.enter(presentEntry() ?? (this.entry ? undefined : reloadedEntry()));
    if (!presentEntry()) history.replaceState({ entry: this.entry }, '');
    return stored(DRAFT + this.entry) ?? modelIn(location.hash);
  }

  keep(text: string): void {
    this.isStored = store(DRAFT + this.entry, text);
    this.unwritten = text;
    if (this.timer === undefined) this.writeInTurn();
  }

  /** Back returns to the text before. */
  push(text: string): void {
    this.flush();
    this.enter();
    history.pushState({ entry: this.entry }, '', fragmentOf(text));
  }

  /** Puts it in the address at once. */
  write(text: string): void {
    history.replaceState({ entry: this.entry }, '', fragmentOf(text));
    this.unwritten = undefined;
  }

  private enter(entry = newEntry()): void {
    this.entry = entry;
    store(LAST_ENTRY, entry);
  }

  /** Never into an entry that the browser has moved to meanwhile. */
  private flush(): void {
    if (this.unwritten !== undefined && presentEntry() === this.entry) this.write(this.unwritten);
  }

  private writeInTurn(): void {
    this.timer =
      this.unwritten === undefined ? undefined : window.setTimeout(() => this.writeInTurn(), WRITING_INTERVAL);
    this.flush();
  }
}
