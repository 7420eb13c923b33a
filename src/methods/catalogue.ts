// The one table of methods: what each is, what it solves and where it runs.
import { suggest } from '../errors.js';

/**
 * `linear` is u′ = L(t)·u + g(t); `mass` is M·u′ = F with M constant and regular, and `dae` with M singular; `implicit`
 * is F(t, u, u′) = 0; `second-order` is u″ = G(t, u).
 */
export type ProblemKind = 'ode' | 'linear' | 'mass' | 'dae' | 'implicit' | 'second-order' | 'volterra';

/** `exact-solve` is the cpu back end, and a GPU wherever the line solve is exact. */
export type Reach = 'any' | 'exact-solve' | 'cpu';

export interface MethodFacts {
  readonly order: number;
  readonly stability: string;
  readonly solves: readonly ProblemKind[];
  readonly runsOn: Reach;
  /** It solves only u″ = G(t, u), and its state is u and u′. */
  readonly isForSecondOrder?: boolean;
  /** It builds on earlier steps of the same length, so error control cannot change them. */
  readonly needsEqualSteps?: boolean;
  /** How many of its stages are independent. */
  readonly lanes?: number;
  readonly summary: string;
}

const ODES: readonly ProblemKind[] = ['ode', 'linear', 'second-order'];
const WITH_MASS: readonly ProblemKind[] = [...ODES, 'mass'];
const DAES: readonly ProblemKind[] = [...WITH_MASS, 'dae'];

type Row = readonly [order: number, stability: string, summary: string];

const row = ([order, stability, summary]: Row, solves: readonly ProblemKind[], runsOn: Reach): MethodFacts => ({
  order,
  stability,
  solves,
  runsOn,
  summary,
});
const secondOrder = (...facts: Row): MethodFacts => ({
  ...row(facts, ['second-order'], 'any'),
  isForSecondOrder: true,
});
const mk = (...facts: Row): MethodFacts => row(facts, [...DAES, 'implicit'], 'exact-solve');
const parallel = (order: number): MethodFacts => ({
  ...row([order, 'A-stable', `${order - 1} independent stages; order 2 in stiff components`], ODES, 'exact-solve'),
  lanes: order - 1,
  needsEqualSteps: true,
});

type History = 1 | 2 | 3 | 4;

function falknerFamily<Prefix extends string>(
  prefix: Prefix,
  stability: string,
  summary: string,
): Record<`${Prefix}-${History}`, MethodFacts> {
  const entries = [1, 2, 3, 4].map((k) => [
    `${prefix}-${k}`,
    { ...secondOrder(k + 1, stability, summary), needsEqualSteps: k > 1 },
  ]);
  return Object.fromEntries(entries);
}

const FACTS = {
  'adi-rosenbrock': row([2, 'A-stable', 'keeps the power of a wave, and damps nothing'], ODES, 'any'),
  ros34pw2: row([3, 'L-stable', 'for stiff, dissipative equations, with an error estimate of its own'], ODES, 'any'),
  'second-order-rosenbrock': secondOrder(4, 'any step', 'damps the finest modes a little'),
  ...falknerFamily('falkner', 'explicit in g', 'exact for the linear terms, explicit in the rest'),
  ...falknerFamily('reformed-falkner', 'explicit', 'for short steps only'),
  additive: row(
    [3, 'L-stable in g', 'implicit in a stiff part g, or in any approximate Jacobian'],
    ODES,
    'exact-solve',
  ),
  'parallel-rosenbrock-3': parallel(3),
  'parallel-rosenbrock-4': parallel(4),
  'block-rosenbrock': {
    ...row([4, 'A-stable', 'pairs of independent stages; order 1 if very stiff'], ['linear'], 'exact-solve'),
    lanes: 2,
  },
  'fitted-rosenbrock': row([3, 'not A-stable', 'estimates a frequency for each component'], ODES, 'exact-solve'),
  'mk-1-1': mk(1, 'L-stable', 'the linearly implicit Euler method'),
  'mk-2-1': mk(2, 'L-stable', 'one value of F a step'),
  'mk-3-2': mk(3, 'L-stable', 'two values of F a step'),
  'mk-4-2': mk(4, 'A-stable', 'order 3 on a DAE'),
  'mk-5-2': mk(4, 'L-stable', 'order 3 on a DAE'),
  'mk-4-3': mk(4, 'L-stable', 'order 3 in algebraic unknowns'),
  'mk-3-3': mk(3, 'L-stable', 'keeps its order with a lagged Jacobian'),
  'mk-5-4': mk(4, 'L(89.8°)-stable', 'order 4 on a DAE too, with an error estimate of its own'),
  'mk-5-4l': mk(4, 'L-stable', 'as mk-5-4, but its estimate is cruder for algebraic unknowns'),
  eccm46: row([8, 'A-stable', 'for tight tolerances; order 6 if very stiff'], WITH_MASS, 'cpu'),
  'hermite-volterra': {
    ...row([8, 'A-stable', 'with its default points; others give any even order'], ['volterra'], 'cpu'),
    needsEqualSteps: true,
  },
} satisfies Record<string, MethodFacts>;

