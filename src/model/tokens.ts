// Splits an expression into tokens, and turns the symbols of print into those of the keyboard.
import {
  fromSuperscript,
  INVISIBLES,
  NUMERAL,
  numeralValue,
  plainCharacters,
  plainName,
  SUPERSCRIPT,
} from '../io/typography.js';
import { LIMITS } from '../limits.js';

export interface Token {
  readonly kind: 'number' | 'name' | 'symbol' | 'end';
  /** In its plain spelling, which may differ in length from what stands between `start` and `end`. */
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

/** Throws an error about the text at a character. */
export type Refuse = (reason: string, remedy: string, character: number) => never;

export const NAME = /\p{L}[\p{L}\d_]*/u;

const PATTERNS = {
  number: NUMERAL,
  fraction: '[¼-¾⅐-⅞]',
  name: String.raw`\p{L}[\p{L}\p{M}\d_₀-₉]*|°|√(?=\s?\()`,
  power: SUPERSCRIPT,
  symbol: String.raw`\*\*|[<>=!]=|&&|\|\||[-+*/^<>=(),×·⋅∙∗\u2062÷∕⁄≤⩽≦≥⩾≧≠]`,
  unknown: String.raw`[^\s${INVISIBLES}]`,
};
const FORMS = Object.keys(PATTERNS) as (keyof typeof PATTERNS)[];
const TOKEN = new RegExp(FORMS.map((form) => `(?<${form}>${PATTERNS[form]})`).join('|'), 'gu');

const SPELLINGS: Record<string, string[]> = {
  '^': ['**'],
  '*': [...'×·⋅∙∗\u2062'],
  '/': [...'÷∕⁄'],
  '<=': [...'≤⩽≦'],
  '>=': [...'≥⩾≧'],
  '!=': ['≠'],
  and: ['and', '&&'],
  or: ['or', '||'],
  not: ['not'],
};
const SYMBOLS = new Map(Object.entries(SPELLINGS).flatMap(([plain, all]) => all.map((each) => [each, plain])));
const SIGN_NAMES = new Map([
  ['°', 'deg'],
  ['√', 'sqrt'],
]);

const CHARACTER_REMEDIES: [RegExp, string][] = [
  [/['′″’∂]/, 'Write a derivative as u_x or diff(u, x). Quotes go round a whole value, as a pair.'],
  [/[∇∆]/, 'Write grad(u), div(...) or laplace(u).'],
  [/√/, 'Put brackets round what is under the root: √(2).'],
  [/#/, 'Put a space before the # of a comment.'],
  [/\|/, 'Write a modulus as abs(u).'],
  [/[[\]{}]/, 'Use round brackets.'],
  [/["“”„‘]/, 'Remove it: quotes go round a whole value, as a pair.'],
  [/[⁺⁻⁽⁾]/, 'Only a whole number can be raised; write other powers as in x^(-a).'],
  [/[\p{C}\p{M}]/u, 'It may not show in an editor: type this part again.'],
];

function refuseCharacter(character: string, start: number, refuse: Refuse): never {
  const code = (character.codePointAt(0) as number).toString(16).toUpperCase().padStart(4, '0');
  const shown = /[\p{C}\p{M}]/u.test(character) ? `U+${code}` : `"${character}"`;
  const remedy = CHARACTER_REMEDIES.find(([pattern]) => pattern.test(character))?.[1];
  return refuse(
    `the character ${shown} has no meaning here`,
    remedy ?? 'Use numbers, names, + - * / ^, comparisons and ( ).',
    start,
  );
}

/** Print that can be read as two different numbers. */
const AMBIGUITIES: [RegExp, string, string][] = [
  [
    /(?<=[×·⋅]\s?)10[-−–]\d{1,3}(?![\d.])|(?<![\p{L}\d.^_])10[−–]\d{1,3}(?![\d.])/u,
    'may be a power of ten whose exponent is no longer raised',
    'Write a power as in 1.5e-6, or a difference with spaces round the minus.',
  ],
  [
    /(?<![\p{L}\d.^_])\d+·(?!10[\^⁺⁻⁰¹²³⁴-⁹])\d+(?![\d.])/u,
    'may be a decimal or a product',
    'Write a decimal with a point, and a product with *.',
  ],
];

function refuseAmbiguities(text: string, refuse: Refuse): void {
  for (const [pattern, doubt, remedy] of AMBIGUITIES) {
    const match = pattern.exec(text);
    if (match) refuse(`"${match[0]}" ${doubt}`, remedy, match.index);
  }
}

export function tokenise(text: string, refuse: Refuse): Token[] {
  refuseAmbiguities(text, refuse);
  const tokens: Token[] = [];
  /** Print reads 1/2π as 1/(2π), and a program as π/2. */
  const refuseUnderOperator = (position: number, start: number, end: number): void => {
    const operator = tokens.findLast((token, at) => at < position && !['-', '+'].includes(token.text))?.text;
    if (operator !== '/' && operator !== '^') return;
    const product = text.slice(start, end);
    const remedy = `Write ${operator}(${product}), or use * to leave the second factor outside.`;
    refuse(`it is unclear whether ${operator} takes all of "${product}"`, remedy, start);
  };
  for (const { 0: found, index: start, groups = {} } of plainCharacters(text).matchAll(TOKEN)) {
    if (tokens.length >= LIMITS.expressionSymbols) {
      refuse(`the expression has over ${LIMITS.expressionSymbols} symbols`, 'Move parts of it into parameters.', start);
    }
    const end = start + found.length;
    const push = (kind: Token['kind'], plain: string): number => tokens.push({ kind, text: plain, start, end });
    const form = FORMS.find((each) => groups[each] !== undefined);
    const last = tokens.at(-1);
    if (form === 'unknown') refuseCharacter(found, start, refuse);
    else if (form === 'symbol' || SYMBOLS.has(found)) push('symbol', SYMBOLS.get(found) ?? found);
    else if (form === 'number') {
      if (/[×·⋅]/.test(found)) refuseUnderOperator(tokens.length, start, end);
      push('number', /^[\d.eE+-]+$/.test(found) ? found : `${numeralValue(found)}`);
    } else if (form === 'fraction') {
      const [above, below] = found.normalize('NFKC').split('⁄').map(Number);
      push('number', `${above / below}`);
    } else if (form === 'power') {
      const exponent = fromSuperscript(found);
      push('symbol', '^');
      if (exponent.startsWith('-')) push('symbol', '-');
      push('number', exponent.replace(/^[-+]/, ''));
    } else {
      const name = SIGN_NAMES.get(found) ?? plainName(found);
      if (name === 'π' && last?.kind === 'number') {
        refuseUnderOperator(tokens.length - 1, last.start, end);
        push('symbol', '*');
      }
      push('name', name);
    }
  }
  return [...tokens, { kind: 'end', text: '', start: text.length, end: text.length }];
}
