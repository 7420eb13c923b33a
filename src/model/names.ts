// Checks that the names a model defines are well formed, and that none means two things.
import { lacking } from './schema.js';
import type { Path, Source } from './source.js';
import { NAME } from './tokens.js';
import type { Model } from './types.js';

const WHOLE_NAME = new RegExp(`^${NAME.source}$`, 'u');

/** `written` is the part of the name that the model gave. */
export function requireName(name: string, path: Path, source: Source, written = name): void {
  if (WHOLE_NAME.test(name)) return;
  const remedy = 'Start with a letter, and go on with letters, digits and _.';
  const isRate = path[0] === 'initial' && /['′’]$|\/[d∂]/.test(name);
  throw source.traced(
    source.error(path, `"${written}" cannot be a name`, isRate ? 'Name a rate of change as in u_t.' : remedy),
  );
}

/** The keys of `initial` name the fields, except that u_t beside u gives its first rate of change. */
export function fieldNames({ initial, time }: Model): string[] {
  const keys = Object.keys(initial);
  return keys.filter((key) => !keys.some((field) => key === `${field}_${time.name ?? 't'}`));
}

export function checkNames(model: Model, source: Source): void {
  const { grid = {} } = model;
  const [axes, fields] = [Object.keys(grid), fieldNames(model)];
  const time = model.time.name ?? 't';
  if (axes.length > 3) {
    throw source.error(['grid'], `the grid has ${axes.length} axes`, 'Give it one, two or three.');
  }
  const [, secondRadius] = axes.filter((axis) => (grid[axis].geometry ?? 'cartesian') !== 'cartesian');
  if (secondRadius) {
    const remedy = 'Keep one: the other axes are Cartesian, such as the length of a cylinder.';
    throw source.error(['grid', secondRadius, 'geometry'], 'two axes are radii', remedy);
  }
  if (fields.length === 0) throw lacking(['initial'], 'empty', source);

  const meanings = new Map([
    ['i', 'the imaginary unit'],
    ['pi', 'the number π'],
    ['π', 'the number π'],
    ...['and', 'or', 'not', 'all'].map((word): [string, string] => [word, 'a word of the language']),
  ]);
  const define = (name: string, path: Path, meaning: string): void => {
    requireName(name, path, source);
    const field = fields.find(
      (each) => name.startsWith(`${each}_`) && splitSubscript(name.slice(each.length + 1), [time, ...axes])?.length,
    );
    const taken = field ? `a derivative of ${field}` : meanings.get(name);
    if (taken) throw source.error(path, `"${name}" already means ${taken}`, 'Choose another name.');
    meanings.set(name, meaning);
  };
  define(time, ['time', 'name'], 'time');
  for (const axis of axes) {
    if (axis.includes('_'))
      throw source.error(['grid', axis], `"${axis}" cannot be a subscript`, 'Name the axis without _.');
    define(axis, ['grid', axis], 'an axis');
    define(`d${axis}`, ['grid', axis], `the spacing of ${axis}`);
  }
  for (const field of fields) define(field, ['initial', field], 'a field');
  for (const name of Object.keys(model.parameters ?? {})) define(name, ['parameters', name], 'a parameter');
}

/** `xxy` as x, x, y; undefined if it is not made of these names. */
export function splitSubscript(subscript: string, names: readonly string[]): string[] | undefined {
  const longestFirst = names.toSorted((a, b) => b.length - a.length);
  const found: string[] = [];
  for (let rest = subscript; rest; rest = rest.slice(found[found.length - 1].length)) {
    const name = longestFirst.find((each) => rest.startsWith(each));
    if (!name) return undefined;
    found.push(name);
  }
  return found;
}
