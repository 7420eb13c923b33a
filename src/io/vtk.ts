// VTK image files, one for each frame, and the index by which ParaView plays them.
import type { FloatArray } from '../../kernels/backend.js';
import { bytesOf, type Frame, type FrameSource, floats, planesOf } from './frame.js';

export const VTK_FOLDER = 'vtk';
export const VTK_INDEX = 'frames.pvd';

const NODES_AT_ONCE = 1 << 16;

/** One of VTK's three axes. `stride` is between its nodes in a field. */
interface Direction {
  readonly points: number;
  readonly origin: number;
  readonly spacing: number;
  readonly stride: number;
}

const encoded = (lines: readonly string[]): Uint8Array => new TextEncoder().encode(lines.join('\n'));

/** Axes named x, y or z keep that direction, and the others take those that are left, in order. */
function directionsOf(coordinates: Frame['coordinates']): Direction[] {
  const axes = Object.entries(coordinates).map(([name, values], at, all) => ({
    name,
    points: values.length,
    origin: values[0],
    spacing: (values[values.length - 1] - values[0]) / (values.length - 1),
    stride: all.slice(at + 1).reduce((nodes, [, later]) => nodes * later.length, 1),
  }));
  const names = ['x', 'y', 'z'];
  const others = axes.filter(({ name }) => !names.includes(name));
  const flat = { points: 1, origin: 0, spacing: 1, stride: 0 };
  return names.map((name) => axes.find((axis) => axis.name === name) ?? others.shift() ?? flat);
}

/** VTK's first axis varies fastest. The buffer is reused. */
function* reordered(planes: readonly FloatArray[], [x, y, z]: readonly Direction[]): Iterable<Uint8Array> {
  const chunk = floats(planes[0].BYTES_PER_ELEMENT, NODES_AT_ONCE * planes.length);
  let filled = 0;
  for (let line = 0; line < y.points * z.points; line++) {
    const start = (line % y.points) * y.stride + Math.floor(line / y.points) * z.stride;
    for (let i = 0; i < x.points; i++) {
      for (const plane of planes) chunk[filled++] = plane[start + i * x.stride];
      if (filled < chunk.length) continue;
      yield bytesOf(chunk);
      filled = 0;
    }
  }
  yield bytesOf(chunk.subarray(0, filled));
}

/** A complex field has two components, so ParaView offers its modulus too. */
function* encodeImage(frames: FrameSource, index: number): Iterable<Uint8Array> {
  const { time, fields, coordinates } = frames.at(index);
  const directions = directionsOf(coordinates);
  const listed = (of: (direction: Direction) => string | number): string => directions.map(of).join(' ');
  const extent = listed(({ points }) => `0 ${points - 1}`);
  const arrays = Object.entries(fields).map(([name, field]) => {
    const planes = planesOf(field).map(({ data }) => data);
    return { name, planes, bytes: planes.length * planes[0].byteLength };
  });
  const tags = arrays.map(({ name, planes }, at) => {
    const offset = arrays.slice(0, at).reduce((sum, { bytes }) => sum + 8 + bytes, 0);
    const parts = planes.length > 1 ? ' NumberOfComponents="2" ComponentName0="re" ComponentName1="im"' : '';
    const type = `Float${8 * planes[0].BYTES_PER_ELEMENT}`;
    return `<DataArray type="${type}" Name="${name}"${parts} format="appended" offset="${offset}"/>`;
  });
  yield encoded([
    '<?xml version="1.0"?>',
    '<VTKFile type="ImageData" version="1.0" byte_order="LittleEndian" header_type="UInt64">',
    `<ImageData WholeExtent="${extent}" Origin="${listed(({ origin }) => origin)}" Spacing="${listed(({ spacing }) => spacing)}">`,
    `<FieldData><DataArray type="Float64" Name="TimeValue" NumberOfTuples="1" format="ascii">${time}</DataArray></FieldData>`,
    `<Piece Extent="${extent}"><PointData Scalars="${arrays[0].name}">`,
    ...tags,
    '</PointData></Piece></ImageData>',
    '<AppendedData encoding="raw">_',
  ]);
  for (const { planes, bytes } of arrays) {
    yield bytesOf(BigUint64Array.of(BigInt(bytes)));
    yield* reordered(planes, directions);
  }
  yield encoded(['', '</AppendedData>', '</VTKFile>', '']);
}

/** By path. A frame is fetched only when its file is written. */
export function vtkFiles(frames: FrameSource): Map<string, Iterable<Uint8Array>> {
  const digits = Math.max(4, `${frames.length - 1}`.length);
  const paths = Array.from({ length: frames.length }, (_, at) => `${VTK_FOLDER}/${`${at}`.padStart(digits, '0')}.vti`);
  const index = encoded([
    '<?xml version="1.0"?>',
    '<VTKFile type="Collection" version="0.1"><Collection>',
    ...paths.map((path, at) => `<DataSet timestep="${frames.timeAt(at)}" file="${path}"/>`),
    '</Collection></VTKFile>',
    '',
  ]);
  return new Map([...paths.map((path, at) => [path, encodeImage(frames, at)] as const), [VTK_INDEX, [index]]]);
}
