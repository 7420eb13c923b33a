// Checks that what a model asks for can be held: its grid in memory, and its fields as files on any system.

import { formatNumber } from '../errors.js';
import { foldedName, isDeviceName } from '../io/file-names.js';
import { LIMITS } from '../limits.js';
import type { Axis } from './grid.js';
import type { Source } from './source.js';

export function checkGridSize(axes: readonly Axis[], source: Source): void {
  const nodes = axes.reduce((product, { points }) => product * points, 1);
  if (nodes <= LIMITS.gridNodes) return;
  const size = axes.map(({ points }) => points).join(' × ');
  const memory = `one field would take ${formatNumber((8 * nodes) / 2 ** 30, 3)} GiB of memory`;
  throw source.error(
    ['grid'],
    `${size} nodes are over the limit of ${LIMITS.gridNodes}: ${memory}`,
    'Use fewer points.',
  );
}

/** Each field is saved under its name, and a folder of results must survive a copy to Windows or macOS. */
export function checkFieldFiles(names: readonly string[], source: Source): void {
  if (names.length > LIMITS.fields) {
    throw source.error(['initial'], `there are over ${LIMITS.fields} fields`, 'Make their index an axis of the grid.');
  }
  const byFileName = new Map<string, string>();
  for (const name of names) {
    const refuse = (reason: string): never => {
      throw source.error(
        ['initial', name],
        reason,
        'Choose another name: each field is saved in a file named after it.',
      );
    };
    const folded = foldedName(name);
    const twin = byFileName.get(folded);
    if (twin) refuse(`"${name}" and "${twin}" differ only in case, and are one file name on Windows and macOS`);
    if (isDeviceName(name)) refuse(`"${name}" cannot be a file name on Windows`);
    if (new TextEncoder().encode(name).length > LIMITS.fieldNameBytes) {
      refuse(`the name is longer than ${LIMITS.fieldNameBytes} bytes`);
    }
    byFileName.set(folded, name);
  }
}
