// YAML or JSON to values, within the limits, and with the cause named where YAML alone would be obscure.
import {
  type Document,
  type ErrorCode,
  isAlias,
  isCollection,
  isMap,
  isNode,
  isPair,
  isScalar,
  type Node,
  type YAMLError,
  type YAMLMap,
} from 'yaml';
import { ModelError, type Place } from '../errors.js';
import { inMebibytes, LIMITS } from '../limits.js';
import { compose, type Fault, KEEP_DATA_IN_FILES } from './compose.js';
import { decimalCommaIn } from './decimal-comma.js';
import { type PlainText, type Position, plainText } from './plain-text.js';
import { findSlips } from './slips/outline.js';
import { Shape } from './slips/shape.js';
import { lineStart, remedyFor } from './slips/slip.js';

export interface Yaml extends PlainText {
  readonly document: Document;
  readonly value: unknown;
  readonly warnings: readonly string[];
  /** For text that has proved wrong: the slip in its layout, if it has one. */
  slip(): ModelError | undefined;
}

const WRITE_OUT = 'Use parameters in place of the YAML aliases.';
const COMMA_REMEDY = 'Write decimals with a point, or put a space after a comma that separates.';

const startOf = (node: unknown): number => (isNode(node) && node.range?.[0]) || 0;

const QUOTE_IT = 'Remove it, or put the whole value in quotes if it is text.';

/** For what is no slip of layout. The library's own messages are for those who know YAML's grammar. */
const CAUSES: Partial<Record<ErrorCode, [reason: string, remedy: string]>> = {
  BAD_DQ_ESCAPE: ['a backslash has a meaning of its own in double quotes', 'Write a path with /, or in single quotes.'],
  BAD_SCALAR_START: ['a value cannot start with this character', QUOTE_IT],
  TAG_RESOLVE_FAILED: ['a value cannot start with !', QUOTE_IT],
  BAD_ALIAS: ['a value cannot start with this * or &', QUOTE_IT],
  BAD_DIRECTIVE: ['a line cannot start with %', 'Start a comment with #.'],
  KEY_OVER_1024_CHARS: ['this name is too long', 'Shorten it.'],
};

const BARS = [
  'a value cannot start with | or >, which announce text on the lines below',
  'Write a modulus as abs(u), and put other such text in quotes.',
] as const;

function explain({ code, pos }: YAMLError, text: string, fault: Fault, slip: Yaml['slip']): ModelError {
  // A tab can make YAML stumble on the line before it.
  const start = lineStart(text, pos[0]);
  const [tabbed] = /^(?:.*\n)?? *\t(?=[ \t]*[^\s#])/.exec(text.slice(start)) ?? [];
  const isJson = /^\s*\{/.test(text);
  if (code === 'TAB_AS_INDENT' || (tabbed && !isJson)) {
    const offset = tabbed ? start + tabbed.length - 1 : pos[0];
    return fault(offset, 'this line is indented with a tab, which YAML does not allow', 'Indent with spaces.');
  }
  const slashes = /^ *\/[/*]/m.exec(text);
  if (slashes) return fault(slashes.index, 'YAML and JSON have no comments of this kind', 'Start a comment with #.');
  if (text[pos[0]] === '#') return fault(pos[0], 'this comment has no space before its #', 'Put one there.');
  const header = /[:-] +[|>]/.exec(text.slice(start, pos[0] + 2));
  if (header) return fault(start + header.index + header[0].length - 1, ...BARS);
  const [reason, remedy] = CAUSES[code] ?? [
    'the layout of the model cannot be followed from here on',
    'Write each entry as "name: value", in line with its neighbours, and close each bracket and quote.',
  ];
  return slip() ?? fault(pos[0], reason, remedy);
}

function checkKeys({ items }: YAMLMap, fault: Fault): void {
  const seen = new Set<string>();
  for (const { key } of items) {
    if (!isScalar(key)) throw fault(startOf(key), 'this cannot be a key', 'Write a name, a colon and a value.');
    const name = String(key.value);
    if (seen.has(name)) {
      const remedy = 'Keep one of the two; give several conditions or equations as a list.';
      throw fault(startOf(key), `keys must be unique, and "${name}" is given twice`, remedy);
    }
    seen.add(name);
  }
}

/** Calls `check` on each collection, and refuses aliases that would be too large once written out. */
function walk(root: unknown, check: (node: Node) => void, fault: Fault): void {
  const anchoredSizes = new Map<string, number>();
  let aliases = 0;
  const sizeOf = (node: unknown): number => {
    if (isPair(node)) return sizeOf(node.key) + sizeOf(node.value);
    if (isAlias(node)) {
      if (++aliases > LIMITS.yamlAliases) {
        throw fault(startOf(node), `the model has over ${LIMITS.yamlAliases} YAML aliases`, WRITE_OUT);
      }
      const size = anchoredSizes.get(node.source);
      if (size !== undefined) return size;
      const remedy = 'Mark an earlier value with & and that name, or quote text that starts with *.';
      throw fault(startOf(node), `the YAML alias *${node.source} names no finished value`, remedy);
    }
    if (!isScalar(node) && !isCollection(node)) return 0;
    if (node.anchor) anchoredSizes.delete(node.anchor);
    check(node);
    let size = 1;
    if (isScalar(node)) size += String(node.value).length;
    else for (const item of node.items) size += sizeOf(item);
    if (aliases > 0 && size > LIMITS.modelBytes) {
      throw fault(startOf(node), `YAML aliases make this larger than ${inMebibytes(LIMITS.modelBytes)}`, WRITE_OUT);
    }
    if (node.anchor && !anchoredSizes.has(node.anchor)) anchoredSizes.set(node.anchor, size);
    return size;
  };
  sizeOf(root);
}

/** Reads one document. Throws a ModelError at the place that `placeOf` gives. `shape` helps to find its cause. */
export function readYaml(
  given: string,
  placeOf: (position?: Position) => Place,
  shape = (): Shape => new Shape(),
): Yaml {
  if (given.length > LIMITS.modelBytes) {
    const reason = `the text is longer than the limit of ${inMebibytes(LIMITS.modelBytes)}`;
    throw new ModelError(placeOf(), reason, KEEP_DATA_IN_FILES);
  }
  const { text, positionOf } = plainText(given);
  const fault: Fault = (offset, reason, remedy) => new ModelError(placeOf(positionOf(offset)), reason, remedy);
  const slip = (): ModelError | undefined => {
    const slips = findSlips(text, shape());
    return slips.length > 0 ? fault(slips[0].offset, slips[0].reason, remedyFor(text, slips)) : undefined;
  };
  const document = compose(text, fault);
  const [error] = [...document.errors, ...document.warnings];
  if (error) throw explain(error, text, fault, slip);

  const warnings: string[] = [];
  // Programs write JSON with no spaces, and never with a decimal comma.
  const isJson = /^\s*\{\s*"/.test(text);
  const check = (node: Node): void => {
    const comma = isCollection(node) && node.flow ? decimalCommaIn(node, text) : undefined;
    if (comma?.likely) throw fault(comma.offset, `"${comma.number}" looks like a decimal comma`, COMMA_REMEDY);
    if (comma && !isJson && warnings.length === 0) {
      const reason = `"${comma.number}" was read as two numbers, not as one with a decimal comma`;
      warnings.push(fault(comma.offset, reason, COMMA_REMEDY).message);
    }
    if (isMap(node)) checkKeys(node, (...cause) => slip() ?? fault(...cause));
  };
  walk(document.contents, check, fault);
  return { text, positionOf, document, warnings, slip, value: document.toJS({ maxAliasCount: -1 }) };
}
