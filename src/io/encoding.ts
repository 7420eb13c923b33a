// Bytes to text, in the encodings that editors, shells and spreadsheets write.
import { FileError } from './file-error.js';

export interface DecodedText {
  readonly text: string;
  /** Why the encoding may have been mistaken. */
  readonly doubt?: string;
}

const SAVE_AS_UTF8 = 'Save it as UTF-8 text.';

/** Bytes 0x80 to 0x9f. Some releases of Node decode Windows-1252 as Latin-1, which loses its dashes and quotes. */
const WINDOWS_PUNCTUATION = '€\ufffd‚ƒ„…†‡ˆ‰Š‹Œ\ufffdŽ\ufffd\ufffd‘’“”•–—˜™š›œ\ufffdžŸ';

function decodeStrictly(bytes: Uint8Array, encoding: string): string | undefined {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch (error) {
    if (error instanceof TypeError) return undefined;
    throw error;
  }
}

function wideEncoding(bytes: Uint8Array): string | undefined {
  const mark = (bytes[0] << 8) | bytes[1];
  if (mark === 0xfffe) return 'utf-16le';
  if (mark === 0xfeff) return 'utf-16be';
  // With no mark, the zero half of each ASCII character shows the order.
  const head = bytes.subarray(0, 4096);
  const [even, odd] = [0, 1].map((parity) => head.filter((byte, at) => byte === 0 && at % 2 === parity).length);
  if (Math.max(even, odd) <= head.length / 8) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

function decodeWindows(bytes: Uint8Array): string {
  return new TextDecoder('windows-1252')
    .decode(bytes)
    .replace(/[\x80-\x9f]/g, (control) => WINDOWS_PUNCTUATION[control.charCodeAt(0) - 0x80]);
}

/** A file edited in two programs has lines in each encoding. */
function decodeMixed(bytes: Uint8Array): DecodedText {
  const pieces: string[] = [];
  let done = 0;
  for (let at = 0; at < bytes.length; at++) {
    if (bytes[at] < 0x80) continue;
    const lineEnd = bytes.indexOf(10, at);
    // Past a few thousand such lines the file is plainly in one encoding.
    at = lineEnd < 0 || pieces.length > 5000 ? bytes.length : lineEnd;
    const piece = bytes.subarray(done, at);
    pieces.push(decodeStrictly(piece, 'utf-8') ?? decodeWindows(piece));
    done = at;
  }
  const text = pieces.join('') + decodeWindows(bytes.subarray(done));
  // Western text has its accents and symbols one or two at a time; other code pages give runs of them.
  const [garbled] = /[\xc0-\xff][\xa1-\xff]{3,9}|\ufffd|[ƒ‚].[ƒ‚]./.exec(text) ?? [];
  const doubt =
    garbled && `the file is not UTF-8 and was read as Windows-1252, which gives "${garbled}". ${SAVE_AS_UTF8}`;
  return { text, doubt };
}

/** Reads UTF-8, UTF-16 or Windows-1252, and drops a byte-order mark. Throws FileError for what is not text. */
export function decodeText(bytes: Uint8Array): DecodedText {
  const wide = wideEncoding(bytes);
  const marked = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
  const text = decodeStrictly(bytes, wide ?? 'utf-8');
  if (wide && text === undefined) throw new FileError('the file is binary, or damaged UTF-16 text', SAVE_AS_UTF8);
  if (text === undefined ? bytes.includes(0) : text.includes('\0')) {
    throw new FileError('the file is binary, or text in an encoding such as UTF-32', SAVE_AS_UTF8);
  }
  return text === undefined ? decodeMixed(bytes.subarray(marked ? 3 : 0)) : { text };
}
