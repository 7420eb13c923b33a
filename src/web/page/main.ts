// Ties the page together. The text in the editor is the model: every control changes that, and the worker runs it.
import type { ModelError } from '../../errors.js';
import type { Liveness } from '../../live/reach.js';
import type { Fault, Report, RunFacts, RunState } from '../protocol.js';
import { setUpBenchmark } from './benchmark.js';
import { byId, copyText, setText, toast } from './dom.js';
import { save, setUpDownloads } from './downloads.js';
import { Editor } from './editor.js';
import { Figures } from './figures.js';
import { OPENING_MODEL, setUpGallery } from './gallery.js';
import { fragmentOf, modelIn } from './link.js';
import { ModelText } from './model-text.js';
import { Runner } from './runner.js';
import { Sliders } from './sliders.js';
import { SolverControls } from './solver-controls.js';
import { noticeOf, showNotice, showRun, showState } from './status.js';
import { ViewControls } from './view-controls.js';

/** How long after the last key a model is run, in milliseconds. */
const TYPING_PAUSE = 350;

class Page {
  private readonly runner = new Runner((report, isLatest) => this.hear(report, isLatest));
  private readonly editor = new Editor(byId('editor'), () => {
    clearTimeout(this.typingTimer);
    this.typingTimer = window.setTimeout(() => this.load(), TYPING_PAUSE);
  });
  private readonly figures = new Figures(
    (command) => this.runner.send(command),
    () => this.configure(),
  );
  private readonly view = new ViewControls(() => this.configure());
  private readonly solver = new SolverControls((change) => this.edit(change));
  private readonly sliders = new Sliders((name, value) =>
    this.edit((model) => model.with(['parameters', name], value), true),
  );
  private readonly pace = byId<HTMLSelectElement>('pace');
  private facts?: RunFacts;
  private parameters: readonly Liveness[] = [];
  private state: RunState | 'none' = 'none';
  private isPlaying = !matchMedia('(prefers-reduced-motion: reduce)').matches;
  private isLoading = false;
  private agreedSize = 0;
  private typingTimer?: number;
  private addressTimer?: number;

  constructor() {
    byId('play').onclick = (): void => this.playOrPause();
    byId('reset').onclick = (): void => this.load();
    byId('step').onclick = (): void => {
      this.play(false);
      this.runner.send({ kind: 'step' });
    };
    byId('share').onclick = async (): Promise<void> => {
      await this.writeAddress();
      toast(
        (await copyText(location.href))
          ? 'The link is copied. It holds the whole model.'
          : 'The link is in the address bar.',
      );
    };
    this.pace.onchange = (): void => this.configure();
    addEventListener('keydown', (event) => {
      if (event.key !== 'Enter' || !(event.ctrlKey || event.metaKey)) return;
      event.preventDefault();
      if (event.shiftKey) this.load();
      else this.playOrPause();
    });
    addEventListener('hashchange', () => this.followLink());
    setUpGallery((text) => this.open(text));
    setUpBenchmark(() => this.play(false));
    setUpDownloads({
      text: () => this.editor.text,
      facts: () => this.facts,
      picture: () => this.figures.png(),
      askForField: (field) => this.runner.send({ kind: 'save', field }),
    });
    this.configure();
  }

  /** A bad link runs nothing in its place. */
  async followLink(): Promise<void> {
    try {
      this.open((await modelIn(location.hash)) ?? OPENING_MODEL);
    } catch (error) {
      this.settle();
      showNotice(
        noticeOf(error as ModelError, '', { label: 'Open the gallery', run: () => byId('open-gallery').click() }),
      );
      this.showState();
    }
  }

  private open(text: string): void {
    this.agreedSize = 0;
    this.editor.replace(text);
    this.editor.showStart();
    this.runner.send({ kind: 'clear probes' });
    this.load();
  }

  private edit(change: (model: ModelText) => ModelText, isFromSlider = false): void {
    const model = new ModelText(this.editor.text);
    if (!model.isSound) {
      toast('Mend the error in the model first.');
      return;
    }
    this.editor.replace(change(model).text);
    this.load(isFromSlider);
  }

  private load(isFromSlider = false): void {
    clearTimeout(this.typingTimer);
    // Browsers limit how often the address may change.
    clearTimeout(this.addressTimer);
    this.addressTimer = window.setTimeout(() => this.writeAddress(), TYPING_PAUSE);
    this.runner.load({ text: this.editor.text, isFromSlider, agreedSize: this.agreedSize });
    this.isLoading ||= !isFromSlider || this.state === 'finished';
    this.showState();
  }

  private async writeAddress(): Promise<void> {
    history.replaceState(null, '', await fragmentOf(this.editor.text));
  }

  private configure(): void {
    const view = { ...this.view.choice, line: this.figures.lineStyle };
    this.runner.configure({ isPlaying: this.isPlaying, pace: Number(this.pace.value), view });
  }

  private play(isPlaying: boolean): void {
    this.isPlaying = isPlaying;
    this.configure();
    this.showState();
  }

  private playOrPause(): void {
    const isOver = !this.isLoading && this.state !== 'running' && this.state !== 'paused';
    this.play(isOver || !this.isPlaying);
    if (isOver) this.load();
  }

  private showState(): void {
    showState(this.isLoading ? 'starting' : this.state, this.isPlaying);
  }

  /** The worker has answered the text that is in the editor. */
  private settle(fault?: Fault): void {
    const model = new ModelText(this.editor.text);
    this.isLoading = false;
    this.editor.mark(fault);
    const action = fault?.place?.line ? { label: 'Go to it', run: () => this.editor.goTo(fault) } : undefined;
    showNotice(fault && noticeOf(fault, 'The model cannot start', action));
    if (model.isSound) this.sliders.update(model, this.parameters);
    this.solver.update(model, this.facts);
  }

  private hear(report: Report, isLatest: boolean): void {
    switch (report.kind) {
      case 'ready':
        [this.facts, this.state] = [undefined, 'none'];
        break;
      case 'started':
        ({ facts: this.facts, parameters: this.parameters } = report);
        this.state = this.isPlaying ? 'running' : 'paused';
        this.view.update(report.facts);
        this.configure();
        if (report.obstacle) toast(`The run has restarted, since ${report.obstacle}.`);
        if (!isLatest) break;
        this.settle();
        setText(byId('description'), new ModelText(this.editor.text).get(['description']) ?? '');
        break;
      case 'retuned':
        this.settle();
        break;
      case 'refused':
        this.settle(report.fault);
        break;
      case 'huge':
        this.settle();
        this.askFirst(report.size, report.demand);
        break;
      case 'failed':
        [this.state, this.isLoading] = ['failed', false];
        showNotice(noticeOf(report.fault, 'The run has stopped', { label: 'Restart', run: () => this.load() }));
        break;
      case 'frame':
        this.state = report.frame.state;
        this.figures.show(report.frame);
        if (this.facts) showRun(this.facts, report.frame);
        break;
      case 'reading':
        this.figures.showReading(report.text);
        break;
      case 'saved':
        save(report.name, report.file);
    }
    this.showState();
  }

  private askFirst(size: number, demand: string): void {
    const run = (): void => {
      this.agreedSize = size;
      this.load();
    };
    const text = `This model asks for ${demand}, which could slow or crash this tab. It has not been started.`;
    showNotice({ heading: 'A very large run', text, isError: false, action: { label: 'Run it anyway', run } });
  }
}

void new Page().followLink();
