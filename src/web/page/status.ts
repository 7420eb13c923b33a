// What is running, how far it has come, and what is wrong.
import { counted } from '../../errors.js';
import { digitsFor, formatCount, formatValue } from '../format.js';
import type { Fault, Frame, RunFacts, RunState } from '../protocol.js';
import { byId, make, setText } from './dom.js';
import { backendLabel } from './solver-controls.js';

const STATES: Record<RunState | 'starting' | 'none', string> = {
  starting: 'Starting',
  none: 'Not running',
  running: 'Running',
  paused: 'Paused',
  finished: 'Finished',
  failed: 'Stopped',
};

export function showState(state: keyof typeof STATES, isPlaying: boolean): void {
  const isOver = state === 'finished' || state === 'failed' || state === 'none';
  setText(byId('state'), STATES[state]);
  setText(byId('play'), isPlaying && !isOver ? 'Pause' : 'Run');
  byId<HTMLButtonElement>('step').disabled = isOver;
}

/** Replaces the items only when their text changes, so that it can be selected while the run goes on. */
function fill(list: HTMLElement, items: readonly HTMLElement[]): void {
  for (const [at, item] of items.entries()) {
    const old = list.children[at];
    if (!old) list.append(item);
    else if (old.textContent !== item.textContent) old.replaceWith(item);
  }
  while (list.children.length > items.length) list.lastChild?.remove();
}

function factsOf(facts: RunFacts, { steps, rejected, nodesPerSecond }: Frame): Record<string, string | undefined> {
  const { backend, precision, adapter, software, threads, method, spaceOrder, axes } = facts;
  const sharing = threads === undefined ? '' : `, ${counted(threads, 'thread')}`;
  const speed = nodesPerSecond && `${formatCount(nodesPerSecond)} ${axes.length > 0 ? 'nodes' : 'steps'} a second`;
  return {
    'Back end': `${backendLabel(backend)}, ${precision}${sharing}`,
    Adapter: software ? `${adapter}: software, not a GPU` : adapter,
    Drawn: facts.drawing,
    Method: spaceOrder ? `${method}, order ${spaceOrder} in space` : method,
    Steps: rejected > 0 ? `${steps}, and ${rejected} rejected` : `${steps}`,
    Speed: speed ? `${speed}${software ? ', emulated on the CPU' : ''}` : undefined,
  };
}

/** With the digits to tell it from the start and the end, however far those are from zero. */
function formatTimes({ from, to, unit }: RunFacts['time'], time: number): [now: string, end: string] {
  const gaps = [to - from, 10 * (time - from), 10 * (to - time)].filter((gap) => gap > 0);
  const digitsOf = (value: number): number => digitsFor(value, Math.min(...gaps) / 10);
  const isNearEnd = to - time < (to - from) / 2;
  const endDigits = isNearEnd ? digitsOf(to) : digitsFor(to, (to - from) / 10);
  return [formatValue(time, digitsOf(time), unit), formatValue(to, endDigits, unit)];
}

/** Such as "t = 0.1". */
export const momentOf = ({ time }: RunFacts, now: number): string => `${time.name} = ${formatTimes(time, now)[0]}`;

/** The list can be folded away, and opens again for a new warning. */
function showWarnings(texts: readonly string[], retunedAt?: string): void {
  const [panel, heading] = [byId<HTMLDetailsElement>('alerts'), byId('alert-count')];
  const items = texts.map((text) => make('li', { className: 'notice' }, text));
  if (retunedAt) {
    const text = `Parameters have changed since ${retunedAt}. Reset runs the model as it now reads.`;
    items.push(make('li', { className: 'notice plain' }, text));
  }
  panel.open ||= items.length > byId('warnings').children.length;
  panel.hidden = items.length === 0;
  panel.classList.toggle('pinned', texts.length > 0);
  setText(heading, texts.length > 0 ? counted(texts.length, 'warning') : 'Note');
  fill(byId('warnings'), items);
}

export function showRun(facts: RunFacts, frame: Frame, retunedAt?: string): void {
  const { name, from, to } = facts.time;
  setText(byId('clock'), `${name} = ${formatTimes(facts.time, frame.time).join(' of ')}`);
  byId<HTMLProgressElement>('progress').value = to > from ? (frame.time - from) / (to - from) : 1;
  const known = Object.entries(factsOf(facts, frame)).filter((entry): entry is [string, string] => Boolean(entry[1]));
  fill(
    byId('facts'),
    known.map(([term, text]) => make('div', {}, make('dt', {}, term), make('dd', {}, text))),
  );
  showWarnings(frame.warnings, retunedAt);
  fill(
    byId('notes'),
    facts.notes.map((text) => make('li', {}, text)),
  );
  byId('choices').hidden = facts.notes.length === 0;
}

export interface Notice {
  readonly heading: string;
  readonly text: string;
  readonly isError: boolean;
  readonly action?: { readonly label: string; run(): void };
}

export function noticeOf({ place, reason, remedy }: Fault, otherwise: string, action?: Notice['action']): Notice {
  const heading = [place?.line && `Line ${place.line}`, place?.key].filter(Boolean).join(', ') || otherwise;
  return { heading, text: `${reason}. ${remedy}`, isError: true, action };
}

export function showNotice(notice?: Notice): void {
  const [panel, button] = [byId('fault'), byId('fault-action')];
  panel.hidden = !notice;
  if (!notice) return;
  panel.classList.toggle('error', notice.isError);
  setText(byId('fault-place'), notice.heading);
  setText(byId('fault-text'), notice.text);
  setText(button, notice.action?.label ?? '');
  button.hidden = !notice.action;
  button.onclick = (): void => notice.action?.run();
}
