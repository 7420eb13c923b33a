// A slip of the keyboard in the layout of a model, and how it is put to the user.

/** `cut` characters at `offset` give way to `put`. */
export interface Edit {
  readonly offset: number;
  readonly cut?: number;
  readonly put?: string;
}

export interface Slip {
  readonly offset: number;
  readonly reason: string;
  /** What mends it. The remedy then shows the line as it should be. */
  readonly edits?: readonly Edit[];
  /** Follows the mended line, if there is one. */
  readonly advice?: string;
}

const LONGEST_QUOTE = 200;

export function quote(text: string): string {
  const shown = text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text;
  return shown.includes('"') ? `\`${shown}\`` : `"${shown}"`;
}

export const replacing = (offset: number, cut: number, put: string, reason: string, advice?: string): Slip => ({
  offset,
  reason,
  edits: [{ offset, cut, put }],
  advice,
});

export const lineStart = (text: string, offset: number): number => text.slice(0, offset).lastIndexOf('\n') + 1;

export function lineEnd(text: string, offset: number): number {
  const end = text.indexOf('\n', offset);
  return end < 0 ? text.length : end;
}

/** The match of a sticky pattern at `offset`. */
export function matchAt(pattern: RegExp, text: string, offset: number): RegExpExecArray | undefined {
  pattern.lastIndex = offset;
  return pattern.exec(text) ?? undefined;
}

/** Where the line ends, short of its comment and the spaces before that. */
export function contentEnd(text: string, offset: number): number {
  const line = text.slice(offset, lineEnd(text, offset));
  const comment = line.search(/(?<!\S)#/);
  return offset + (comment < 0 ? line : line.slice(0, comment)).trimEnd().length;
}

/** The remedy for the first of `slips`. Its line is shown with the others in it mended too. */
export function remedyFor(text: string, slips: readonly Slip[]): string {
  const [{ offset, edits, advice = '' }] = slips;
  if (!edits) return advice;
  const [start, end] = [lineStart(text, offset), lineEnd(text, offset)];
  const inLine = slips.flatMap((slip) => slip.edits ?? []).filter((edit) => edit.offset >= start && edit.offset <= end);
  let [line, at] = ['', start];
  for (const { offset, cut = 0, put = '' } of inLine.sort((a, b) => a.offset - b.offset)) {
    line += text.slice(at, offset) + put;
    at = Math.max(at, offset + cut);
  }
  line += text.slice(at, contentEnd(text, at));
  const from = offset - start - LONGEST_QUOTE / 4;
  const shown = line.trim().length > LONGEST_QUOTE && from > 0 ? `…${line.slice(from)}` : line.trim();
  return `Write ${quote(shown)}. ${advice}`.trimEnd();
}
