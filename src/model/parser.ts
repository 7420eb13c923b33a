// Text to a syntax tree, by precedence climbing.
import { LIMITS } from '../limits.js';
import { FUNCTIONS } from './functions.js';
import { isFunction, productReadings, type Setting, settingOf } from './hints/products.js';
import type { Vocabulary } from './hints/vocabulary.js';
import { type Refuse, type Token, tokenise } from './tokens.js';
import { inUnit, isUnit } from './units.js';

export type Syntax = { readonly start: number; readonly end: number } & (
  | { readonly kind: 'number'; readonly value: number }
  | { readonly kind: 'name'; readonly name: string }
  /** A function, or an operator under its own symbol. */
  | { readonly kind: 'call'; readonly name: string; readonly args: readonly Syntax[] }
);

type Warn = (...doubt: Parameters<Refuse>) => void;

/** Tells names from units, and what an unknown one may stand for. */
interface Names {
  isDefined(name: string): boolean;
  vocabulary(): Vocabulary;
}

const COMPARISON = 3;
const SIGN = 6;
const PRECEDENCE = new Map([
  ['or', 1],
  ['and', 2],
  ...['<', '<=', '>', '>=', '==', '!='].map((symbol): [string, number] => [symbol, COMPARISON]),
  ['+', 4],
  ['-', 4],
  ['*', 5],
  ['/', 5],
  ['^', 7],
]);

const join = (name: string, left: Syntax, right: Syntax): Syntax => ({
  kind: 'call',
  name,
  args: [left, right],
  start: left.start,
  end: right.end,
});

class Parser {
  private readonly tokens: Token[];
  private position = 0;
  private depth = 0;

  constructor(
    private readonly text: string,
    private readonly refuse: Refuse,
    private readonly names: Names,
    private readonly warn: Warn,
  ) {
    this.tokens = tokenise(text, refuse);
  }

  whole(isEquation: boolean): Syntax {
    let tree = this.expression(0);
    if (isEquation) {
      if (this.peek().kind === 'end')
        this.refuse('this is not an equation', 'Write both sides, with one = between them.', 0);
      this.expect('=');
      tree = join('-', tree, this.expression(0));
    }
    if (this.peek().kind !== 'end') this.unexpected();
    return tree;
  }

  private expression(weakest: number, isExponent = false): Syntax {
    if (++this.depth > LIMITS.expressionNesting) {
      const reason = `the expression is nested too deeply: over ${LIMITS.expressionNesting} levels`;
      this.refuse(reason, 'Move parts of it into parameters.', this.peek().start);
    }
    let left = this.operand(isExponent);
    let compared: Syntax | undefined;
    for (;;) {
      const { kind, text } = this.peek();
      const precedence = kind === 'symbol' ? (PRECEDENCE.get(text) ?? -1) : -1;
      if (precedence < weakest) break;
      this.position++;
      const right = text === '^' ? this.expression(precedence, true) : this.expression(precedence + 1);
      // a < b < c means what it does on paper.
      left =
        precedence === COMPARISON && compared
          ? join('and', left, join(text, compared, right))
          : join(text, left, right);
      compared = precedence === COMPARISON ? right : undefined;
    }
    this.depth--;
    return left;
  }

  private operand(isExponent: boolean): Syntax {
    const { kind, text, start, end } = this.peek();
    if (kind === 'number') return this.quantity(isExponent);
    if (kind !== 'name' && !['(', '-', '+', 'not'].includes(text)) {
      const reason = kind === 'end' ? 'the expression ends too soon' : `a value is missing before "${text}"`;
      this.refuse(reason, 'Put a number, a name or a bracket here.', start);
    }
    this.position++;
    if (text === '(') return { ...this.expression(0), start, end: this.expect(')') };
    if (kind === 'symbol') {
      const value = this.expression(text === 'not' ? COMPARISON : SIGN, isExponent);
      return text === '+'
        ? value
        : { kind: 'call', name: text === '-' ? 'unary -' : text, args: [value], start, end: value.end };
    }
    if (this.accept('(')) return this.call(text, start);
    if (
      FUNCTIONS.has(text) &&
      this.peek().text === '^' &&
      /^[2-9]$/.test(this.peek(1).text) &&
      this.peek(2).text === '('
    ) {
      // sin²(x)
      const value = Number(this.peek(1).text);
      this.position += 3;
      const call = this.call(text, start);
      return join('^', call, { kind: 'number', value, start, end: call.end });
    }
    this.refuseJoinedPi(text, start);
    if (isFunction(text) && !this.names.isDefined(text)) this.refuseBareArgument(text, start);
    return { kind: 'name', name: text, start, end };
  }

