// Gives a syntax tree its meaning as an expression.

import * as z from '../../kernels/expr/complex.js';
import { type Expr, nodesOf } from '../../kernels/expr/node.js';
import { isStepped } from '../../kernels/expr/operations.js';
import { counted } from '../errors.js';
import { type Calculus, type Direction, TIME } from './calculus.js';
import { addGrid } from './examples.js';
import { DIFFERENTIAL, FUNCTIONS, OPERATORS } from './functions.js';
import type { Axis } from './grid.js';
import { notationAt } from './hints/notation.js';
import { remedyForCall, settingOf } from './hints/products.js';
import { explainName } from './hints/unknown-name.js';
import type { Vocabulary } from './hints/vocabulary.js';
import { parse, type Syntax, termsOf } from './parser.js';
import type { Path, Source } from './source.js';
import type { Refuse } from './tokens.js';

/** A vector, from `grad`, has a component for each axis. */
export type Value = z.Complex | z.Complex[];

type Call = Extract<Syntax, { kind: 'call' }>;

/** What is learnt about a model as its formulas are read. */
export interface Findings {
  /** Nodes whose value jumps, written by the user. */
  readonly jumps: Set<Expr>;
  readonly warnings: Set<string>;
  /** Each use of laplace, div or grad, whose meaning depends on what the axes are. */
  readonly vectorCalls?: { name: string; refuse(reason: string, remedy: string): never }[];
}

export interface Context {
  readonly source: Source;
  readonly calculus: Calculus;
  readonly findings: Findings;
  axes(): readonly Axis[];
  isDefined(name: string): boolean;
  lookUp(name: string): Value | undefined;
  vocabulary(): Vocabulary;
}

export class Formula {
  readonly value: Value;
  private readonly tree: Syntax;

  constructor(
    private readonly context: Context,
    readonly path: Path,
    private readonly text: string,
    kind: 'expression' | 'equation',
  ) {
    this.tree = parse(text, kind, this.refuseText, context, (...doubt) =>
      context.findings.warnings.add(context.source.error(path, ...doubt).message),
    );
    this.value = context.calculus.growth.bounded(this.tree, this.refuse, () => this.meaning(this.tree));
  }

  get scalar(): z.Complex {
    return this.asScalar(this.value, this.tree);
  }

  readonly refuse: Refuse = (reason, remedy, character) => {
    throw this.context.source.error(this.path, reason, remedy, character);
  };

  /** For text that cannot be read, whose cause may be in the layout round it, or a derivative as paper writes it. */
  private readonly refuseText: Refuse = (reason, remedy, start) => {
    const { source, vocabulary } = this.context;
    const hint = notationAt(this.text, start, vocabulary()) ?? { reason, remedy, start };
    throw source.traced(source.error(this.path, hint.reason, hint.remedy, hint.start));
  };

  /** Refuses the formula by naming the first of its terms that is `guilty`. */
  refuseTerm(guilty: (term: z.Complex) => boolean, complaint: string, remedy: string): never {
    const term = termsOf(this.tree).find((each) => guilty(this.scalarOf(each))) ?? this.tree;
    return this.refuse(`the term "${this.text.slice(term.start, term.end)}" ${complaint}`, remedy, term.start);
  }

  private meaning(tree: Syntax): Value {
    if (tree.kind === 'number') return z.complex(tree.value);
    if (tree.kind === 'name') return this.context.lookUp(tree.name) ?? this.refuseName(tree.name, tree.start);
    if (DIFFERENTIAL.includes(tree.name)) return this.differential(tree);
    const values = tree.args.map((arg) => this.meaning(arg));
    const vectors = values.map((value) => Array.isArray(value));
    const componentwise =
      (['+', '-', 'unary -'].includes(tree.name) && vectors.every(Boolean)) ||
      (tree.name === '*' && vectors[0] !== vectors[1]) ||
      (tree.name === '/' && vectors[0] && !vectors[1]);
    if (!componentwise)
      return this.call(
        tree,
        values.map((value, at) => this.asScalar(value, tree.args[at])),
      );
    return this.context.axes().map((_, at) =>
      this.call(
        tree,
        values.map((value) => (Array.isArray(value) ? value[at] : value)),
      ),
    );
  }

  private refuseName(name: string, start: number): never {
    return this.refuseText(...explainName(name, this.context.vocabulary(), settingOf(this.text, start)), start);
  }

