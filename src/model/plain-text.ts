// Undoes what a word processor or a web page does to the layout of YAML, and keeps track of where each character stood.
import { DASHES, DIGIT_GROUP_SPACE, INVISIBLES, WIDE_SPACES } from '../io/typography.js';

export interface Position {
  readonly line: number;
  readonly column: number;
}

export interface PlainText {
  readonly text: string;
  /** Where a character of `text` stood in the text as given. */
  positionOf(offset: number): Position;
}

const LINE_END = /\r\n?|[\v\f\x85\u2028\u2029]/g;
const INVISIBLE = new RegExp(`[${INVISIBLES}]`, 'g');
const WIDE_SPACE = new RegExp(`(?!${DIGIT_GROUP_SPACE})[${WIDE_SPACES}]`, 'g');
const BULLET = new RegExp(`^( *)[${DASHES}•][ \t]`);
const QUOTED =
  /(^|[:,[{]|- )( *)(?:"(?:[^"\\]|\\.)*"|'[^']*'|["“”„]([^"“”„]*)["“”]|['‘’‚]([^‘’‚]*)['‘’])(?=\s*(?:$|[:,\]}#]))/g;

/** Only quotes round a whole key or value are YAML's; the rest are part of the text. */
function straightenQuotes(line: string): string {
  if (!/[“”„‘’‚]/.test(line)) return line;
  return line.replace(QUOTED, (whole, before: string, spaces: string, double?: string, single?: string) => {
    const inside = double ?? single;
    if (inside === undefined) return whole;
    // Single quotes keep the backslashes of a Windows path.
    const quote = inside.includes("'") ? '"' : "'";
    return before + spaces + quote + inside + quote;
  });
}

function plainLines(lines: readonly string[]): string[] {
  let above = '';
  const lists = new Set<number>();
  return lines.map((given) => {
    if (/^```\w* *$/.test(given)) return `#${given.slice(1)}`;
    let line = given;
    // Anywhere but at the head of a list's item, a dash is a minus that goes on with the line above.
    const indent = Math.max(0, line.search(/[^ ]/));
    if (BULLET.test(line) && (/:(?:\s+#.*|\s*)$/.test(above) || lists.has(indent))) line = line.replace(BULLET, '$1- ');
    if (!/^\s*(?:#|$)/.test(line)) {
      above = line;
      for (const open of lists) if (open >= indent) lists.delete(open);
      if (line.startsWith('- ', indent)) lists.add(indent);
    }
    return straightenQuotes(line);
  });
}

export function plainText(given: string): PlainText {
  const lines = given
    .replace(/^\ufeff/, '')
    .replace(LINE_END, '\n')
    .split('\n');
  const text = plainLines(lines.map((line) => line.replace(INVISIBLE, '').replace(WIDE_SPACE, ' '))).join('\n');
  const positionOf = (offset: number): Position => {
    const before = text.slice(0, offset).split('\n');
    const original = lines[before.length - 1];
    // Only invisible marks change the length of a line.
    let length = before[before.length - 1].length;
    for (const { index } of original.matchAll(INVISIBLE)) if (index <= length) length++;
    return { line: before.length, column: [...original.slice(0, length)].length + 1 };
  };
  return { text, positionOf };
}