  /** sin x, or sin 2x. */
  private refuseBareArgument(name: string, start: number): void {
    const number = this.peek().kind === 'number' ? this.peek().text : undefined;
    const { kind, text } = this.peek(number ? 1 : 0);
    const argument = kind === 'name' ? this.product(text, { number })[0] : number;
    if (argument) this.refuse(`the argument of ${name} has no brackets`, `Write ${name}(${argument}).`, start);
  }

  private product(name: string, setting: Setting): string[] {
    const readings = productReadings(name, this.names.vocabulary(), setting);
    return readings.length > 0 ? readings : [setting.number ? `${setting.number}*${name}` : name];
  }

  private refuseJoinedPi(name: string, start: number): void {
    if (!name.includes('π') || name.includes('_') || this.names.isDefined(name)) return;
    const product = name.split(/(π)/).filter(Boolean).join('*');
    this.refuse(`unknown name "${name}"`, `Write ${product} for a product.`, start);
  }

  private call(name: string, start: number): Syntax {
    const args = [this.expression(0)];
    let decimalComma: number | undefined;
    let hasSpacedComma = false;
    while (this.accept(',')) {
      if (this.couldBeDecimalComma(-1)) decimalComma ??= this.peek(-1).start;
      hasSpacedComma ||= this.peek().start > this.peek(-1).end;
      args.push(this.expression(0));
    }
    const next = this.peek();
    if (['name', 'number'].includes(next.kind) && (name === 'diff' || (FUNCTIONS.get(name)?.arity[1] ?? 1) > 1)) {
      const remedy = `Put a comma there if it is the next argument of ${name}, or * for a product.`;
      this.refuse(`a comma or an operator is missing before "${next.text}"`, remedy, next.start);
    }
    // max(0,5, x) is valid either way, and only its uneven spacing gives it away.
    const [fewest, most] = FUNCTIONS.get(name)?.arity ?? [1, 1];
    if (decimalComma !== undefined && args.length > (hasSpacedComma ? fewest : most)) {
      const remedy = 'Write decimals with a point, and put a space after a comma between arguments.';
      this.refuse('this looks like a decimal comma', remedy, decimalComma);
    }
    return { kind: 'call', name, args, start, end: this.expect(')') };
  }

  private couldBeDecimalComma(ahead: number): boolean {
    const [before, comma, after] = [-1, 0, 1].map((step) => this.peek(ahead + step));
    const touches = before.end === comma.start && comma.end === after.start;
    return touches && comma.text === ',' && /^\d+$/.test(before.text) && /^\d+(?:e|$)/i.test(after.text);
  }

  /** A number with any units: `5 um`, `2 cm^2/s`, `2 cm² s⁻¹`. */
  private quantity(isExponent: boolean): Syntax {
    const first = this.position++;
    const number = this.tokens[first];
    let value = Number(number.text);
    const tooLarge = (): never => this.refuse('this number is too large', 'Keep numbers below 1e308.', number.start);
    if (!Number.isFinite(value)) tooLarge();
    for (let direction = 1; this.peek().kind === 'name'; ) {
      const { text: unit, start } = this.tokens[this.position++];
      const product = (): string => this.product(unit, settingOf(this.text, number.start, number.text)).join(' or ');
      if (!isUnit(unit)) {
        this.refuseJoinedPi(number.text + unit, start);
        const [exponent] = /^e[-+]?\d+(?![\p{L}_])/iu.exec(this.text.slice(start, start + 8)) ?? [];
        if (exponent)
          this.refuse('a space parts this number from its exponent', `Write ${number.text}${exponent}.`, start);
        const asUnit =
          'For a unit, give the plain number in SI units: the only ones known are such as nm, um, ms, mW and mrad.';
        const isProduct = productReadings(unit, this.names.vocabulary(), {}).length > 0;
        const remedy = isProduct
          ? `Write ${product()} for a product. ${asUnit}`
          : `${asUnit} For a product, define ${unit} and write ${product()}.`;
        this.refuse(`"${unit}" follows a number but is not a unit`, remedy, start);
      }
      if (this.names.isDefined(unit))
        this.refuse(
          `"${unit}" is both a unit and a name in this model`,
          `For the unit, give the plain number in SI units. For a product, write ${product()}.`,
          start,
        );
      if (isExponent) this.refuse('a unit cannot stand in an exponent', `Write the number as in 1e-3 ${unit}.`, start);
      value = inUnit(value, unit, direction * this.unitPower());
      if (!Number.isFinite(value)) tooLarge();
      const joint = this.peek();
      const isJoint = joint.text === '/' || /[·⋅]/.test(this.text.charAt(joint.start));
      const next = this.peek(isJoint ? 1 : 0);
      // What follows a / in m/s·m could be above or below it.
      if (!isUnit(next.text) || this.names.isDefined(next.text) || (direction < 0 && joint.text !== '/')) break;
      if (isJoint) this.position++;
      if (joint.text === '/') direction = -1;
    }
    if (value !== Number(number.text)) this.doubtFraction(first);
    return { kind: 'number', value, start: number.start, end: this.peek(-1).end };
  }

