// A pass is one gpu.js kernel: it fills a new store from expressions of other stores.
import type { Layout } from '../backend.js';
import { type Expr, loadsOf, nodesOf } from '../expr/node.js';
import { ZERO } from '../expr/real.js';
import { volume } from '../space.js';
import { extentOf } from './driver.js';
import type { Placement, Position } from './position.js';
import { innerScope, Printer, type Scope } from './printer.js';

/** A thread combines its one value over the nodes `first`, `first + step`, ... below `count`. */
export interface Fold {
  readonly combine: 'sum' | 'max';
  readonly position: Position;
  readonly first: Expr;
  readonly step: number;
  readonly count: number;
}

export interface Pass {
  readonly label: string;
  readonly output: Layout;
  readonly position: Position;
  readonly placements: Readonly<Record<string, Placement>>;
  /** One for each plane of the output. */
  readonly values: readonly Expr[];
  /** Where `where` is zero, the output is `otherwise`, and `values` are not evaluated. */
  readonly only?: { readonly where: Expr; readonly otherwise: readonly Expr[] };
  readonly fold?: Fold;
}

function tally(exprs: readonly Expr[]): Map<Expr, number> {
  const counts = new Map<Expr, number>();
  for (const expr of exprs) counts.set(expr, (counts.get(expr) ?? 0) + 1);
  return counts;
}

function usedOnce(roots: readonly Expr[]): Set<Expr> {
  const uses = tally([...roots, ...nodesOf(roots).flatMap(({ args }) => args)]);
  return new Set([...uses.keys()].filter((expr) => uses.get(expr) === 1));
}

/** Each thread returns one group of planes. What several groups need is printed once, ahead of the branches. */
function printGroups(printer: Printer, scope: Scope, values: readonly Expr[], width: number): void {
  const groups = Array.from({ length: Math.ceil(values.length / width) }, (_, group) =>
    Array.from({ length: width }, (_, part) => values[group * width + part] ?? ZERO),
  );
  const single = usedOnce(values);
  for (const load of loadsOf(values)) printer.address(load, scope);
  for (const [expr, count] of tally(groups.flatMap((group) => nodesOf(group)))) {
    if (count > 1 && expr.args.length > 0 && !single.has(expr)) printer.value(expr, scope);
  }
  for (const [at, group] of groups.entries()) {
    const isLast = at === groups.length - 1;
    const inner = innerScope(scope);
    if (!isLast) printer.lines.push(`if (group === ${at}) {`);
    const parts = group.map((value) => printer.value(value, inner)).join(', ');
    printer.lines.push(width === 1 ? `return ${parts};` : `return [${parts}];`, isLast ? '' : '}');
  }
}

/** A shader's max may drop a NaN, so a value that is not finite is passed on as −1. */
function printFold(printer: Printer, scope: Scope, value: Expr, { combine, position, first, step, count }: Fold): void {
  const { lines } = printer;
  lines.push(`node = ${printer.value(first, scope)};`, 'let total = 0;', 'let least = 0;');
  lines.push(`for (let turn = 0; turn < ${Math.ceil(count / step)}; turn++) {`, `if (node < ${count}) {`);
  lines.push(
    `const term = screened(${printer.value(value, { position, names: new Map() })});`,
    'least = Math.min(least, term);',
    combine === 'sum' ? 'total += term;' : 'total = Math.max(total, term);',
  );
  lines.push('}', `node += ${step};`, '}', 'return least < 0 ? least : total;');
}

export function printPass({ output, position, placements, values, only, fold }: Pass, readsTexels: boolean): Printer {
  const { texels, width } = extentOf(output);
  const nodes = volume(output.shape);
  const printer = new Printer(placements, readsTexels, usedOnce([...values, ...(only ? [only.where] : [])]));
  const scope: Scope = { position, names: new Map() };
  printer.lines.push('let node = this.thread.x;', 'let group = 0;');
  for (let start = nodes; start < texels; start += nodes) {
    printer.lines.push(`if (this.thread.x >= ${start}) { node = this.thread.x - ${start}; group = ${start / nodes}; }`);
  }
  if (only) {
    printer.lines.push(`if (${printer.value(only.where, scope)} === 0) {`);
    printGroups(printer, innerScope(scope), only.otherwise, width);
    printer.lines.push('}');
  }
  if (fold) printFold(printer, scope, values[0], fold);
  else printGroups(printer, scope, values, width);
  return printer;
}
