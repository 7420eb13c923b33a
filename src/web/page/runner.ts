// The page's end of the worker. One that is stuck in a long computation is replaced, so the page never has to wait.
import type { Command, Load, Report, Settings } from '../protocol.js';

/** How long a worker may leave a new model unread. */
const PATIENCE_MILLISECONDS = 5000;

export function startWorker(onReport: (report: Report) => void): Worker {
  const worker = new Worker('worker.js', { type: 'module' });
  worker.onmessage = ({ data }: MessageEvent<Report>): void => onReport(data);
  worker.onerror = ({ message = 'its script did not load' }): void => {
    const remedy = 'Reload the page from a web server, in a current browser.';
    onReport({ kind: 'failed', fault: { reason: `the solver's worker failed: ${message}`, remedy } });
  };
  return worker;
}

export class Runner {
  private worker = this.start();
  private isReady = false;
  private settings?: Command;
  private latest?: Load;
  private watchdog?: number;

  /** Answers to any model but the latest are passed on only if they changed what runs. */
  constructor(private readonly onReport: (report: Report, isLatest: boolean) => void) {}

  send(command: Command): void {
    this.worker.postMessage(command);
  }

  configure(settings: Settings): void {
    this.settings = { kind: 'settings', settings };
    this.send(this.settings);
  }

  load(request: Omit<Load, 'kind' | 'id'>): void {
    this.latest = { ...request, kind: 'load', id: (this.latest?.id ?? 0) + 1 };
    this.send(this.latest);
    if (this.isReady) this.watch();
  }

  private watch(): void {
    this.watchdog ??= window.setTimeout(() => this.replace(), PATIENCE_MILLISECONDS);
  }

  private start(): Worker {
    return startWorker((report) => {
      if (report.kind === 'ready') this.isReady = true;
      if (report.kind === 'received') this.watchdog = void clearTimeout(this.watchdog);
      const isLatest = !('id' in report) || report.id === this.latest?.id;
      if (report.kind === 'received' && !isLatest) this.watch();
      if (isLatest || report.kind === 'started' || report.kind === 'retuned') this.onReport(report, isLatest);
    });
  }

  private replace(): void {
    this.worker.terminate();
    [this.worker, this.isReady, this.watchdog] = [this.start(), false, undefined];
    this.onReport({ kind: 'ready' }, true);
    for (const command of [this.settings, this.latest]) if (command) this.send(command);
  }
}
