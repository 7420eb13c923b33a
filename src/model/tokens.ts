export interface Token {
  readonly kind: 'number' | 'name' | 'symbol' | 'end';
  readonly text: string;
  readonly start: number;
}

/** Throws an error about the text at a character. */
export type Refuse = (reason: string, remedy: string, character: number) => never;

export const NAME = /\p{L}[\p{L}\d_]*/u;

const TOKEN = new RegExp(
  String.raw`(?<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)|(?<name>${NAME.source})|(?<symbol>\*\*|[<>=!]=|&&|\|\||[-+*/^<>=(),])|\S`,
  'gu',
);

const SYNONYMS = new Map([
  ['**', '^'],
  ['&&', 'and'],
  ['||', 'or'],
  ['and', 'and'],
  ['or', 'or'],
  ['not', 'not'],
]);

const CHARACTER_REMEDIES: [RegExp, string][] = [
  [/[−–—]/, 'Write a minus sign as -.'],
  [/[×·⋅]/, 'Write a product with *.'],
  [/[²³]/, 'Write a power as ^2.'],
  [/['′∂]/, 'Write a derivative as u_x or diff(u, x).'],
  [/∇/, 'Write grad(u), div(...) or laplace(u).'],
  [/\|/, 'Write a modulus as abs(u).'],
  [/[[\]{}]/, 'Use round brackets.'],
];

/** Well above any equation typed by hand, and well below what would exhaust the stack. */
const MOST_TOKENS = 2000;

export function tokenise(text: string, refuse: Refuse): Token[] {
  const tokens: Token[] = [];
  for (const { 0: found, index: start, groups = {} } of text.matchAll(TOKEN)) {
    const kind = (['number', 'name', 'symbol'] as const).find((each) => groups[each] !== undefined);
    if (!kind) {
      const remedy = CHARACTER_REMEDIES.find(([pattern]) => pattern.test(found))?.[1];
      refuse(
        `the character "${found}" has no meaning here`,
        remedy ?? 'Use numbers, names, + - * / ^, comparisons and ( ).',
        start,
      );
    }
    if (tokens.length === MOST_TOKENS) {
      refuse(`the expression has over ${MOST_TOKENS} symbols`, 'Move parts of it into parameters.', start);
    }
    const synonym = SYNONYMS.get(found);
    tokens.push({ kind: synonym ? 'symbol' : kind, text: synonym ?? found, start });
  }
  return [...tokens, { kind: 'end', text: '', start: text.length }];
}
