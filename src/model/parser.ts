// Text to a syntax tree, by precedence climbing.
import { type Refuse, type Token, tokenise } from './tokens.js';
import { inUnit, isUnit } from './units.js';

export type Syntax = { readonly start: number; readonly end: number } & (
  | { readonly kind: 'number'; readonly value: number }
  | { readonly kind: 'name'; readonly name: string }
  /** A function, or an operator under its own symbol. */
  | { readonly kind: 'call'; readonly name: string; readonly args: readonly Syntax[] }
);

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
const DEEPEST = 200;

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
    text: string,
    private readonly refuse: Refuse,
    private readonly isDefined: (name: string) => boolean,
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
    if (++this.depth > DEEPEST)
      this.refuse('the expression is nested too deeply', 'Move parts of it into parameters.', this.peek().start);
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
    const { kind, text, start } = this.peek();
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
    if (!this.accept('(')) return { kind: 'name', name: text, start, end: start + text.length };
    const args = [this.expression(0)];
    while (this.accept(',')) args.push(this.expression(0));
    return { kind: 'call', name: text, args, start, end: this.expect(')') };
  }

  /** A number with any units: `5 um`, `2 cm^2/s`. */
  private quantity(isExponent: boolean): Syntax {
    const number = this.tokens[this.position++];
    let value = Number(number.text);
    if (!Number.isFinite(value)) this.refuse(`${number.text} is too large`, 'Keep numbers below 1e308.', number.start);
    for (let direction = 1; this.peek().kind === 'name'; direction = -1) {
      const { text: unit, start } = this.tokens[this.position++];
      const product = `${number.text}*${unit}`;
      if (!isUnit(unit)) {
        this.refuse(
          `"${unit}" follows a number but is not a unit`,
          `Write ${product} for a product; units are such as nm, um, mm, ms and mrad.`,
          start,
        );
      }
      if (this.isDefined(unit))
        this.refuse(
          `"${unit}" is both a unit and a name in this model`,
          `Write ${product}, or the plain number in SI units.`,
          start,
        );
      if (isExponent) this.refuse('a unit cannot stand in an exponent', `Write the number as in 1e-3 ${unit}.`, start);
      value = inUnit(value, unit, direction * this.unitPower());
      const after = this.peek(1);
      if (this.peek().text !== '/' || !isUnit(after.text) || this.isDefined(after.text)) break;
      this.position++;
    }
    const last = this.peek(-1);
    return { kind: 'number', value, start: number.start, end: last.start + last.text.length };
  }

  private unitPower(): number {
    if (!this.accept('^')) return 1;
    const sign = this.accept('-') ? -1 : 1;
    const { text, start } = this.tokens[this.position++];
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
    const remedies: Record<string, string> = {
      ')': 'Remove it, or add the ( that it closes.',
      '=': 'An equation has one =, outside all brackets; compare with ==.',
      ',': 'Write decimals with a point, and several equations as a list.',
    };
    const remedy = kind === 'symbol' ? remedies[text] : undefined;
    return this.refuse(`unexpected "${text}"`, remedy ?? 'Put an operator before it: a product needs its *.', start);
  }
}

/** An equation is returned as its left side minus its right. `isDefined` tells names from units. */
export function parse(
  text: string,
  kind: 'expression' | 'equation',
  refuse: Refuse,
  isDefined: (name: string) => boolean,
): Syntax {
  return new Parser(text, refuse, isDefined).whole(kind === 'equation');
}

/** The terms that are added or subtracted at the top of a tree. */
export function termsOf(tree: Syntax): Syntax[] {
  return tree.kind === 'call' && ['+', '-', 'unary -'].includes(tree.name) ? tree.args.flatMap(termsOf) : [tree];
}
