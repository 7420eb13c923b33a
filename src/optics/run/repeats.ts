// A long path has the same fault at many of its elements, and it is told once.

/** What is left of a warning without its numbers, their units and the positions on the path. */
const kindOf = (text: string): string => text.replace(/\d[\d.]*(e[-+]?\d+)?( [kmun]?m\b| steps?\b)?/g, '');

const placeOf = (text: string): string => text.slice(0, text.indexOf(': '));

/** One warning of each kind, for its first place. A place that is entered again keeps only its latest. */
export function withoutRepeats(warnings: readonly string[]): string[] {
  const kinds = new Map<string, Map<string, string>>();
  for (const text of warnings) kinds.set(kindOf(text), (kinds.get(kindOf(text)) ?? new Map()).set(placeOf(text), text));
  return [...kinds.values()].map((byPlace) => {
    const [[first], [, ...others]] = [[...byPlace.values()], [...byPlace.keys()]];
    if (others.length === 0) return first;
    const where =
      others.length > 3 ? `${others.slice(0, 2).join(', ')}, and so on to ${others.at(-1)}` : others.join(', ');
    return `${first} The like holds at ${others.length + 1} places in all: here and ${where}.`;
  });
}
