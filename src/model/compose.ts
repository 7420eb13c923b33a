// Text to a YAML document, as both the loader and the page's controls read it.
import { Composer, type CST, type Document, Lexer, Parser } from 'yaml';
import type { ModelError } from '../errors.js';
import { LIMITS } from '../limits.js';
import { withCallsWhole } from './call-commas.js';

export type Fault = (offset: number, reason: string, remedy: string) => ModelError;

export const KEEP_DATA_IN_FILES = 'Keep data in files of their own, named by { file: name.npy }.';

/** Fed piece by piece, so that it can be stopped as soon as a limit is passed. */
export function compose(text: string, fault: Fault): Document {
  const parser = new Parser();
  const tokens: CST.Token[] = [];
  let symbols = 0;
  for (const lexeme of withCallsWhole(new Lexer().lex(text))) {
    tokens.push(...parser.next(lexeme));
    // The document and the innermost value are on the stack too.
    if (parser.stack.length > LIMITS.modelNesting + 2) {
      throw fault(parser.offset, `this is nested over ${LIMITS.modelNesting} levels deep`, 'Check the brackets.');
    }
    if (++symbols > LIMITS.yamlSymbols) {
      throw fault(parser.offset, `the model has over ${LIMITS.yamlSymbols} YAML symbols`, KEEP_DATA_IN_FILES);
    }
    // One fault is enough, and each more would cost a stack trace.
    if (tokens.at(-1)?.type === 'error') break;
  }
  tokens.push(...parser.end());
  // YAML 1.1 would take the axis y for "yes". The library's search for repeated keys takes quadratic time.
  const composer = new Composer({ schema: 'core', resolveKnownTags: false, uniqueKeys: false, logLevel: 'error' });
  const [document, second] = composer.compose(tokens, true, text.length);
  if (second) throw fault(second.range[0], 'a second YAML document starts here', 'Keep one model in a file.');
  return document;
}
