// What given equal steps miss of some signals: jumps inside a step, and pulses that they do not resolve.
import { type Expr, nodesOf } from '../../kernels/expr/node.js';
import type { Box } from '../../kernels/space.js';
import { extremesOf } from './extremes.js';
import { type Miss, MOST_WORK, type Steps, smoothMiss, valuesOf } from './missed-pulses.js';
import { centreOf, halvesOf, resolutionAt, type Signal, type Span } from './signal.js';
import { type Switch, SwitchSearch } from './switches.js';
import { isTimed } from './terms.js';
import { Timeline } from './timeline.js';

/** A jump below this share of a signal's range is a kink. */
const LEAST_JUMP = 1e-6;
/** A share of the run. */
const FLICKER = 1e-9;
/** The fewest steps between two switches, and between two edges that pass a node. */
const [STEPS_PER_FLANK, STEPS_PER_PASSAGE] = [2, 4];
/** How many switches past a jump are looked at for something worse, and at how many nodes a moving edge is followed. */
const [SWITCHES_PAST_A_JUMP, NODES] = [8, 32];

/** `aligned` allows jumps on the ends of steps, and `smooth` none. An edge that is `moving` passes a node in any step. */
type Rule = 'aligned' | 'smooth' | 'moving';

interface Passed {
  readonly time: number;
  readonly which: number;
  readonly isInside: boolean;
}

/** The switches of several signals in order, between the ends of the span. */
function* switchesOf(signals: readonly Signal[], span: Span): Generator<(Switch & { which: number }) | Miss> {
  const searches = signals.map((signal) => new SwitchSearch(signal, span));
  const heads = searches.map((search) => search.next());
  const timeOf = (which: number): number => heads[which]?.before ?? Number.POSITIVE_INFINITY;
  for (;;) {
    const which = heads.reduce((first, _, at) => (timeOf(at) < timeOf(first) ? at : first), 0);
    const [head, doubt] = [heads[which], searches.find((each) => each.doubtfulFrom !== undefined)?.doubtfulFrom];
    if (doubt !== undefined && doubt <= timeOf(which)) yield { kind: 'unchecked', time: doubt };
    if (!head) return;
    if (searches[which].work > MOST_WORK) yield { kind: 'unchecked', time: head.before };
    const margin = resolutionAt(head.before, span);
    if (head.before > span.from + margin && head.after < span.to - margin) yield { ...head, which };
    heads[which] = searches[which].next();
  }
}

/** The length of the step at a time, and whether the time is clear of its ends. */
function placeIn(stretches: readonly Steps[], time: number, span: Span): { h: number; isInside: boolean } {
  const { from, to, steps } = stretches.find((stretch) => time <= stretch.to) ?? stretches[0];
  const h = (to - from) / steps;
  const end = from + Math.round((time - from) / h) * h;
  return { h, isInside: Math.abs(end - time) > Math.max(1e-6 * h, resolutionAt(time, span)) };
}

function jumpTest(signal: Signal, span: Span): (at: Switch) => boolean {
  const value = valuesOf(signal);
  let extremes: ReturnType<typeof extremesOf> | undefined;
  return ({ before, after }) => {
    extremes ??= extremesOf(signal, span);
    const range = extremes.most.value - extremes.least.value;
    const across = (margin: number): number => Math.abs(value(after + margin) - value(before - margin));
    // Rounding makes a condition that is met at a slant flicker for a while.
    return (
      across(resolutionAt(before, span) / 8) > LEAST_JUMP * range || across(FLICKER * (span.to - span.from)) > range / 2
    );
  };
}

