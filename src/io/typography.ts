// What papers and word processors put in place of plain characters.

/** Spaces of every width, as the inside of a character class. */
export const WIDE_SPACES = String.raw`\u00a0\u2000-\u200a\u202f\u205f\u3000`;
/** Marks of no width that only steer line breaks and writing direction. */
export const INVISIBLES = String.raw`\u200b\u200e\u200f\u202a-\u202e\u2060\u2061\u2066-\u2069\ufeff`;
export const DASHES = String.raw`\u2010-\u2015\u2212\ufe63`;
/** The thin or no-break space of 10 000. */
export const DIGIT_GROUP_SPACE = String.raw`(?<=\d)[\u00a0\u2009\u202f](?=\d{3}(?!\d))`;
export const SUPERSCRIPT = '[⁺⁻]?[⁰¹²³⁴-⁹]+';

const DASH = new RegExp(`[${DASHES}]`, 'g');

/** Dashes as -, and full-width characters as ASCII. Every character keeps its position. */
export function plainCharacters(text: string): string {
  return text.replace(DASH, '-').replace(/[\uff01-\uff5e]/g, (wide) => wide.normalize('NFKC'));
}

/** ⁻¹² as -12. */
export const fromSuperscript = (raised: string): string => plainCharacters(raised.normalize('NFKC'));

const DECIMAL = String.raw`(?:\d+(?:${DIGIT_GROUP_SPACE}\d+)*(?:\.(?:\d+(?:${DIGIT_GROUP_SPACE}\d+)*)?)?|\.\d+)`;
const POWER_OF_TEN = String.raw`(?:${DECIMAL}\s?[×·⋅]\s?10(?:${SUPERSCRIPT}|\^[-+]?\d+)|10${SUPERSCRIPT})(?![\d.⁰¹²³⁴-⁹]|\s?(?:\^|\*\*))`;

/** A number with no sign, in plain characters: 1.5e-6, 1.5×10⁻⁶, 10⁻⁶ or 10 000. */
export const NUMERAL = String.raw`${POWER_OF_TEN}|${DECIMAL}(?:[eE][-+]?\d+)?`;

/** The value of a NUMERAL. A power of ten moves the point, so 1.5×10⁻⁶ is exactly 1.5e-6. */
export function numeralValue(numeral: string): number {
  const withExponent = numeral
    .replace(/\s/g, '')
    .replace(/^10(?=[⁺⁻⁰¹²³⁴-⁹])/, '1e')
    .replace(/[×·⋅]10\^?/, 'e');
  return Number(fromSuperscript(withExponent));
}

const SIGNED_NUMERAL = new RegExp(`^([-+]?)(${NUMERAL})$`);

/** The value of text that is one number and nothing else. */
export function pastedNumber(text: string): number | undefined {
  const match = SIGNED_NUMERAL.exec(plainCharacters(text));
  return match ? (match[1] === '-' ? -1 : 1) * numeralValue(match[2]) : undefined;
}

/** Second forms of a letter: the micro sign, Greek variants, ligatures, and the italics of an equation editor. */
const LETTER_FORMS = /[µϐϑϕϰϱϵℎⅆ-ⅉ\ufb00-\ufb06\uff01-\uff5e\u{1d400}-\u{1d7ff}₀-₉]/gu;

/** One spelling for names that look alike: µ is μ, 𝑢 is u, n₀ is n0 and uₓₓ is u_xx. */
export function plainName(name: string): string {
  return name
    .replace(LETTER_FORMS, (letter) => letter.normalize('NFKC'))
    .replace(/_?([ₐ-ₜᵢ-ᵪⱼ]+)/g, (_, lowered: string) => `_${lowered.normalize('NFKC')}`)
    .normalize('NFC');
}
