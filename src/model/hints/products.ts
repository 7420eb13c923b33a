// Reads an unknown name as paper would: Du_xx as D*u_xx, uxx as u_xx, sinx as sin(x).
import { distance } from 'fastest-levenshtein';
import { suggest } from '../../errors.js';
import { DIFFERENTIAL, FUNCTIONS } from '../functions.js';
import { splitSubscript } from '../names.js';
import { didYouMean, type Vocabulary } from './vocabulary.js';

/** A longer name is no product that anybody typed, and would be slow to take apart. */
const LONGEST = 40;

const POWER = /^[\d.]* *\p{L}[\p{L}\d_]*((?:\^|\*\*)(?:-?[\p{L}\d._]+|\([^()]*\))|[²³⁴])/u;

export const isFunction = (name: string): boolean => FUNCTIONS.has(name) || DIFFERENTIAL.includes(name);

function asDerivative(piece: string, { fields, axes, time }: Vocabulary): string | undefined {
  for (const field of fields) {
    if (!piece.startsWith(field)) continue;
    const directions = splitSubscript(piece.slice(field.length).replaceAll('_', ''), [time, ...axes]);
    if (directions?.length && !piece.endsWith('_')) return `${field}_${directions.join('')}`;
  }
  return undefined;
}

/** The fewest factors that spell `name`; of equals, those with the longest first. */
export function factorsOf(name: string, vocabulary: Vocabulary): string[] | undefined {
  if (name.length > LONGEST) return undefined;
  // With e among them, too many words would be products.
  const names = new Set(vocabulary.names.filter((each) => name.includes(each) && (each !== 'e' || name.length < 3)));
  const known = { ...vocabulary, fields: vocabulary.fields.filter((field) => name.includes(field)) };
  const tails = new Map<number, string[]>([[name.length, []]]);
  for (let start = name.length - 1; start >= 0; start--) {
    for (const [end, tail] of [...tails]) {
      const piece = name.slice(start, end);
      const [, base, power] = /^(.*\D)([2-9])$/.exec(piece) ?? [];
      const factor = names.has(piece) ? piece : (asDerivative(piece, known) ?? (names.has(base) && `${base}^${power}`));
      const isApplied = isFunction(piece) && FUNCTIONS.get(piece)?.arity[0] !== 2 && tail.length > 0;
      const isNumber = /^\d+$/.test(piece) && tail.length > 0 && isFunction(name.slice(0, start).slice(-3));
      const factors = isApplied ? [`${piece}(${tail.join('*')})`] : (factor || isNumber) && [factor || piece, ...tail];
      if (factors && factors.length < (tails.get(start)?.length ?? LONGEST)) tails.set(start, factors);
    }
  }
  return tails.get(0);
}

/** The nearest of `choices`, unless it is `name` with letters left out that could be a factor. */
function misspelt(name: string, choices: readonly string[]): string | undefined {
  const word = name.toLowerCase();
  const keepsAll = (choice: string): boolean => {
    const other = choice.toLowerCase();
    if (other.length >= word.length) return other[0] === word[0] || other.length > 4 || !/_/.test(word + other);
    const isDoubled =
      other.length > 2 && !word.includes('_') && word.replace(/(.)\1+/g, '$1') === other.replace(/(.)\1+/g, '$1');
    return isDoubled || (other.length > 2 && other[0] === word[0] && !word.startsWith(other) && !word.includes('_'));
  };
  // In a name of two letters, another letter makes another name.
  const stem = (each: string): string => each.toLowerCase().replace(/\d+$/, '');
  const kept = choices.filter((choice) => keepsAll(choice) && (word.length > 2 || stem(choice) === stem(word)));
  return name.length > LONGEST ? undefined : /^Did you mean "(.*)"\?$/.exec(suggest(name, kept))?.[1];
}

/** A product with one factor that the model lacks: a letter, or anything before a derivative. */
function withNewFactor(name: string, vocabulary: Vocabulary): { factors: string[]; lacking: string } | undefined {
  // The u of nu is no field, and the d of dt no factor.
  const word = /^(?:[mn]u|tau|d(?!.*_).*|.)/u.exec(name)?.[0] ?? '';
  for (let cut = word.length; cut < Math.min(name.length, LONGEST); cut++) {
    const [lacking, rest] = [name.slice(0, cut), factorsOf(name.slice(cut), vocabulary)];
    const isPlausible = cut === word.length || (name.includes('_') && rest?.[0].includes('_'));
    if (rest && isPlausible && rest[0] !== 'e') return { factors: [lacking, ...rest], lacking };
  }
  const [head, lacking] = [factorsOf(name.slice(0, -1), vocabulary), name.slice(-1)];
  return head?.length === 1 && /\p{L}/u.test(lacking) ? { factors: [...head, lacking], lacking } : undefined;
}

