// Ties the page together. The text in the editor is the model: every control changes that, and the worker runs it.
import type { ModelError } from '../../errors.js';
import type { Liveness } from '../../live/reach.js';
import type { Fault, Report, RunFacts, RunState } from '../protocol.js';
import { Address } from './address.js';
import { setUpBenchmark } from './benchmark.js';
import { byId, copyText, setText, toast } from './dom.js';
import { Downloads, save } from './downloads.js';
import { Editor } from './editor.js';
import { Figures } from './figures.js';
import { OPENING_MODEL, setUpGallery } from './gallery.js';
import { ModelText } from './model-text.js';
import { Provenance } from './provenance.js';
import { Runner } from './runner.js';
import { Sliders } from './sliders.js';
import { SolverControls } from './solver-controls.js';
import { momentOf, noticeOf, showNotice, showRun, showState } from './status.js';
import { ViewControls } from './view-controls.js';

/** How long after the last key a model is run, in milliseconds. */
const TYPING_PAUSE = 350;

const playsUnasked = (): boolean => !matchMedia('(prefers-reduced-motion: reduce)').matches;

class Page {
  private readonly address = new Address(() => this.followAddress());
  private readonly runner = new Runner((report, isLatest) => this.hear(report, isLatest));
  private readonly editor = new Editor(byId('editor'), () => {
    this.address.keep(this.editor.text);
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
  private readonly downloads = new Downloads({
    offer: () => ({
      text: this.editor.text,
      provenance: this.provenance,
      fields: this.facts?.fields.map(({ name }) => name) ?? [],
    }),
    picture: (caption) => this.figures.png(caption),
    askForField: (field) => this.runner.send({ kind: 'save', field }),
  });
  private readonly pace = byId<HTMLSelectElement>('pace');
  private facts?: RunFacts;
  private provenance?: Provenance;
  private parameters: readonly Liveness[] = [];
  private state: RunState | 'none' = 'none';
  private isPlaying = playsUnasked();
  private isBenchmarking = false;
  private isLoading = false;
  /** The text that was last sent to the worker, and whether a slider made it. */
  private asked = { text: '', isFromSlider: false };
  private agreedSize = 0;
  /** A link takes a moment to unpack, in which the visitor may go on to another. */
  private visits = 0;
  private typingTimer?: number;

  constructor() {
    byId('play').onclick = (): void => this.playOrPause();
    byId('reset').onclick = (): void => this.load();
    byId('step').onclick = (): void => {
      this.play(false);
      this.runner.send({ kind: 'step' });
    };
    byId('share').onclick = async (): Promise<void> => {
      this.address.write(this.editor.text);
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
    setUpGallery((text) => {
      if (text !== this.editor.text) this.address.push(text);
      this.play(playsUnasked());
      this.open(text, true);
    });
    setUpBenchmark((isOpen) => {
      this.isBenchmarking = isOpen;
      this.configure();
    });
    this.configure();
  }

  /** A bad link runs nothing in its place. */
  async followAddress(): Promise<void> {
    const visit = ++this.visits;
    try {
      const text = await this.address.read();
      if (visit === this.visits) this.open(text ?? OPENING_MODEL);
    } catch (error) {
      this.settle();
      showNotice(
        noticeOf(error as ModelError, '', { label: 'Open the gallery', run: () => byId('open-gallery').click() }),
      );
      this.showState();
    }
  }

  private open(text: string, canUndo = false): void {
    this.agreedSize = 0;
    this.editor.open(text, canUndo);
    this.address.keep(this.editor.text);
    this.runner.send({ kind: 'clear probes' });
    this.load();
  }

  private edit(change: (model: ModelText) => ModelText, isFromSlider = false): void {
    const model = new ModelText(this.editor.text);
    if (!model.isSound) {
      toast('Mend the error in the model first.');
      this.load();
      return;
    }
    this.editor.replace(change(model).text);
    this.address.keep(this.editor.text);
    this.load(isFromSlider);
  }

  private load(isFromSlider = false): void {
    clearTimeout(this.typingTimer);
    this.asked = { text: this.editor.text, isFromSlider };
    this.runner.load({ ...this.asked, agreedSize: this.agreedSize });
    this.isLoading ||= !isFromSlider || this.state === 'finished';
    this.showState();
  }

  private configure(): void {
    const view = { ...this.view.choice, line: this.figures.lineStyle };
    this.runner.configure({ isPlaying: this.isPlaying && !this.isBenchmarking, pace: Number(this.pace.value), view });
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
    this.downloads.update();
  }

  /** The worker has answered the text that is in the editor. */
  private settle(fault?: Fault): void {
    this.isLoading = false;
    this.editor.mark(fault);
    const action = fault?.place?.line ? { label: 'Go to it', run: () => this.editor.goTo(fault) } : undefined;
    showNotice(fault && noticeOf(fault, 'The model cannot start', action));
    this.editor.keepClearOf(byId('fault'));
    const typed = new ModelText(this.editor.text);
    const running = this.provenance?.text === typed.text ? typed : new ModelText(this.provenance?.text ?? '');
    const isPrevious = this.provenance !== undefined && running.text !== this.asked.text;
    byId('previous').hidden = !isPrevious;
    // A slider that went too far stays free, to come back.
    this.sliders.update(running, this.parameters, isPrevious && !this.asked.isFromSlider);
    this.solver.update(typed, running, this.facts);
  }

  private hear(report: Report, isLatest: boolean): void {
    switch (report.kind) {
      case 'ready':
        [this.facts, this.state] = [undefined, 'none'];
        break;
      case 'started':
        ({ facts: this.facts, parameters: this.parameters } = report);
        this.provenance = new Provenance(report.text);
        this.state = this.isPlaying ? 'running' : 'paused';
        this.view.update(report.facts);
        this.configure();
        if (report.obstacle) toast(`The run has restarted, since ${report.obstacle}.`);
        if (!isLatest) break;
        this.settle();
        setText(byId('description'), new ModelText(this.editor.text).get(['description']) ?? '');
        break;
      case 'retuned':
        if (this.facts)
          this.provenance?.retune(report.time, { text: report.text, moment: momentOf(this.facts, report.time) });
        if (isLatest) this.settle();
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
        if (this.facts) showRun(this.facts, report.frame, this.provenance?.retunedAt);
        break;
      case 'reading':
        this.figures.showReading(report.text);
        break;
      case 'saved':
        save(report.name, report.file);
        if (this.facts) toast(`${report.name} holds ${momentOf(this.facts, report.time)}. ${this.downloads.mismatch}`);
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

void new Page().followAddress();
