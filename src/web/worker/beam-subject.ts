// A beam, for the page: its cross-section, its side view, and its measures along z.

import { type Box, triple } from '../../../kernels/space.js';
import type { BeamEngine } from '../../optics/run/engine.js';
import type { Journey } from '../../optics/run/journey.js';
import { describeMeasures, powerUnit, type Sample, seriesOf, sideViewOf } from '../../optics/run/result.js';
import { backendNotes } from '../../run/choose-backend.js';
import { formatValue, typeset } from '../format.js';
import type { Picture, Span } from '../protocol.js';
import { chart, curvesOf } from './charts.js';
import { shade } from './host-reader.js';
import type { Aspects, BackendFacts } from './subject.js';

const UNITS = { length: 'm', intensity: 'W/m²', real: '√W/m', imaginary: '√W/m', phase: 'rad' };
const SIDE_COLUMNS = 400;
/** Past this ratio of peaks each plane is shaded against its own: a focus would leave the rest of the path black. */
const WIDEST_CONTRAST = 8;
/** The cross-section closes in on the beam by halves, while it still holds this many radii and nodes. */
const CLOSE_UP = { radii: 3, nodes: 48 };

function focusOf({ stage, samples }: Journey): Box {
  const { axes, box, isRadial } = stage.reader.window;
  const { centroid, radius } = samples[samples.length - 1].measures;
  const reach = axes.map((_, at) => Math.abs(centroid[at]) + CLOSE_UP.radii * radius[at]);
  let share = 1;
  while (axes.every(({ to, points }, at) => (share * to) / 2 > reach[at] && (share * points) / 2 >= CLOSE_UP.nodes))
    share /= 2;
  const dropped = (slot: number): number => Math.floor(((box.to[slot] - box.from[slot]) * (1 - share)) / 2);
  return {
    from: triple((slot) => box.from[slot] + (isRadial ? 0 : dropped(slot))),
    to: triple((slot) => box.to[slot] - (isRadial ? 2 : 1) * dropped(slot)),
  };
}

async function sidePicture(samples: readonly Sample[], z: Span): Promise<Picture> {
  const { x, intensity } = sideViewOf(samples);
  const [rows, data] = [x.length, intensity.data as Float32Array];
  const image = new ImageData(SIDE_COLUMNS, rows);
  const peaks = samples.map(({ measures }) => measures.peakIntensity);
  const isByPlane = !(Math.max(...peaks) < WIDEST_CONTRAST * Math.min(...peaks));
  const high = isByPlane ? 1 : data.reduce((a, b) => Math.max(a, b)) || 1;
  const shading = { quantity: 'intensity', map: 'inferno', low: 0, high, peak: 0 } as const;
  for (let [column, before] = [0, 0]; column < SIDE_COLUMNS; column++) {
    const position = z.high * (column / (SIDE_COLUMNS - 1));
    if (position > samples[samples.length - 1].z * (1 + 1e-9)) break;
    while (samples[before + 1]?.z <= position) before++;
    const after = Math.min(before + 1, samples.length - 1);
    const share = after > before ? (position - samples[before].z) / (samples[after].z - samples[before].z) : 0;
    const line = x.map((_, row) => (1 - share) * data[before * rows + row] + share * data[after * rows + row]);
    const peak = (isByPlane && Math.max(...line)) || 1;
    for (let row = 0; row < rows; row++)
      shade(image.data, (rows - 1 - row) * SIDE_COLUMNS + column, line[row] / peak, shading);
  }
  return {
    ...{ title: isByPlane ? 'Side view, scaled by plane' : 'Side view', x: z },
    table: { label: 'intensity', unit: UNITS.intensity, x: samples.map((sample) => sample.z), y: x, values: data },
    y: { name: 'x', unit: UNITS.length, low: x[0], high: x[rows - 1] },
    colours: { name: '', unit: isByPlane ? undefined : UNITS.intensity, low: 0, high, map: shading.map },
    image: await createImageBitmap(image),
  };
}

export function beamSubject({ journey }: BeamEngine, backend: BackendFacts): Aspects {
  const { study, choice } = journey;
  return {
    facts: {
      ...backend,
      ...{ method: 'adi-rosenbrock', spaceOrder: study.spaceOrder, hasEqualSteps: true },
      axes: study.reader.window.axes.map(({ name, points, periodic }) => ({ name, points, periodic })),
      fields: [{ name: 'A', isComplex: true }],
      time: { name: 'z', unit: UNITS.length, from: 0, to: study.length },
      notes: backendNotes(choice),
    },
    grid() {
      const { field, reader } = journey.stage;
      const fields = [{ name: 'A', buffer: field, plane: 0, isComplex: true, box: reader.window.box }];
      return { axes: reader.window.axes, fields, integrated: [], stride: 1, focus: focusOf(journey), units: UNITS };
    },
    counts: () => ({ steps: journey.steps, rejected: 0 }),
    warnings: () => journey.warnings(journey.isDone),
    async plots(z) {
      const series = seriesOf(journey.samples);
      const isPlane = journey.stage.reader.window.axes.length > 1;
      const { z: plane, measures } = journey.samples[journey.samples.length - 1];
      const chartOf = (title: string, labels: Record<string, string>, unit?: string): Picture[] => {
        const curves = curvesOf(series, Object.keys(labels)).map((each) => ({
          ...each,
          label: labels[each.label],
          unit,
        }));
        return curves.length > 0 ? [chart(title, z, curves, 'positive')] : [];
      };
      const peak = `peak intensity ${formatValue(measures.peakIntensity, 6, UNITS.intensity)}`;
      return {
        measures: `At z = ${formatValue(plane, 5, z.unit)}: ${typeset(describeMeasures(measures))}, ${peak}`,
        sideView: { ...(await sidePicture(journey.samples, z)), where: isPlane ? 'y = 0' : undefined },
        charts: [
          ...chartOf(
            'Radius',
            isPlane ? { radiusX: 'radius x', radiusY: 'radius y' } : { radiusX: 'radius' },
            UNITS.length,
          ),
          ...chartOf('Power', { power: 'power' }, powerUnit(measures)),
          ...chartOf('Overlap', { overlap: 'overlap' }),
        ],
      };
    },
  };
}
