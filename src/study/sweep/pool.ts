// Runs cases on this machine, a few at a time.
import { type CaseStatus, runCase } from './case.js';

type Kill = (signal: NodeJS.Signals) => void;

export interface PoolOptions {
  readonly main: string;
  readonly jobs: number;
  readonly threads?: number;
  readonly onEnd: (folder: string, status: CaseStatus) => void;
}

export class Pool {
  private readonly running = new Set<Kill>();
  private stops = 0;

  constructor(private readonly options: PoolOptions) {}

  /** Starts no more cases, and asks those that run to end. Called again, it kills them. */
  readonly stop = (): void => {
    this.stops++;
    for (const kill of this.running) kill(this.stops > 1 ? 'SIGKILL' : 'SIGTERM');
  };

  /** Settles only when every process has ended. */
  async run(folders: readonly string[]): Promise<void> {
    const { main, jobs, threads, onEnd } = this.options;
    const isStopping = (): boolean => this.stops > 0;
    const track = (kill: Kill): (() => void) => {
      this.running.add(kill);
      return () => this.running.delete(kill);
    };
    const waiting = folders.toReversed();
    const errors: unknown[] = [];
    const work = async (): Promise<void> => {
      try {
        while (waiting.length > 0 && !isStopping()) {
          const folder = waiting.pop() as string;
          onEnd(folder, await runCase(folder, { main, threads, isStopping, track }));
        }
      } catch (error) {
        errors.push(error);
        if (!isStopping()) this.stop();
      }
    };
    await Promise.all(Array.from({ length: Math.min(jobs, folders.length) }, work));
    if (errors.length > 0) throw errors[0];
  }
}