  /** A unit binds to the number before it, as 2*pi/633 nm needs. In 1/2 ms or pi/4 mrad that may not be meant. */
  private doubtFraction(at: number): void {
    const [before, above, slash, below, unit] = [-3, -2, -1, 0, 1].map(
      (step): Token | undefined => this.tokens[at + step],
    );
    if (!above || !below || !unit || slash?.text !== '/' || before?.text === '^' || Number(below.text) === 1) return;
    const isSmall = ({ text }: Token): boolean => /^(?:\d|1[0-6])$/.test(text);
    const isConstant = above.kind === 'number' || /^(?:pi|π)$/.test(above.text);
    if (!(/(?:deg|rad)$/.test(unit.text) ? isConstant : isSmall(above) && isSmall(below))) return;
    const [units, fraction] = [this.text.slice(unit.start, this.peek(-1).end), `${above.text}/${below.text}`];
    const read = `${above.text}/(${below.text} ${units})`;
    const remedy = `Write it so if that is meant, or else (${fraction})*1 ${units}.`;
    this.warn(`"${fraction} ${units}" was read as ${read}`, remedy, above.start);
  }

  private unitPower(): number {
    if (!this.accept('^')) return 1;
    const sign = this.accept('-') ? -1 : 1;
    const { text, start } = this.peek();
    this.position++;
    if (!/^\d$/.test(text))
      this.refuse('a unit takes only a whole power', 'To raise the whole quantity, put it in brackets.', start);
    return sign * Number(text);
  }

  private peek(ahead = 0): Token {
    return this.tokens[Math.min(this.position + ahead, this.tokens.length - 1)];
  }

  private accept(symbol: string): boolean {
    const found = this.peek().text === symbol;
    if (found) this.position++;
    return found;
  }

  /** Returns the position after the symbol. */
  private expect(symbol: string): number {
    const { start } = this.peek();
    return this.accept(symbol) ? start + 1 : this.unexpected();
  }

  private unexpected(): never {
    const { kind, text, start } = this.peek();
    if (kind === 'end') this.refuse('a bracket is not closed', 'Add the missing ).', start);
    if (this.couldBeDecimalComma(0)) {
      this.refuse('this looks like a decimal comma', 'Write decimals with a point, and thousands with no mark.', start);
    }
    if (kind === 'number' && this.peek(-1).kind === 'number') {
      this.refuse(
        'two numbers follow each other',
        'Write one number with no spaces, or put an operator between.',
        start,
      );
    }
    const remedies: Record<string, string> = {
      ')': 'Remove it, or add the ( that it closes.',
      '=': 'An equation has one =, outside all brackets. Compare with ==, and give several equations as a list.',
      ',': 'Write decimals with a point, and several equations as a list.',
    };
    const remedy = kind === 'symbol' ? remedies[text] : undefined;
    return this.refuse(`unexpected "${text}"`, remedy ?? 'Put an operator before it: a product needs its *.', start);
  }
}

/** An equation is returned as its left side minus its right. */
export function parse(text: string, kind: 'expression' | 'equation', refuse: Refuse, names: Names, warn: Warn): Syntax {
  return new Parser(text, refuse, names, warn).whole(kind === 'equation');
}

/** The terms that are added or subtracted at the top of a tree. */
export function termsOf(tree: Syntax): Syntax[] {
  return tree.kind === 'call' && ['+', '-', 'unary -'].includes(tree.name) ? tree.args.flatMap(termsOf) : [tree];
}
