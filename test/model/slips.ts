// The slips that can be made on a line of a model, and a reader who does what an error says.
import { readdirSync, readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { ModelError } from '../../src/errors.js';
import { readProblem } from '../../src/model/problem.js';
import { parseModel, sourceOf } from '../../src/model/source.js';
import { readStudy } from '../../src/optics/model/study.js';
import { isBeamModel } from '../../src/run/simulation.js';

export const BUILT_IN = readdirSync('problems').map((file) => readFileSync(`problems/${file}`, 'utf8'));

export const JARGON =
  /implicit|flow (?:map|seq|coll)|mapping|block (?:seq|coll|scalar)|sequence|scalar|token|expected (?:object|string|record)|invalid input|keys with values|not valid YAML|cannot be followed/i;

/** The error that reading `text` gives, if any. */
export async function faultIn(text: string): Promise<ModelError | undefined> {
  try {
    const model = parseModel(text);
    if (isBeamModel(model)) {
      // A source is read only as its run starts.
      const { reader } = await readStudy(model);
      const { source } = model.beam;
      if (source?.type === 'mode' && source.index) reader.profile(source.index, ['beam', 'source', 'index']);
    } else await readProblem(model);
    return undefined;
  } catch (error) {
    if (error instanceof ModelError) return error;
    throw error;
  }
}

/** `text` with the line of `error` rewritten or indented as its remedy says. */
export function followed(text: string, { place, remedy }: Pick<ModelError, 'place' | 'remedy'>): string {
  const lines = text.split('\n');
  const at = (place.line as number) - 1;
  const [, quoted, ticked] = /^Write (?:"(.*?)"|`(.*?)`)(?:\.$|\. | if )/.exec(remedy) ?? [];
  const [indents, count = '0'] = /[Ii]ndent it by (\d+) space|^Remove the spaces before it/.exec(remedy) ?? [];
  if (quoted ?? ticked) lines[at] = lines[at].replace(/\S.*/, () => quoted ?? ticked);
  else if (indents) lines[at] = ' '.repeat(Number(count)) + lines[at].trimStart();
  return lines.join('\n');
}

/** Each puts a string in place of one match of a pattern. */
const SLIPS: Record<string, [RegExp, string]> = {
  '= for a colon': [/:(?= |$)/g, ' ='],
  'no space after a colon': [/(?<!"): /g, ':'],
  'no colon': [/:(?= |$)/g, ''],
  'no closing bracket': [/(?<=\S) ?[}\]]/g, ''],
  'no closing quote': [/(?<=[^\s[])"/g, ''],
  'no opening quote': [/(?<=[\s[])"/g, ''],
  'no comma': [/(?<!description.*|(?:if|max|diff)\(.*),/g, ''],
  'a stray space': [/^(?= *\S)/g, ' '],
  'a missing space': [/^ /g, ''],
  'no space after a dash': [/(?<=^ *)- (?=.*[=:])/g, '-'],
};

interface Slipped {
  readonly kind: string;
  readonly given: string;
  readonly line: number;
  readonly text: string;
}

/** Every slip at every place of `text` where it can be made. */
export function slipsOf(text: string): Slipped[] {
  const lines = text.split('\n');
  return lines.flatMap((line, at) => {
    const content = line.replace(/(?:^| +)#.*/, '');
    return Object.entries(SLIPS).flatMap(([kind, [pattern, put]]) =>
      [...content.matchAll(pattern)].map(({ 0: cut, index }) => ({
        kind,
        given: text,
        line: at + 1,
        text: lines.with(at, line.slice(0, index) + put + line.slice(index + cut.length)).join('\n'),
      })),
    );
  });
}

/** What a model says, whatever the spaces in its expressions. */
const meaning = (text: string): string => JSON.stringify(parseModel(text)).replace(/\\n| /g, '');

function warningIn(text: string): Pick<ModelError, 'place' | 'remedy' | 'message'> | undefined {
  const [message, line, remedy] = /^line (\d+).*?\. (Write .*)/.exec(sourceOf(parseModel(text)).warnings[0]) ?? [];
  return message ? { place: { key: '', line: Number(line) }, remedy, message } : undefined;
}

/** A slip changes nothing, or else is reported on its line, with a remedy that undoes it. */
export async function expectFoundAndMended({ kind, given, text, line }: Slipped): Promise<void> {
  const report = (await faultIn(text)) ?? warningIn(text);
  if (report) {
    expect(report.message).not.toMatch(JARGON);
    expect(report.place.line, `${kind}: ${report.message}`).toBe(line);
  }
  expect(meaning(report ? followed(text, report) : text)).toBe(meaning(given));
}