/** At one node. */
function switchMiss(signals: readonly Signal[], stretches: readonly Steps[], span: Span, rule: Rule): Miss | undefined {
  const jumpsAt = signals.map((signal) => jumpTest(signal, span));
  const reach = rule === 'moving' ? STEPS_PER_PASSAGE : STEPS_PER_FLANK;
  let recent: Passed[] = [];
  let [miss, left]: [Miss | undefined, number] = [undefined, SWITCHES_PAST_A_JUMP];
  for (const found of switchesOf(signals, span)) {
    if ('kind' in found || (miss && left-- === 0)) return miss ?? (found as Miss);
    const { after: time, which } = found;
    const { h, isInside } = placeIn(stretches, time, span);
    const isEarlier = (other: { time: number }): boolean => time - other.time > resolutionAt(time, span);
    recent = recent.filter((each) => time - each.time < reach * h).slice(-SWITCHES_PAST_A_JUMP);
    const close = recent.filter((each) => isEarlier(each) && (isInside || each.isInside || time - each.time < h / 2));
    const isJump = jumpsAt[which](found);
    // The kinks of two signals may fall close together by chance.
    const start = close.find((each) => isJump || each.which === which || close.length > 1);
    if (start) return { kind: 'pulse', time: start.time };
    if (recent.every((each) => isEarlier(each) || each.which !== which)) recent.push({ time, which, isInside });
    if (!isJump || rule === 'moving' || (rule === 'aligned' && !isInside)) continue;
    miss = miss && isEarlier(miss) ? { kind: 'jumps', time: miss.time } : (miss ?? { kind: 'jump', time });
  }
  return miss;
}

/** Some nodes, evenly spread, at which a signal switches. */
export function switchingNodes(signal: Signal, span: Span): Box[] {
  const search = new SwitchSearch(signal, span);
  for (let boxes = [signal.box]; ; ) {
    const halves = boxes.flatMap((each) => halvesOf(each, signal.expr.axes));
    const open = halves.filter((half) => search.maySwitchIn(half));
    if (halves.length === boxes.length) return open.map(centreOf);
    const stride = Math.max(1, open.length / NODES);
    boxes = Array.from({ length: Math.min(NODES, open.length) }, (_, at) => open[Math.floor(at * stride)]);
  }
}

/** The largest parts of an expression that depend on time alone. */
export function stillPartsOf(expr: Expr): Expr[] {
  const parts = expr.axes ? nodesOf([expr]).flatMap(({ axes, args }) => (axes ? args : [])) : [expr];
  return [...new Set(parts)].filter((part) => !part.axes && isTimed(part));
}

/** A switched pulse so brief that its two switches count as one. */
function lostPulse(signal: Signal, span: Span): Miss | undefined {
  const timeline = new Timeline([signal], span);
  // Later switches may clear the first.
  if (timeline.lostAt !== undefined) timeline.ahead(span.to, 0);
  return timeline.lostAt === undefined ? undefined : { kind: 'pulse', time: timeline.lostAt };
}

/** The first of the worst kind. With `allowsJumps`, one on the end of a step is no miss. */
export function missOf(signals: readonly Signal[], stretches: readonly Steps[], allowsJumps = true): Miss | undefined {
  const span = { from: stretches[0].from, to: stretches[stretches.length - 1].to };
  const still = signals.flatMap(({ expr, box }) => stillPartsOf(expr).map((part) => ({ expr: part, box })));
  const misses = signals.map((signal) => smoothMiss(signal, stretches, span));
  misses.push(switchMiss(still, stretches, span, allowsJumps ? 'aligned' : 'smooth'));
  misses.push(...still.map((signal) => lostPulse(signal, span)));
  const moving = signals.filter((signal) => new SwitchSearch(signal, span).hasMovingEdge);
  for (const signal of moving) {
    const [beside, nodes] = [moving.filter(({ box }) => box === signal.box), switchingNodes(signal, span)];
    const found = nodes.flatMap((box) => {
      const atNode = beside.map(({ expr }) => ({ expr, box }));
      return switchMiss(atNode, stretches, span, 'moving') ?? [];
    });
    // Any round spot grazes a few nodes.
    if (2 * found.length > nodes.length) misses.push(...found);
  }
  const rank = ({ kind }: Miss): number => ['pulse', 'jumps', 'jump', 'unchecked'].indexOf(kind);
  return misses.filter((miss) => miss !== undefined).sort((a, b) => rank(a) - rank(b) || a.time - b.time)[0];
}
