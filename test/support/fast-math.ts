// Rewrites WGSL or GLSL as a fast-math compiler may. It also runs in a page.

/** Sums and products are multiplied out only up to these sizes. */
const MOST_TERMS = 8;
const MOST_FACTORS = 5;

/** A value is a polynomial: a map from products of atoms, which are code that cannot be seen into, to coefficients. */
const TIMES = '\n';
const atom = (code) => new Map([[code, 1]]);
const factorsOf = (term) => term.split(TIMES).filter(Boolean);
const scaled = (value, by) => new Map([...value].map(([term, coefficient]) => [term, by * coefficient]));

function collected(terms) {
  const value = new Map();
  for (const [term, coefficient] of terms) value.set(term, (value.get(term) ?? 0) + coefficient);
  return value;
}

function print(value) {
  const terms = [...value].map(([term, coefficient]) => {
    const size = Math.abs(coefficient) === 1 && term ? [] : [Math.abs(coefficient).toExponential()];
    return `${coefficient < 0 ? '-' : '+'} ${[...size, ...factorsOf(term)].join(' * ')}`;
  });
  const code = terms.join(' ').replace(/^\+ /, '');
  return /^[\w.]+$/.test(code) ? code : `(${code})`;
}

function product(a, b) {
  const terms = [...a].flatMap(([left, x]) =>
    [...b].map(([right, y]) => [[...factorsOf(left), ...factorsOf(right)].sort().join(TIMES), x * y]),
  );
  const isSmall = terms.length <= MOST_TERMS && terms.every(([term]) => factorsOf(term).length <= MOST_FACTORS);
  return isSmall ? collected(terms) : atom(`(${print(a)} * ${print(b)})`);
}

const TOKEN = /[\d.]+(?:e[+-]?\d+)?[fu]?|[a-z_][\w.]*(?:<[fu]32>)?(?:\[(?:[^[\]]|\[\d\])*\])*|<<|>>|[<>=!]=|\S/gi;

/** `known` holds the values of earlier variables, and `identities` the functions that return their argument. */
function parse(code, known, identities) {
  const tokens = code.match(TOKEN);
  const take = (...wanted) => wanted.includes(tokens[0]) && tokens.shift();
  const primary = () => {
    const token = tokens.shift();
    if (token === '-') return scaled(primary(), -1);
    if (token === '(') return enclosed()[0];
    if (/^\d.*[.ef]/.test(token)) return new Map([['', Number.parseFloat(token)]]);
    if (!take('(')) return known.get(token) ?? atom(token);
    const args = enclosed();
    return identities.includes(token) ? args[0] : atom(`${token}(${args.map(print).join(', ')})`);
  };
  const term = () => {
    let value = primary();
    for (let sign = take('*', '/'); sign; sign = take('*', '/'))
      value = product(value, sign === '*' ? primary() : atom(`(1.0 / ${print(primary())})`));
    return value;
  };
  const sum = () => {
    let value = term();
    for (let sign = take('+', '-'); sign; sign = take('+', '-'))
      value = collected([...value, ...scaled(term(), sign === '+' ? 1 : -1)]);
    return value;
  };
  const whole = () => {
    const parts = [sum()];
    while (tokens.length > 0 && !',)'.includes(tokens[0])) parts.push(atom(tokens.shift()), sum());
    return parts.length > 1
      ? atom(`(${parts.map((part, at) => (at % 2 ? [...part.keys()] : print(part))).join(' ')})`)
      : parts[0];
  };
  const enclosed = () => {
    const values = [whole()];
    while (tokens.shift() === ',') values.push(whole());
    return values;
  };
  return whole();
}

const IDENTITY =
  /(\w+)\((?:a: f32|float a)\)[^{]*\{ return (?:bitcast<f32>|uintBitsToFloat)\(+(?:bitcast<u32>|floatBitsToUint)\(a\)+;/g;
const ASSIGNMENT =
  /(let (v\d+) = |var (user_v\d+) : f32 = |float (user_(?:v|hoistSeq)\d+) ?= ?|result\[data_index\] = |kernelResultVec : \S+ = |kernelResult = )([^;]+);/g;

/** Multiplies out sums and products through the variables that hold them, and collects like terms. */
function reassociated(code) {
  const identities = [...code.matchAll(IDENTITY)].map(([, name]) => name);
  const known = new Map();
  return code.replace(ASSIGNMENT, (_, head, wgsl, onDawn, onWebGl, right) => {
    const value = parse(right, known, identities);
    const isPlain = value.size <= MOST_TERMS && [...value.keys()].every((term) => !term.includes('('));
    known.set(wgsl ?? onDawn ?? onWebGl, isPlain ? value : undefined);
    return `${head}${print(value)};`;
  });
}

/** Assumes that the bits of a float are those of a finite number, and lets a NaN compare and drop out as it likes. */
function assumingFinite(code) {
  const isWgsl = code.includes('@compute');
  const isNan = (name) => `((${isWgsl ? 'bitcast<u32>' : 'floatBitsToUint'}(${name}) << 1u) > 0xff000000u)`;
  const either = (name, other) =>
    isWgsl ? `select(${name}, ${other}, ${isNan(name)})` : `(${isNan(name)} ? ${other} : ${name})`;
  return code
    .replace(
      /\(\(?((?:bitcast<u32>|floatBitsToUint)\(\w+\))\)? & (0x7f\w+)\)/g,
      '(min($1 & 0x7fffffffu, 0x7f7fffffu) & $2)',
    )
    .replace(/\ba (<=?|==) b\b/g, `($& || ${isNan('a')} || ${isNan('b')})`)
    .replace(/\b(min|max)\((a|user_\w+), (b|user_term)\)/g, `$1(${either('$2', '$3')}, ${either('$3', '$2')})`);
}

export const fastMath = (code) => assumingFinite(reassociated(code));

/** The same on a shader stripped of its protection, as if the compiler knew that the uniform is zero. */
export const unprotectedFastMath = (code) =>
  fastMath(code.replace(/ \^ (launch\.zero|[\w<>]+\([\w.]*user_zero\))/g, ''));

/** All that `arithmeticFaults` can find. */
export const ALL_FAULTS = [
  'second differences lose accuracy',
  'sin loses accuracy',
  'exp loses accuracy or overflows early',
  'a comparison mistakes a NaN',
  'min or max drops a NaN',
  'exp drops a NaN',
  'a reduction misses a NaN',
];
