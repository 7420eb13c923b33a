// Inside { } and [ ], YAML ends a value at any comma. One inside round brackets, as in max(x, 0), is kept in the value.
import { CST } from 'yaml';

/** How many more round brackets `text` opens than it closes. */
export const openBrackets = (text: string): number => text.split('(').length - text.split(')').length;

/** YAML's lexemes, with the pieces of each call as one scalar. No character changes, so every range holds. */
export function* withCallsWhole(lexemes: Iterable<string>): Generator<string> {
  // The pieces of a call so far. They are passed on as they came if it is never closed.
  let held: string[] = [];
  let [depth, previous, afterComma] = [0, '', false];
  for (const lexeme of lexemes) {
    const isScalar = previous === CST.SCALAR;
    previous = isScalar ? '' : lexeme;
    if (held.length === 0) {
      depth = isScalar && lexeme.includes('(') ? openBrackets(lexeme) : 0;
      if (depth > 0) [held, afterComma] = [[lexeme], false];
      else yield lexeme;
      continue;
    }
    held.push(lexeme);
    // Outside { } and [ ] no comma follows a scalar, so nothing is joined there.
    const goesOn = isScalar || lexeme === ',' || !lexeme.trim() || (afterComma && [CST.SCALAR, '-'].includes(lexeme));
    afterComma = !isScalar && (afterComma || lexeme === ',');
    if (isScalar) depth += openBrackets(lexeme);
    if (goesOn && depth > 0) continue;
    if (goesOn) yield held.filter((piece) => piece !== CST.SCALAR).join('');
    else yield* held;
    held = [];
  }
  yield* held;
}
