// Applies --set and the solver options to a model, so that errors in them name the option.
import { ModelError, suggest } from '../errors.js';
import { plainName } from '../io/typography.js';
import { LIMITS } from '../limits.js';
import { plainText } from '../model/plain-text.js';
import { modelShape, type Shape } from '../model/slips/shape.js';
import { type Path, sourceOf } from '../model/source.js';
import { respelt } from '../model/spelling.js';
import { NAME } from '../model/tokens.js';
import type { Model } from '../model/types.js';
import { readYaml } from '../model/yaml.js';

type Tree = Record<string | number, unknown>;

function pathOf(key: string): Path {
  const steps = plainName(key)
    .replace(/\[(\d+)\]/g, '.$1')
    .split('.');
  // A boundary's key has a dot of its own.
  const path = steps[0] === 'boundary' && steps.length === 3 ? [steps[0], `${steps[1]}.${steps[2]}`] : steps;
  return path.map((step) => (/^\d+$/.test(step) ? Number(step) : step));
}

/** A new parameter that nothing uses is a misspelt one. */
function requireUsed(model: Model, name: string, option: string): void {
  const known = Object.keys(model.parameters ?? {});
  const words: string[] = plainName(JSON.stringify({ ...model, description: '' })).match(new RegExp(NAME, 'gu')) ?? [];
  if (words.filter((word) => word === name).length > 1) return;
  const others = known.filter((each) => each !== name);
  const remedy = others.length > 0 ? suggest(name, others) : 'Use it in the model first.';
  throw new ModelError({ key: `parameters.${name}`, file: option }, `the model has no parameter "${name}"`, remedy);
}

export function setValue(model: Model, path: Path, value: unknown, option: string): void {
  const refuse = (reason: string, remedy: string): never => {
    throw new ModelError({ key: '', file: option }, reason, remedy);
  };
  if (path.some((step) => step === '' || step === '__proto__'))
    refuse('this is not a key of a model', 'Write it as in grid.x.points=513.');
  if (path.length > LIMITS.modelNesting) refuse('this key has too many parts', 'Write it as in grid.x.points=513.');
  let parent = model as unknown as Tree;
  let created: number | undefined;
  for (const [depth, step] of path.entries()) {
    if (Array.isArray(parent) && !(typeof step === 'number' && step <= parent.length)) {
      refuse(
        `"${path.slice(0, depth).join('.')}" is a list of ${parent.length}`,
        'Give a position in it, counting from 0.',
      );
    }
    const child = Object.hasOwn(parent, step) ? parent[step] : undefined;
    if (depth === path.length - 1) break;
    if (child == null) created ??= depth + 1;
    else if (typeof child !== 'object')
      refuse(`"${path.slice(0, depth + 1).join('.')}" has no keys inside it`, 'Set it as a whole.');
    // A copy, since a YAML alias may share it with another key.
    parent[step] = Array.isArray(child) ? [...child] : { ...(child as Tree | undefined) };
    parent = parent[step] as Tree;
  }
  const source = sourceOf(model);
  source.override(path[0] === 'solver' ? path : path.slice(0, created), option);
  parent[path[path.length - 1]] = respelt(value, path, source);
}

function readValue(model: Model, path: Path, text: string, option: string): unknown {
  const place = { key: '', file: option };
  const shape = (): Shape =>
    path.reduce((outer, step) => (typeof step === 'number' ? outer.item : outer.at(step)), modelShape());
  const { value, warnings, slip } = readYaml(text, () => place, shape);
  // To YAML, {to:1} is a key with no value.
  const fault = /"[^"]*[:=][^"]*":null/.test(JSON.stringify(value) ?? '') && slip();
  if (fault) throw fault;
  const [, rest] = /^\s*- +(.*)$/.exec(text) ?? [];
  if (rest && shape().holdsValue) {
    const remedy = `Write "-${rest}" if it is a minus, or else leave it out.`;
    sourceOf(model).warnings.push(
      new ModelError(place, 'the dash was read as that of a list, not as a minus', remedy).message,
    );
  }
  sourceOf(model).warnings.push(...warnings);
  return value;
}

/** Each assignment is KEY=VALUE, with the value in YAML. */
export function applyAssignments(model: Model, assignments: readonly string[]): void {
  const added = new Map<string, string>();
  for (const given of assignments) {
    const option = `--set ${given}`;
    // A shell does not know curly quotes, and passes them on.
    const assignment = given.replace(/^[“‘](.*)[”’]$/s, '$1');
    const cut = assignment.indexOf('=');
    if (cut < 1)
      throw new ModelError({ key: '', file: option }, 'this is not KEY=VALUE', 'Write it as in grid.x.points=513.');
    const path = pathOf(plainText(assignment.slice(0, cut)).text.trim());
    const value = readValue(model, path, assignment.slice(cut + 1), option);
    const [section, name] = path.map(String);
    if (!name && Object.hasOwn(model.parameters ?? {}, section) && !modelShape().names.includes(section))
      throw new ModelError(
        { key: '', file: option },
        `"${section}" is a parameter`,
        `Write --set parameters.${given}.`,
      );
    if (section === 'parameters' && name && !Object.hasOwn(model.parameters ?? {}, name)) added.set(name, option);
    setValue(model, path, value, option);
    // Steps and tolerances exclude each other, and the command line has the last word.
    const displaced =
      section !== 'time' ? [] : name === 'steps' ? ['rtol', 'atol'] : /^[ra]tol$/.test(name) ? ['steps'] : [];
    for (const key of displaced) delete (model.time as unknown as Tree)[key];
  }
  for (const [name, option] of added) requireUsed(model, name, option);
}
