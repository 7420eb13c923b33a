// How the benchmarks give their results.
import { mkdirSync, writeFileSync } from 'node:fs';
import { drawSeries } from '../dist/src/io/plot/series.js';

/** @type {(values: number[]) => number} */
export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** @type {(name: string, ratio: number, target: { least?: number, most?: number }, detail?: string) => boolean} */
export function verdict(name, ratio, { least = 0, most = Number.POSITIVE_INFINITY }, detail = '') {
  const isMet = ratio >= least && ratio <= most;
  const target = least ? `at least ${least}` : `at most ${most}`;
  console.log(`  ${name.padEnd(52)}${ratio.toFixed(2).padStart(7)}  ${target}: ${isMet ? 'met' : 'MISSED'}  ${detail}`);
  return isMet;
}

/**
 * Writes out/NAME.png, on logarithmic axes.
 * @type {(name: string, title: string, panels: { heading?: string, x: string, y: string, series: import('../src/io/plot/series.js').Series[] }[]) => void}
 */
export function savePlot(name, title, panels) {
  const axis = (label) => ({ name: label, isLogarithmic: true });
  const withAxes = panels.map((panel) => ({ ...panel, x: axis(panel.x), y: axis(panel.y) }));
  mkdirSync('out', { recursive: true });
  writeFileSync(`out/${name}.png`, drawSeries(title, withAxes));
  console.log(`  The plot is in out/${name}.png.`);
}
