// Checks that the names a model defines are well formed, and that none means two things.
import { splitSubscript } from './scope.js';
import type { Path, Source } from './source.js';
import { NAME } from './tokens.js';
import type { Model } from './types.js';

const WHOLE_NAME = new RegExp(`^${NAME.source}$`, 'u');

export function checkNames(model: Model, source: Source): void {
  const [axes, fields] = [Object.keys(model.grid), Object.keys(model.initial)];
  const time = model.time.name ?? 't';
  if (axes.length < 1 || axes.length > 3) {
    throw source.error(['grid'], `the grid has ${axes.length} axes`, 'Give it one, two or three.');
  }
  if (fields.length === 0)
    throw source.error(['initial'], 'no field is named', 'Give its initial value, as in u: sin(x).');

  const meanings = new Map([
    ['i', 'the imaginary unit'],
    ['pi', 'the number π'],
    ['π', 'the number π'],
    ...['and', 'or', 'not', 'all'].map((word): [string, string] => [word, 'a word of the language']),
  ]);
  const define = (name: string, path: Path, meaning: string): void => {
    if (!WHOLE_NAME.test(name)) {
      throw source.error(
        path,
        `"${name}" cannot be a name`,
        'Start with a letter, and go on with letters, digits and _.',
      );
    }
    const field = fields.find(
      (each) => name.startsWith(`${each}_`) && splitSubscript(name.slice(each.length + 1), [time, ...axes])?.length,
    );
    if (field && path[0] === 'initial') {
      throw source.error(
        path,
        `${name} is given, as for an equation of second order in time`,
        'Only equations of first order in time are supported.',
      );
    }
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
