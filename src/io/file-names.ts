// Names that mean the same file on every system.

/** Equal for names that Windows or macOS takes for one: they ignore case, and macOS how a letter is composed. */
export const foldedName = (name: string): string =>
  name.normalize('NFD').toLowerCase().toUpperCase().toLowerCase().normalize('NFD');

/** On Windows these are devices, whatever extension follows. */
export const isDeviceName = (name: string): boolean => /^(?:con|prn|aux|nul|com\d|lpt\d)$/i.test(name);

/** `names`, with a substitute for each that cannot stand beside the `fixed` ones and those before it. */
export function portableNames(
  names: readonly string[],
  fixed: readonly string[],
  substitute: (name: string) => string,
): string[] {
  const [taken, wanted] = [new Set(fixed.map(foldedName)), names.map(foldedName)];
  return names.map((name) => {
    const isFree = (each: string): boolean =>
      !isDeviceName(each) && !taken.has(foldedName(each)) && (each === name || !wanted.includes(foldedName(each)));
    let chosen = isFree(name) ? name : substitute(name);
    while (!isFree(chosen)) chosen += '_';
    taken.add(foldedName(chosen));
    return chosen;
  });
}