  private call(tree: Call, args: z.Complex[]): z.Complex {
    const { name, start } = tree;
    const definition = OPERATORS.get(name) ?? FUNCTIONS.get(name);
    if (!definition)
      return this.refuseText(`unknown function "${name}"`, remedyForCall(name, this.context.vocabulary()), start);
    this.checkArity(tree, ...definition.arity);
    if (definition.real && args.every(z.isReal)) {
      const result = definition.real(...args.map(({ re }) => re));
      if (definition.jumps) this.noteJumps(result, args);
      return z.complex(result);
    }
    if (!definition.complex)
      this.refuse(`"${name}" is not defined for complex values`, 'Apply it to re(...), im(...) or abs(...).', start);
    return definition.complex(...args);
  }

  private noteJumps(result: Expr, args: z.Complex[]): void {
    const given = new Set(nodesOf(z.parts(...args)));
    for (const expr of nodesOf([result])) {
      if (!given.has(expr) && isStepped(expr)) this.context.findings.jumps.add(expr);
    }
  }

  private differential(tree: Call): Value {
    const axes = this.context.axes();
    const [operand, ...rest] = tree.args;
    if (tree.name === 'diff') {
      this.checkArity(tree, 2, 5);
      return this.directions(rest, axes).reduce(
        (value, direction) => this.derivative(value, direction, tree),
        this.scalarOf(operand),
      );
    }
    this.checkArity(tree, 1, 1);
    if (axes.length === 0)
      this.context.findings.warnings.add(`"grid" is missing or empty, so ${tree.name} gives 0. ${addGrid()}`);
    this.context.findings.vectorCalls?.push({
      name: tree.name,
      refuse: (reason, remedy) => this.refuse(reason, remedy, tree.start),
    });
    const value = this.meaning(operand);
    if (tree.name === 'div' && !Array.isArray(value)) {
      this.refuse('div needs a vector', 'Write div(D*grad(u)), or diff(..., x) for one axis.', operand.start);
    }
    const vector =
      tree.name === 'div'
        ? (value as z.Complex[])
        : axes.map((axis) => this.derivative(this.asScalar(value, operand), axis, tree));
    if (tree.name === 'grad') return vector;
    return z.add(...axes.map((axis, at) => this.derivative(vector[at], axis, tree, axis.curvature > 0)));
  }

  /** Reads the x, y of diff(e, x, y) and the x, 2 of diff(e, x, 2). */
  private directions(args: readonly Syntax[], axes: readonly Axis[]): Direction[] {
    const directions: Direction[] = [];
    for (const arg of args) {
      const { re } = this.scalarOf(arg);
      const direction = re === TIME ? 'time' : axes.find(({ coordinate }) => coordinate === re);
      const last = directions.at(-1);
      if (direction) directions.push(direction);
      else if (last && arg.kind === 'number' && [1, 2, 3, 4].includes(arg.value))
        directions.push(...Array(arg.value - 1).fill(last));
      else
        this.refuse(
          'diff needs a coordinate or time here',
          `Write, for example, diff(u, ${axes[0]?.name ?? this.context.vocabulary().time}).`,
          arg.start,
        );
    }
    return directions;
  }

  private derivative(value: z.Complex, direction: Direction, tree: Syntax, curved = false): z.Complex {
    const { calculus, findings } = this.context;
    // A flux is differenced whole; anything else goes through the chain rule, which cannot see a jump.
    const result = calculus.differentiate(value, direction, curved);
    const isFlux = calculus.unknownsIn(result).some(({ kind }) => kind === 'divergence');
    const fluxes = calculus
      .unknownsIn(value)
      .flatMap((unknown) => (unknown.kind === 'divergence' ? [unknown.flux] : []));
    const exposed = z.parts(...fluxes, isFlux ? calculus.withoutUnknowns(value) : value);
    const along = direction === 'time' ? TIME : direction.coordinate;
    if (nodesOf(exposed).some((expr) => findings.jumps.has(expr) && nodesOf([expr]).includes(along))) {
      const text = this.text.slice(tree.start, tree.end);
      findings.warnings.add(
        `${text} differentiates a piecewise expression piece by piece, so a jump in it adds nothing. Only the D of div(D*grad(u)) may jump.`,
      );
    }
    return result;
  }

  private checkArity({ name, args, start }: Call, fewest: number, most: number): void {
    if (args.length >= fewest && args.length <= most) return;
    const wanted = `${fewest === most ? '' : args.length < fewest ? 'at least ' : 'at most '}${args.length < fewest ? fewest : most}`;
    this.refuse(`${name} is given ${counted(args.length, 'argument')}`, `Give it ${wanted}.`, start);
  }

  private scalarOf(tree: Syntax): z.Complex {
    return this.asScalar(this.meaning(tree), tree);
  }

  private asScalar(value: Value, tree: Syntax): z.Complex {
    if (!Array.isArray(value)) return value;
    return this.refuse(
      'a vector stands where a number is needed',
      'Take its div(...), or write one component, such as u_x.',
      tree.start,
    );
  }
}
