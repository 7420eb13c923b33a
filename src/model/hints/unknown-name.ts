// Why a name means nothing in a model, and what was meant by it.
import { addGrid } from '../examples.js';
import { splitSubscript } from '../names.js';
import { productReadings, remedyForName, type Setting } from './products.js';
import { derivativeOf, didYouMean, type Vocabulary } from './vocabulary.js';

const USUAL_AXES = ['x', 'y', 'r'];

export function explainName(name: string, vocabulary: Vocabulary, setting: Setting): [reason: string, remedy: string] {
  const { names, fields, time, axes } = vocabulary;
  const unknown = `unknown name "${name}"`;
  if (/^[Δ∆]/.test(name) && fields.includes(name.slice(1)) && !names.includes(name[0]))
    return [unknown, `${didYouMean([`laplace(${name.slice(1)})`])} For a difference, define it under parameters.`];
  const cut = name.lastIndexOf('_');
  const [stem, subscript] = cut < 0 ? ['', ''] : [name.slice(0, cut), name.slice(cut + 1)];
  const products = productReadings(name, vocabulary, setting);
  if (axes.length === 0 && fields.length > 0 && products.length === 0) {
    const axis = USUAL_AXES.find(
      (each) => [each, `d${each}`].includes(name) || (fields.includes(stem) && subscript[0] === each),
    );
    const remedy = addGrid(axis);
    if (axis)
      return [
        `"grid" is missing or empty, so there is no axis for "${name}"`,
        stem ? remedy : `${remedy} Or define ${name} under parameters.`,
      ];
  }
  if (fields.includes(stem) && products.length === 0) {
    const timeHint = subscript === 'z' ? ' To call time z, set time.name.' : '';
    return [
      `"${name}" is not a derivative in this model`,
      `Make subscripts of ${[...axes, time].join(', ')}.${timeHint}`,
    ];
  }
  const directions = splitSubscript(subscript, [time, ...axes]);
  if (directions?.length && names.includes(stem)) {
    return [
      unknown,
      `Define it under parameters, or write ${derivativeOf(stem, directions, vocabulary)} for a derivative.`,
    ];
  }
  if (fields.includes(stem)) return [unknown, didYouMean(products)];
  const remedy = remedyForName(name, vocabulary, setting);
  const isNewField = subscript.startsWith(time) && directions && stem.length === 1;
  return [
    unknown,
    isNewField ? `If ${stem} is a field, give its value under initial, as in "${stem}: 0". ${remedy}` : remedy,
  ];
}
