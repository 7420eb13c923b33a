const PREFIXES = { f: -15, p: -12, n: -9, u: -6, µ: -6, μ: -6, m: -3, '': 0, k: 3, M: 6, G: 9, T: 12 };

/** Each unit as the power of ten that turns it into SI. Units only scale: dimensions are not checked. */
const DECADES = new Map<string, number>([
  ...['m', 's', 'rad', 'W', 'J', 'Hz'].flatMap((base) =>
    Object.entries(PREFIXES).map(([prefix, decade]): [string, number] => [prefix + base, decade]),
  ),
  ['cm', -2],
]);

export function isUnit(name: string): boolean {
  return DECADES.has(name) || name === 'deg';
}

/** `value` times a whole power of a unit. The decimal point is moved, so `1.55 um` is exactly `1.55e-6`. */
export function inUnit(value: number, unit: string, power: number): number {
  if (unit === 'deg') return value * (Math.PI / 180) ** power;
  const [digits, exponent] = value.toExponential().split('e');
  return Number(`${digits}e${Number(exponent) + power * (DECADES.get(unit) as number)}`);
}