/** Where a name stands: after a `number`, and after an `operator` that would take only its first factor. Its `power` is the last one's. */
export interface Setting {
  readonly number?: string;
  readonly operator?: string;
  readonly power?: string;
}

/** The setting of what starts at `start`. */
export function settingOf(text: string, start: number, number?: string): Setting {
  const operator = /(?:[/^]|\*\*)(?=[-+ ]*$)/.exec(text.slice(Math.max(0, start - 8), start))?.[0];
  return { number, operator, power: POWER.exec(text.slice(start, start + 2 * LONGEST))?.[1] };
}

function written(factors: readonly string[], { number, operator, power = '' }: Setting): string[] {
  const all = number ? [number, ...factors] : factors;
  const product = all.join('*');
  if (!operator || all.length < 2) return [product];
  // 1/2x is on paper either a half of x or its inverse.
  return number ? [`${operator}(${product}${power})`, operator + product + power] : [`(${product}${power})`];
}

/** What `name` may stand for, if it is made of names that the model has. */
export function productReadings(name: string, vocabulary: Vocabulary, setting: Setting): string[] {
  const factors = factorsOf(name, vocabulary);
  return factors ? written(factors, setting) : [];
}

/** The remedy for a name that the model does not define. No reading leaves out a part of it that could be a factor. */
export function remedyForName(name: string, vocabulary: Vocabulary, setting: Setting): string {
  const DEFINE = 'Or define it under parameters.';
  if (isFunction(name)) return `It is a function: put its argument in brackets, as in ${name}(x).`;
  const subscript = /_[^_]+$/.exec(name)?.[0];
  const derivatives = subscript ? vocabulary.fields.map((field) => field + subscript) : [];
  const choices = [...derivatives.filter((each) => asDerivative(each, vocabulary)), ...vocabulary.names.toReversed()];
  const typo = misspelt(name, choices);
  const products = productReadings(name, vocabulary, setting);
  const isClose = typo && distance(typo.toLowerCase(), name.toLowerCase()) <= (name.length > 3 ? 1 : 0);
  const isNumbered = typo && /\d$/.test(typo) && /\d$/.test(name);
  if (products.length > 0)
    return `${didYouMean((isClose || isNumbered) && typo.length >= name.length ? [...products, typo] : products)} ${DEFINE}`;
  const partial = isClose || isNumbered ? undefined : withNewFactor(name, vocabulary);
  if (partial && (!typo || name.length < 4 || subscript)) {
    const [product] = written(partial.factors, setting);
    return `Define it under parameters, or define ${partial.lacking} there and write "${product}".`;
  }
  if (typo) return didYouMean([typo]);
  return `Use one of: ${vocabulary.names.toReversed().slice(0, LONGEST).join(', ')}. ${DEFINE}`;
}

/** The remedy for a call of `name`, which is no function: Dsin(x) may be D*sin(x), and kx(1 - x) a product. */
export function remedyForCall(name: string, vocabulary: Vocabulary): string {
  const functions = [...FUNCTIONS.keys(), ...DIFFERENTIAL];
  const endings = functions.filter((each) => name.endsWith(each)).sort((a, b) => b.length - a.length);
  const nearest = suggest(name.slice(0, LONGEST), functions);
  for (const ending of endings) {
    const factors = factorsOf(name.slice(0, -ending.length), vocabulary);
    if (factors) return didYouMean([`${[...factors, ending].join('*')}(...)`]);
  }
  const factors = factorsOf(name, vocabulary);
  if (factors)
    return `For a product write ${factors.join('*')}*(...). Otherwise leave out the brackets: a name takes no arguments.`;
  const [ending = ''] = endings;
  if (ending.length < 3 || !nearest.endsWith(`"${ending}"?`)) return nearest;
  const lacking = name.slice(0, -ending.length);
  return `If ${lacking} is a factor, define it under parameters and write "${lacking}*${ending}(...)".`;
}