export type FixedName = keyof typeof FACTS;
export type MethodName = FixedName | `cbdf-${number}` | `mbdf-${number}`;

/** Those with a fixed name. `factsOf` knows the collocation methods too. */
export const METHODS: Readonly<Record<FixedName, MethodFacts>> = FACTS;
export const METHOD_NAMES = Object.keys(METHODS) as FixedName[];
/** The other names. A degree of 1000 would take minutes to set up. */
export const COLLOCATION_NAME = /^(cbdf|mbdf)-([1-9]\d{0,2})$/;

export type CollocationFamily = 'cbdf' | 'mbdf';

export function collocationOf(name: string): { family: CollocationFamily; degree: number } | undefined {
  const match = COLLOCATION_NAME.exec(name);
  return match ? { family: match[1] as CollocationFamily, degree: Number(match[2]) } : undefined;
}

export function collocationFacts(family: CollocationFamily, degree: number): MethodFacts {
  if (family === 'cbdf') {
    return row([degree, degree > 2 ? 'L(89.6°)-stable' : 'L-stable', 'collocation of degree N'], DAES, 'cpu');
  }
  const summary = 'collocation of degree N, of order N + 1 if N is odd; damps nothing';
  return row([degree + (degree % 2), 'A-stable', summary], WITH_MASS, 'cpu');
}

export const isMethodName = (name: unknown): name is MethodName =>
  typeof name === 'string' && (Object.hasOwn(METHODS, name) || COLLOCATION_NAME.test(name));

export function factsOf(name: MethodName): MethodFacts {
  const found = collocationOf(name);
  return found ? collocationFacts(found.family, found.degree) : METHODS[name as FixedName];
}

/** A remedy for a name that is not a method's. */
export function suggestMethod(wrong: string): string {
  const family = /^[cm]bdf/i.exec(wrong)?.[0].toLowerCase();
  if (family) return `Write ${family}-N with a degree from 1 to 999, such as ${family}-4.`;
  return suggest(wrong, ['auto', ...METHOD_NAMES, 'cbdf-N', 'mbdf-N']);
}

const KINDS: Readonly<Record<ProblemKind, { label: string; phrase: string; fitting: MethodName }>> = {
  ode: { label: 'ODE', phrase: 'a general equation of first order', fitting: 'ros34pw2' },
  linear: { label: 'linear', phrase: 'a linear equation of first order', fitting: 'ros34pw2' },
  mass: { label: 'mass', phrase: 'an equation with a mass matrix', fitting: 'mk-5-4' },
  dae: { label: 'DAE', phrase: 'a differential-algebraic equation', fitting: 'mk-5-4' },
  implicit: { label: 'implicit', phrase: 'an implicit equation', fitting: 'mk-5-4' },
  'second-order': { label: 'second order', phrase: 'u_tt = G(t, u)', fitting: 'second-order-rosenbrock' },
  volterra: { label: 'Volterra', phrase: 'a Volterra equation', fitting: 'hermite-volterra' },
};

export interface Misfit {
  readonly reason: string;
  readonly remedy: string;
}

/** Why a method cannot solve a kind of problem, or do so under error control; undefined if it can. */
export function misfitOf(name: MethodName, kind: ProblemKind, isAdaptive: boolean): Misfit | undefined {
  const { solves, needsEqualSteps } = factsOf(name);
  const { phrase, fitting } = KINDS[kind];
  if (!solves.includes(kind)) {
    const fault = solves.length === 1 ? `solves only ${KINDS[solves[0]].phrase}, not` : 'cannot solve';
    return { reason: `${name} ${fault} ${phrase}`, remedy: `Use ${fitting}.` };
  }
  if (!needsEqualSteps || !isAdaptive) return undefined;
  return {
    reason: `${name} builds on earlier steps of one length, so it has no error control`,
    remedy: fitting === name ? 'Give a number of steps.' : `Give a number of steps, or use ${fitting}.`,
  };
}

const REACHES: Readonly<Record<Reach, string>> = { any: 'any', 'exact-solve': 'cpu; GPU if exact', cpu: 'cpu' };

/** The table as text, under a row of headings. Whatever solves an ODE solves the linear and second-order ones too. */
export function methodRows(): string[][] {
  const cells = (name: string, facts: MethodFacts, order = `${facts.order}`): string[] => [
    name,
    order,
    facts.stability,
    facts.solves
      .filter((kind) => kind === facts.solves[0] || !ODES.includes(kind))
      .map((kind) => KINDS[kind].label)
      .join(', '),
    facts.needsEqualSteps ? 'equal' : 'any',
    REACHES[facts.runsOn],
    facts.summary,
  ];
  return [
    ['method', 'order', 'stability', 'solves', 'steps', 'back ends', ''],
    ...METHOD_NAMES.map((name) => cells(name, METHODS[name])),
    ...(['cbdf', 'mbdf'] as const).map((family) => cells(`${family}-N`, collocationFacts(family, 4), 'N')),
  ];
}
