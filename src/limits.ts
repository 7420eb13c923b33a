// The most that any input may ask for. Each is far above real use, and low enough for the refusal to be quick.
const MIB = 2 ** 20;

export const LIMITS = {
  frames: 1e6,
  sweepCases: 100_000,
  /** Of a model's text, and of its values once every alias is written out. */
  modelBytes: MIB,
  /** Keys, values, punctuation and runs of spaces. */
  yamlSymbols: 200_000,
  yamlAliases: 1000,
  /** Levels of keys and lists inside each other. */
  modelNesting: 32,
  keysInSection: 2000,
  fields: 500,
  /** With its suffix, a field's name must fit in the 255 bytes of a file name. */
  fieldNameBytes: 200,
  expressionSymbols: 2000,
  expressionNesting: 200,
  /** Operations that each need the last one's result, through parameters too. The stack must hold them. */
  operationChain: 500,
  /** Distinct operations in a model, with parameters and derivatives written out. */
  operations: 20_000,
  /** Operations passed through by all of a model's derivatives together. */
  differentiatedOperations: 100_000,
  gridNodes: 2 ** 32,
  npyBytes: 2000 * MIB,
  tableBytes: 256 * MIB,
  /** Lines of a text array, and cells on one line. */
  tableSide: 2 ** 22,
  arrayValues: 2 ** 28,
} as const;

export const inMebibytes = (bytes: number): string => `${Math.ceil(bytes / MIB)} MiB`;
