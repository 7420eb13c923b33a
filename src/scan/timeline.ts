// How far a step may go, so that it passes no switch of any signal and no pulse. The scan runs just ahead of the
// steps and keeps nothing behind them. Its answers depend on the time alone, so a resumed run gets the same.
import { Intervals, mostOf } from '../../kernels/expr/interval.js';
import { TIME } from '../model/calculus.js';
import { resolutionAt, type Signal, type Span } from './signal.js';
import { Smoothness } from './smoothness.js';
import { type Switch, SwitchSearch } from './switches.js';

/** Features below this share of a signal's range are left to error control. */
const NEGLIGIBLE = 1e-12;
/** In resolutions. Towards a singularity the pieces would shrink for ever. */
const SHORTEST_PIECE = 64;
/** How much longer than the last a step through a sinusoid may be. */
const SINUSOID_GROWTH = 3.7;

/** What rises this far above both its sides is a pulse, and not an edge. */
const SPIKE = 4;

export interface Outlook {
  /** The step begins on a switch. */
  readonly isAtSwitch: boolean;
  /** No longer than was asked for. */
  readonly longest: number;
  readonly next?: Switch;
}

/** One signal. Each stretch between its switches is halved into pieces, any of which one step resolves. */
class Track {
  readonly search: SwitchSearch;
  /** The end of the last switch that has been passed. */
  passed = Number.NEGATIVE_INFINITY;
  next?: Switch;
  /** The first smooth pulse, and the first switched one, that is too brief for the digits of time. */
  private readonly lost: { smooth?: number; switched?: number } = {};
  private hasLastingSwitch = false;
  private readonly intervals = new Intervals(TIME);
  private readonly smoothness: Smoothness;
  private readonly isSinusoid: boolean;
  private upcoming?: Switch;
  /** The latest first. */
  private pieces: (Span & { isResolved?: boolean })[] = [];
  private stretch?: Span;

  constructor(
    private readonly signal: Signal,
    private readonly span: Span,
  ) {
    this.search = new SwitchSearch(signal, span);
    this.smoothness = new Smoothness(signal, span, { flat: NEGLIGIBLE, masked: NEGLIGIBLE });
    this.isSinusoid = this.smoothness.isSinusoid;
    this.upcoming = this.search.next();
    this.pull();
  }

  /** Beside switches that last, a brief one is only rounding that has set two of them apart. */
  get lostAt(): number | undefined {
    return this.lost.smooth ?? (this.hasLastingSwitch ? undefined : this.lost.switched);
  }

  moveTo(time: number): void {
    const { span } = this;
    while (this.next && this.next.before <= time + resolutionAt(time, span)) {
      this.passed = this.next.after;
      this.stretch = undefined;
      this.pull();
    }
    if (!this.stretch) {
      this.stretch = { from: Math.max(span.from, this.passed), to: this.next?.before ?? span.to };
      this.pieces = [this.stretch];
    }
    while (this.pieces.length > 0 && this.pieces[this.pieces.length - 1].to <= time) this.pieces.pop();
  }

  /** A step is no longer than any piece that it enters. */
  longest(time: number, wanted: number, lastLength: number): number {
    const { pieces } = this;
    const least = this.isSinusoid ? SINUSOID_GROWTH * lastLength : 0;
    let longest = wanted;
    for (let at = pieces.length - 1; at >= 0 && longest > least && pieces[at].from < time + longest; at--) {
      const piece = pieces[at];
      const { from, to } = piece;
      if (to <= time) continue;
      piece.isResolved ||= this.smoothness.isResolved(piece) || this.givesUpOn(piece);
      if (!piece.isResolved) {
        pieces.splice(at, 1, { from: (from + to) / 2, to }, { from, to: (from + to) / 2 });
        at += 2;
      } else if (piece !== this.stretch) longest = Math.min(longest, Math.max(to - from, from - time));
    }
    return Math.min(wanted, Math.max(longest, least));
  }

  private givesUpOn({ from, to }: Span): boolean {
    const { span, stretch = span } = this;
    if (to - from >= SHORTEST_PIECE * resolutionAt(from, span)) return false;
    const around = { from: Math.max(stretch.from, 2 * from - to), to: Math.min(stretch.to, 2 * to - from) };
    if (this.spikes({ from, to }, around)) this.lost.smooth ??= from;
    return true;
  }

  private spikes(inside: Span, around: Span): boolean {
    const { intervals, signal } = this;
    const most = (from: number, to = from): number =>
      mostOf(intervals.over(from, to, signal.box).bound(intervals.termOf(signal.expr)));
    const peak = most(inside.from, inside.to);
    return Number.isFinite(peak) && peak > SPIKE * Math.max(most(around.from), most(around.to));
  }

  /** Switches that only rounding sets apart are one. */
  private pull(): void {
    const { upcoming: first, search, span } = this;
    this.next = first;
    while (this.upcoming && first && this.upcoming.before <= first.before + resolutionAt(first.before, span)) {
      this.next = { before: first.before, after: this.upcoming.after };
      this.upcoming = search.next();
    }
    if (!first || !this.next || this.hasLastingSwitch) return;
    const isLost = this.spikes({ from: first.after, to: first.after }, { from: first.before, to: this.next.after });
    if (isLost) this.lost.switched ??= first.after;
    else this.hasLastingSwitch = true;
  }
}

export class Timeline {
  private readonly tracks: readonly Track[];

  constructor(
    signals: readonly Signal[],
    private readonly span: Span,
  ) {
    this.tracks = signals.map((signal) => new Track(signal, span));
  }

  /** From this time, switches may have been missed; undefined if none has. */
  get doubtfulFrom(): number | undefined {
    const times = this.tracks.flatMap(({ search }) => search.doubtfulFrom ?? []);
    return times.length > 0 ? Math.min(...times) : undefined;
  }

  /** A time at which a pulse was too brief to be stepped through; undefined if none has been. */
  get lostAt(): number | undefined {
    return this.tracks.map(({ lostAt }) => lostAt).find((time) => time !== undefined);
  }

  /** For a step from `time`, which never goes back. `lastLength` is that of the step before, or 0. */
  ahead(time: number, wanted: number, lastLength = 0): Outlook {
    let [longest, isAtSwitch, before] = [wanted, false, Number.POSITIVE_INFINITY];
    for (const track of this.tracks) {
      track.moveTo(time);
      isAtSwitch ||= track.passed >= time - resolutionAt(time, this.span);
      before = Math.min(before, track.next?.before ?? before);
    }
    for (const track of this.tracks) longest = track.longest(time, longest, isAtSwitch ? 0 : lastLength);
    if (before === Number.POSITIVE_INFINITY) return { isAtSwitch, longest };
    let after = before;
    for (const { next } of this.tracks)
      if (next && next.before <= before + resolutionAt(before, this.span)) after = Math.max(after, next.after);
    return { isAtSwitch, longest, next: { before, after } };
  }
}
