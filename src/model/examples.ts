// What to write for a key that is missing or empty.
import type { Path } from './source.js';

const AXIS = '{ from: 0, to: 1, points: 65 }';
const SOURCE = '{ type: gaussian, waist: 1 mm }';

export const addGrid = (axis = 'x'): string => `Add a grid, as in "grid: { ${axis}: ${AXIS} }".`;

/** By the end of a path, with * for any one step. The first that fits is taken. */
const EXAMPLES = Object.entries({
  'grid.*': AXIS,
  'parameters.*': '1',
  'initial.*': '0',
  'exact.*': '0',
  'boundary.*': 'u = 0',
  'equations.*': 'u_t = -u',
  'path.*': '{ type: space, length: 1 m }',
  grid: `{ x: ${AXIS} }`,
  parameters: '{ D: 1 }',
  equations: 'u_t = -u',
  initial: '{ u: 1 }',
  exact: '{ u: exp(-t) }',
  boundary: '{ all: u = 0 }',
  time: '{ to: 1 }',
  solver: '{ backend: cpu }',
  output: '{ frames: 10 }',
  from: '0',
  to: '1',
  points: '65',
  steps: '100',
  rtol: '1e-6',
  atol: '1e-9',
  stops: '[0.2, 0.5]',
  file: 'name.npy',
  beam: `{ wavelength: 1 um, window: 6 mm, source: ${SOURCE}, path: [{ type: space, length: 1 m }] }`,
  source: SOURCE,
  overlap: SOURCE,
  path: '[{ type: space, length: 1 m }]',
  wavelength: '1 um',
  window: '6 mm',
  waist: '1 mm',
  length: '1 m',
  focalLength: '500 mm',
  angle: '1 mrad',
  r0: '20 cm',
  value: 'exp(-(r/(1 mm))^2)',
}).map(([ending, example]) => ({ steps: ending.split('.'), example }));

/** A whole entry for `path`, such as `to: 1`. */
export function exampleFor(path: Path): string | undefined {
  const key = path.at(-1);
  if (key === 'boundary' && path[0] === 'beam') return undefined;
  const found = EXAMPLES.find(({ steps }) =>
    steps.every((step, at) => path.length >= steps.length && ['*', path.at(at - steps.length)].includes(step)),
  );
  return found && `${typeof key === 'number' ? '-' : `${key}:`} ${found.example}`;
}
