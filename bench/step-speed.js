// The complex Numerov step on 1024² nodes beside its peers, and how its cost holds up on other grids and data.
import { beamPeers, cpuBeam, heatedCube, own, timeInTurns } from './contenders.js';
import { largestGap } from './peers.js';
import { median, savePlot, verdict } from './report.js';

const POINTS = 1024;
const ROUNDS = 9;
const SIDES = [128, 256, 512, 1024, 2048, 4096];

/** The slower side, the faster, the target for their ratio, and how far their fields may differ. */
const COMPARISONS = [
  ['LAPACK', 'f64', { least: 10 }, 1e-12],
  ['f64', 'C', { most: 2.5 }, 1e-12],
  ['f64', 'two threads', { least: 1.6 }, 0],
  // Its differences are spectral, and its steps exact.
  ['scipy.fft', 'two threads', { least: 4 }, 1e-6],
  ['f64', 'f32', { least: 1.5 }, 1e-5],
  ['4096²', 'f64', { most: 1.5 }],
  ['heat on 256³', 'heat on 64³', { most: 1.5 }],
  ['a narrow beam', 'f64', { most: 1.2 }],
];

/** Longer implicit steps would soon spread the tails across the window. */
const NARROW = { initial: { A: 'exp(-400*(x^2 + y^2))' }, time: { name: 'z', to: 1e-6, steps: 1 } };

/** @type {(values: Float64Array) => number} */
const subnormalShare = (values) =>
  values.filter((value) => value && Math.abs(value) < 2 ** -1022).length / values.length;

/** @type {(scratch: string) => Promise<boolean>} false if a target is missed or the answers differ */
export async function stepSpeed(scratch) {
  console.log(`A complex Numerov step on ${POINTS}² nodes, in ns a node; medians of ${ROUNDS} rounds`);
  const alike = {
    ...beamPeers(scratch)(POINTS),
    f64: await own(cpuBeam(POINTS)),
    'two threads': await own(cpuBeam(POINTS, { threads: 2 })),
    f32: await own(cpuBeam(POINTS, { precision: 'f32' })),
  };
  const all = {
    ...alike,
    'a narrow beam': await own({ ...cpuBeam(POINTS), ...NARROW }),
    '4096²': await own(cpuBeam(4096)),
    'heat on 64³': await own(await heatedCube(64)),
    'heat on 256³': await own(await heatedCube(256)),
  };
  const fields = {};
  for (const [name, { values }] of Object.entries(alike)) fields[name] = await values();
  const times = await timeInTurns(all, ROUNDS);
  const underflowing = subnormalShare(await all['a narrow beam'].values());
  for (const { dispose } of Object.values(all)) dispose?.();
  const medians = Object.entries(times).map(([name, each]) => `${name} ${median(each).toFixed(1)}`);
  console.log(`  ${medians.join('; ')}`);

  const verdicts = COMPARISONS.filter(([first, second]) => all[first] && all[second]).map(
    ([first, second, target, allowed]) => {
      const ratios = times[first].map((time, round) => time / times[second][round]);
      const gap = allowed === undefined ? 0 : largestGap(fields[first], fields[second]);
      const range = `(${Math.min(...ratios).toFixed(2)} to ${Math.max(...ratios).toFixed(2)})`;
      const agreement = allowed === undefined ? '' : `; the fields differ by ${gap.toExponential(1)}`;
      return verdict(`${first} over ${second}`, median(ratios), target, range + agreement) && gap <= (allowed ?? 0);
    },
  );
  console.log(`  At the end, ${(100 * underflowing).toFixed(1)}% of the narrow beam's values are subnormal.`);
  return verdicts.every(Boolean) && underflowing > 0;
}

/** @type {(scratch: string) => Promise<boolean>} there is no target */
export async function stepAgainstSize(scratch) {
  console.log('The same step on other grids, in ns a node; medians of 3 rounds');
  const [peersOn, curves] = [beamPeers(scratch), {}];
  for (const side of SIDES) {
    const ours = { linesweep: await own(cpuBeam(side)), 'on two threads': await own(cpuBeam(side, { threads: 2 })) };
    for (const [name, times] of Object.entries(await timeInTurns({ ...ours, ...peersOn(side) }, 3)))
      curves[name] = [...(curves[name] ?? []), median(times)];
    for (const { dispose } of Object.values(ours)) dispose();
  }
  const row = (name, cells) => console.log(`  ${name.padEnd(16)}${cells.map((cell) => cell.padStart(8)).join('')}`);
  row(
    '',
    SIDES.map((side) => `${side}²`),
  );
  for (const [name, times] of Object.entries(curves))
    row(
      name,
      times.map((time) => time.toFixed(1)),
    );
  const series = Object.entries(curves).map(([label, y]) => ({ label, x: SIDES, y }));
  savePlot('sizes', 'A complex beam step in f64', [{ x: 'nodes a side', y: 'ns a node', series }]);
  return true;
}
