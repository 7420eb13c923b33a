// Finds the slips inside { } and [ ].
import { LIMITS } from '../../limits.js';
import { openBrackets } from '../call-commas.js';
import { isUnit } from '../units.js';
import { contentOf, EQUALS, keyAt, keySlip, nextFrom, readQuoted, unopenedQuote } from './keys.js';
import type { Shape } from './shape.js';
import { matchAt, quote, replacing, type Slip } from './slip.js';

/** More than one line can show. It bounds the work on text that is all slips. */
const MOST_SLIPS = 20;

/** YAML's anchors and tags, which may stand before any value. */
export const LABELS = /(?:[&!][^\s,{}[\]]*[ \t]*){0,2}/y;

type Closer = '}' | ']';

interface Open {
  readonly shape: Shape;
  readonly closer: Closer;
}

const OPENERS = { '}': '{', ']': '[' };
const SIGNS = new RegExp(String.raw`[(),{}[\]:;"\n]|[ \t]#|${EQUALS.source}|$`, 'g');
const HALF_QUOTED_TEXT = /[^"\n:{}]{0,1000}[^\s",:{}[\]]"(?=\s*[,}])/y;
const LAST_NAME = /(?<=[\p{L}\p{N}_).'])[\s,]+[\p{L}][\p{L}\p{N}_.]*\s*$|(?<=\d)\p{L}+$/u;
const NEIGHBOURS = /(?<![\p{L}\d_.])([\p{L}\d_.]+|(?<=\)))\s+(?=([\p{L}\d_.]+|\())/gu;

/** The end of the first operand that another follows with nothing between them. */
function gapIn(value: string): number | undefined {
  for (const { 1: left, 2: right, index } of value.matchAll(NEIGHBOURS)) {
    const isJoined = [left, right].some((word) => ['and', 'or', 'not'].includes(word));
    const isCall = right === '(' && /^\p{L}/u.test(left);
    if (!isJoined && !isCall && !isUnit(right) && !/^0\d\d$/.test(right) && (left || value[index - 1] === ')'))
      return index + left.length;
  }
  return undefined;
}

class Brackets {
  readonly slips: Slip[] = [];
  isUnclosed = false;
  private readonly open: Open[] = [];
  /** Of the line being read. */
  private indent: number;

  /** `lacksCloser` lets a bracket end early, before the first entry that does not belong in it. */
  constructor(
    private readonly text: string,
    private readonly margin: number,
    private lacksCloser: boolean,
  ) {
    this.indent = margin;
  }

  /** Reads from just inside a bracket, and returns the position past its closer. */
  entries(start: number, shape: Shape, closer: Closer): number {
    if (this.open.length > LIMITS.modelNesting) return this.text.length;
    if (closer === '}' && shape.holdsItems && !shape.holdsKeys) {
      const advice = `Use [ ] for a list${shape.isEquation ? ', with an = in each equation' : ''}.`;
      this.slips.push({ offset: start - 1, reason: 'only names with values go in { }', advice });
    }
    this.open.push({ shape, closer });
    const end = this.untilClosed(start, shape, closer);
    this.open.pop();
    return end;
  }

  private untilClosed(start: number, shape: Shape, closer: Closer): number {
    const { text, slips } = this;
    const openingIndent = this.indent;
    let [end, from, needsComma] = [start, start, false];
    while (slips.length < MOST_SLIPS) {
      const { at, indent } = nextFrom(text, from);
      const sign = text.charAt(at);
      this.indent = indent ?? this.indent;
      const closes = sign === '}' || sign === ']';
      const closesOuter = this.lacksCloser && this.open.length > 1 && this.indent < openingIndent;
      if (sign === closer && !closesOuter) return at + 1;
      if (closes && !this.open.some((each) => each.closer === sign)) {
        slips.push(replacing(at, 1, closer, `a ${OPENERS[closer]} is closed with ${sign}`));
        return at + 1;
      }
      if (!sign || closes || this.hasLeft(at, indent) || this.belongsOutside(at, shape, closer)) {
        const put = closer === '}' && text[start] === ' ' ? ' }' : closer;
        slips.push(replacing(end, 0, put, `the closing ${closer} is missing`));
        [this.isUnclosed, this.lacksCloser] = [true, false];
        return end;
      }
      if (sign === ',' || sign === ';') {
        if (!needsComma) slips.push(replacing(at, 1, '', `nothing stands before this "${sign}"`));
        else if (sign === ';') slips.push(replacing(at, 1, ',', 'entries are separated by commas, not semicolons'));
        [from, needsComma] = [at + 1, false];
        continue;
      }
      if (needsComma) {
        const next = /^.[^\s,:]{0,40}/su.exec(text.slice(at, at + 50))?.[0] ?? '';
        const isFactor = closer === ']' && !shape.isEquation && /^[\p{L}(]/u.test(next);
        const advice = isFactor ? 'For a product, write * in place of the comma.' : undefined;
        slips.push(replacing(end, 0, ',', `a comma is missing before ${quote(next.replace(/["\]]/g, ''))}`, advice));
      }
      end = from = Math.max(at + 1, this.entry(at, shape, closer));
      needsComma = true;
    }
    return text.length;
  }

  /** Whether a line is outside the brackets by its indent. If they close further on, the indent is what is wrong. */
  private hasLeft(at: number, indent?: number): boolean {
    if (indent === undefined || indent > this.margin) return false;
    let depth = 0;
    for (const [sign] of this.text.slice(at).matchAll(/#.*|[{}[\]]/g)) {
      if (sign.length === 1 && sign !== '#') depth += '{['.includes(sign) ? 1 : -1;
      if (depth >= 0) continue;
      const reason = 'this line goes on inside brackets, but is not indented past the line that opens them';
      this.slips.push({ offset: at, reason, advice: `Indent it by ${this.margin + 2} spaces.` });
      return false;
    }
    return true;
  }

  private belongsOutside(at: number, shape: Shape, closer: Closer): boolean {
    const outer = this.open.at(-2);
    if (!this.lacksCloser || !outer) return false;
    if ('{['.includes(this.text[at])) return outer.closer === ']' && (closer === '}' || !shape.item.holdsItems);
    const key = keyAt(this.text, at);
    if (key?.mark !== ':') return false;
    const content = contentOf(this.text, key, this.margin);
    if (closer === ']') return true;
    return !shape.admits(key.name, content) && this.open.some((each) => each.shape.admits(key.name, content));
  }

  private entry(at: number, shape: Shape, closer: Closer): number {
    const key = keyAt(this.text, at);
    const isKey = closer === '}' ? key?.mark || !/^[,}]?$/.test(this.text.charAt(key?.end ?? 0)) : key?.mark === ':';
    if (!key || !isKey) return this.value(at, shape.item, closer === ']');
    const slip = keySlip(key, contentOf(this.text, key, this.margin), shape);
    if (slip) this.slips.push(slip);
    const next = nextFrom(this.text, key.end);
    if (next.indent !== undefined && next.indent <= this.margin) return key.end;
    this.indent = next.indent ?? this.indent;
    return this.value(next.at, shape.at(key.name), false);
  }

  private value(labelled: number, shape: Shape, isItem: boolean): number {
    const { text, slips } = this;
    const start = labelled + (matchAt(LABELS, text, labelled)?.[0].length ?? 0);
    const sign = text[start];
    if (sign === '{' || sign === '[') return this.entries(start + 1, shape, sign === '{' ? '}' : ']');
    if (sign === '"' || sign === "'") return readQuoted(text, start, this.margin, slips, shape);
    const halfQuoted = shape.isText ? matchAt(HALF_QUOTED_TEXT, text, start)?.[0] : undefined;
    if (halfQuoted) {
      slips.push(unopenedQuote(start));
      return start + halfQuoted.length;
    }
    const key = keyAt(text, start);
    if (key?.mark === ':' && !key.slip && shape.holdsKeys && (!shape.holdsValue || shape.names.includes(key.name))) {
      slips.push(unopened(start, '}'));
      return this.entries(start, shape, '}');
    }
    if (text.startsWith('- ', start)) slips.push(spacedMinus(start));
    const end = this.plainEnd(start, shape);
    if (!shape.isText && openBrackets(text.slice(start, end)) > 0) {
      const reason = `a round bracket is not closed in ${quote(text.slice(start, end))}`;
      slips.push({ offset: end, reason, advice: 'Add the missing ).' });
    }
    const gap = isItem && !shape.isText && !shape.isEquation ? gapIn(text.slice(start, end)) : undefined;
    return gap === undefined ? end : start + gap;
  }

  /** Where a value with no quotes ends, or would if a comma were not missing. */
  private plainEnd(start: number, shape: Shape): number {
    const { text } = this;
    const trimmed = (end: number): number => start + text.slice(start, end).trimEnd().length;
    let [depth, equals, from] = [0, -1, start];
    for (;;) {
      const { 0: sign, index } = matchAt(SIGNS, text, from) as RegExpExecArray;
      from = index + 1;
      if (sign === '(' || sign === ')') depth += sign === '(' ? 1 : -1;
      else if (sign === '\n') {
        const { at, indent = 0 } = nextFrom(text, index);
        if (indent <= this.margin || text.slice(index, at).includes('#')) return trimmed(index);
        from = at;
      } else if (sign === '"') {
        if (shape.isText) continue;
        if (/\s/.test(text[index - 1])) return trimmed(index);
        this.slips.push(unopenedQuote(start));
        return from;
      } else if (sign === '=' && shape.isEquation && depth <= 0) {
        const gap = equals < 0 ? undefined : gapIn(text.slice(equals, index));
        if (gap !== undefined) return equals + gap;
        equals = index;
      } else if (sign === ':' || sign === '=') {
        const isSign = sign === ':' ? !shape.isText || /\s/.test(text.charAt(from)) : !shape.isText && depth <= 0;
        const near = Math.max(start, index - 100);
        const name = isSign ? LAST_NAME.exec(text.slice(near, index)) : undefined;
        if (name) return near + name.index;
      } else if (sign === ',' ? depth <= 0 : sign !== ';' || (depth <= 0 && !shape.isText)) return trimmed(index);
    }
  }
}

export const unopened = (offset: number, closer: Closer): Slip =>
  closer === '}'
    ? replacing(offset, 0, '{ ', 'keys on the same line as their section need { } round them')
    : replacing(offset, 0, '[', 'a list on one line needs [ ] round it');

export const spacedMinus = (offset: number): Slip =>
  replacing(offset, 2, '-', 'a dash with a space after it starts an item of a list, and is not read as a minus');

/** Reads from just inside a bracket, whose further lines must be indented past `margin`. Returns where it ends. */
export function readBrackets(
  text: string,
  start: number,
  shape: Shape,
  closer: Closer,
  margin: number,
  slips: Slip[],
): number {
  let brackets = new Brackets(text, margin, false);
  let end = brackets.entries(start, shape, closer);
  if (brackets.isUnclosed) {
    brackets = new Brackets(text, margin, true);
    end = brackets.entries(start, shape, closer);
  }
  slips.push(...brackets.slips);
  return end;
}
