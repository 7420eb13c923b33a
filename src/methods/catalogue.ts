// The methods that a model can name.

export interface MethodFacts {
  readonly order: number;
  /** It solves only u″ = G(t, u). */
  readonly isForSecondOrder?: boolean;
  /** It builds on earlier steps of the same length, so error control cannot change them. */
  readonly needsEqualSteps?: boolean;
  readonly summary: string;
}

type History = 1 | 2 | 3 | 4;

function falknerFamily<Prefix extends string>(
  prefix: Prefix,
  summary: string,
): Record<`${Prefix}-${History}`, MethodFacts> {
  const entries = [1, 2, 3, 4].map((k) => [
    `${prefix}-${k}`,
    { order: k + 1, isForSecondOrder: true, needsEqualSteps: k > 1, summary },
  ]);
  return Object.fromEntries(entries);
}

const FACTS = {
  'adi-rosenbrock': { order: 2, summary: 'any equation; keeps the power of a wave, and damps nothing' },
  ros34pw2: { order: 3, summary: 'any equation; for stiff, dissipative ones, with an error estimate of its own' },
  'second-order-rosenbrock': { order: 4, isForSecondOrder: true, summary: 'u_tt = G(t, u); stable at any step' },
  ...falknerFamily('falkner', 'u_tt = G(t, u); exact for the linear terms, explicit in the rest'),
  ...falknerFamily('reformed-falkner', 'u_tt = G(t, u); explicit, so for short steps only'),
} satisfies Record<string, MethodFacts>;

export type MethodName = keyof typeof FACTS;

export const METHODS: Readonly<Record<MethodName, MethodFacts>> = FACTS;
export const METHOD_NAMES = Object.keys(METHODS) as MethodName[];
