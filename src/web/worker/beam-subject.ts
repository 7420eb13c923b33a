// A beam, for the page: its cross-section, its side view, and its measures along z.
import { type Box, triple } from '../../../kernels/space.js';
import type { BeamEngine } from '../../optics/run/engine.js';
import type { Journey } from '../../optics/run/journey.js';
import { type Sample, seriesOf, sideViewOf } from '../../optics/run/result.js';
import type { Picture, Span } from '../protocol.js';
import { chart, curvesOf } from './charts.js';
import { shade } from './host-reader.js';
import type { Aspects, BackendFacts } from './subject.js';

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
  const values = new Float32Array(SIDE_COLUMNS * rows).fill(Number.NaN);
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
    for (let row = 0; row < rows; row++) {
      const pixel = (rows - 1 - row) * SIDE_COLUMNS + column;
      values[pixel] = line[row];
      shade(image.data, pixel, line[row] / peak, shading);
    }
  }
  return {
    ...{ title: isByPlane ? 'Side view, scaled by plane' : 'Side view', x: z, values },
    y: { name: 'x, m', low: x[0], high: x[rows - 1] },
    colours: { name: '', low: 0, high, map: shading.map },
    image: await createImageBitmap(image),
  };
}

export function beamSubject({ journey }: BeamEngine, backend: BackendFacts): Aspects {
  const { study, choice } = journey;
  return {
    facts: {
      ...backend,
      ...{ method: 'adi-rosenbrock', spaceOrder: study.spaceOrder, isBeam: true, hasEqualSteps: true },
      axes: study.reader.window.axes.map(({ name, points, periodic }) => ({ name, points, periodic })),
      fields: [{ name: 'A', isComplex: true }],
      time: { name: 'z', from: 0, to: study.length },
      notes: choice.reason ? [`The back end is ${choice.name}, since ${choice.reason}.`] : [],
    },
    grid() {
      const { field, reader } = journey.stage;
      const fields = [{ name: 'A', buffer: field, plane: 0, isComplex: true, box: reader.window.box }];
      return { axes: reader.window.axes, fields, integrated: [], focus: focusOf(journey), unit: ', m' };
    },
    counts: () => ({ steps: journey.steps, rejected: 0 }),
    warnings: () => journey.warnings(journey.isDone),
    async plots(z) {
      const series = seriesOf(journey.samples);
      const isPlane = journey.stage.reader.window.axes.length > 1;
      const chartOf = (title: string, labels: Record<string, string>): Picture[] => {
        const curves = curvesOf(series, Object.keys(labels)).map((each) => ({ ...each, label: labels[each.label] }));
        return curves.length > 0 ? [chart(title, z, curves, 'positive')] : [];
      };
      return {
        sideView: await sidePicture(journey.samples, z),
        charts: [
          ...chartOf('Radius, m', isPlane ? { radiusX: 'x', radiusY: 'y' } : { radiusX: '' }),
          ...chartOf('Power', { power: '' }),
          ...chartOf('Overlap', { overlap: '' }),
        ],
      };
    },
  };
}
