/** The names that an expression may use. */
export interface Vocabulary {
  readonly names: readonly string[];
  readonly fields: readonly string[];
  readonly time: string;
  /** The axes, and in a boundary condition the normal. */
  readonly axes: readonly string[];
}

export interface Hint {
  readonly reason: string;
  readonly remedy: string;
  /** The character that it is about. */
  readonly start: number;
}

/** The derivative of a field by its subscripts, and of anything else by diff. */
export const derivativeOf = (operand: string, directions: readonly string[], { fields }: Vocabulary): string =>
  fields.includes(operand) ? `${operand}_${directions.join('')}` : `diff(${operand}, ${directions.join(', ')})`;

export const didYouMean = (readings: readonly string[]): string =>
  `Did you mean ${[...new Set(readings)].map((reading) => `"${reading}"`).join(' or ')}?`;
