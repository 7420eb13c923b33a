// Frames as Zarr, VTK and animations.
import { deepStrictEqual } from 'node:assert';
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { inflateSync } from 'node:zlib';
import ndarray from 'ndarray';
import { expect, test } from 'vitest';
import { encodeAnimation } from '../../src/io/animation.js';
import { vtkFiles } from '../../src/io/vtk.js';
import { FrameStore } from '../../src/io/zarr.js';
import { metadataFor, ZarrArray } from '../../src/io/zarr-array.js';
import { emptyFolder } from '../support/command.js';
import { xarrayTest } from '../support/needs.js';
import { filesIn } from './support.js';

/** Node n holds n·time in `u`, and n·time − i·n in `ψ`. */
function frameAt(time, lengths, Floats = Float64Array) {
  const shape = Object.values(lengths);
  const length = shape.reduce((all, each) => all * each, 1);
  const plane = (slope) =>
    ndarray(
      Floats.from({ length }, (_, node) => slope * node),
      shape,
    );
  const coordinates = Object.entries(lengths).map(([name, points]) => [
    name,
    Float64Array.from({ length: points }, (_, at) => 1 + at / 2),
  ]);
  return {
    time,
    fields: { u: plane(time), ψ: { re: plane(time), im: plane(-1) } },
    coordinates: Object.fromEntries(coordinates),
  };
}

function storeOf(times, lengths, Floats) {
  const folder = join(emptyFolder(), 'frames.zarr');
  const store = FrameStore.create(folder, 't', frameAt(0, lengths, Floats));
  for (const time of times) store.append(frameAt(time, lengths, Floats));
  store.publish();
  return { folder, store };
}

const CHECK = `
import sys, numpy, xarray
for path in sys.argv[1:]:
    for data in xarray.open_zarr(path), xarray.open_dataset(path, engine='zarr', consolidated=False):
        nodes = numpy.arange(data.u[0].size).reshape(data.u.shape[1:])
        u = numpy.multiply.outer(data.t.values, nodes)
        assert (data.u.values == u).all() and (data['ψ'].values == u - 1j * nodes).all()
        assert all((data[axis].values == 1 + numpy.arange(data.sizes[axis]) / 2).all() for axis in data.u.dims[1:])
    print(*data.u.dims, *data.t.values, data.u.dtype, data['ψ'].dtype)
`;

xarrayTest('xarray opens the frames of 0 to 3 axes, with no warning', () => {
  const stores = [{}, { x: 1500 }, { y: 3, x: 4 }].map((lengths) => storeOf([0, 0.5, 1, 3], lengths));
  stores.push(storeOf([0, 2], { x: 30, y: 20, z: 25 }, Float32Array));
  // What has not been published must not show, even where its chunks have been written.
  for (const time of [5, 6, 7]) stores[1].store.append(frameAt(time, { x: 1500 }));
  const args = ['-c', CHECK, ...stores.map(({ folder }) => folder)];
  const { stdout, stderr } = spawnSync('/usr/bin/python3', args, { encoding: 'utf8' });
  expect([stderr, ...stdout.trim().split('\n')]).toEqual([
    '',
    ...['t', 't x', 't y x'].map((dimensions) => `${dimensions} 0.0 0.5 1.0 3.0 float64 complex128`),
    't x y z 0.0 2.0 float32 complex64',
  ]);
});

test('a store that is cut back is one that never held the later frames', () => {
  const { folder } = storeOf([0, 1, 2, 3, 4, 5, 6], { x: 1500 });
  const store = FrameStore.open(folder, 4);
  store.cutBack();
  expect(filesIn(folder)).toEqual(filesIn(storeOf([0, 1, 2, 3], { x: 1500 }).folder));
  store.append(frameAt(9, { x: 1500 }));
  deepStrictEqual(
    [store.at(3), store.at(4)],
    [3, 9].map((time) => frameAt(time, { x: 1500 })),
  );
  expect(() => FrameStore.open(folder, 5)).toThrow(/should hold 5 frames.*only 4/);
});

test('a large frame is cut into chunks along its first axis', () => {
  expect(metadataFor([5000, 4096], 2, 8).chunks).toEqual([1, 1000, 4096]);
  const folder = emptyFolder();
  const array = new ZarrArray(folder, { shape: [0, 5, 3], chunks: [1, 2, 3], dtype: '<c16' });
  const planes = Object.values(frameAt(2, { x: 5, y: 3 }).fields.ψ).map(({ data }) => data);
  array.append(planes);
  expect([readdirSync(folder), array.read(0)]).toEqual([['0.0.0', '0.1.0', '0.2.0'], planes]);
});

const joined = (chunks) => Buffer.concat(Array.from(chunks, (chunk) => Buffer.from(chunk)));

test.each([
  [{ x: 3, y: 2 }, '0 2 0 1 0 0', [0, 2, 4, 1, 3, 5]],
  [{ y: 2, x: 3 }, '0 2 0 1 0 0', [0, 1, 2, 3, 4, 5]],
  [{ z: 2, r: 3 }, '0 2 0 0 0 1', [0, 1, 2, 3, 4, 5]],
])('VTK has the axes %o the right way round', (lengths, extent, nodes) => {
  const files = vtkFiles(storeOf([0, 1], lengths).store);
  expect(`${joined(files.get('frames.pvd'))}`).toContain('<DataSet timestep="1" file="vtk/0001.vti"/>');
  const image = joined(files.get('vtk/0001.vti'));
  expect(`${image}`).toContain(`WholeExtent="${extent}"`);
  const start = image.indexOf('"raw">_') + 7;
  const offset = Number(/Name="ψ".*offset="(\d+)"/.exec(`${image}`)[1]);
  expect(nodes.map((_, at) => image.readDoubleLE(start + 8 + 8 * at))).toEqual(nodes);
  expect(nodes.map((_, at) => -image.readDoubleLE(start + offset + 16 + 16 * at))).toEqual(nodes);
});

test('an animation has one colour scale', () => {
  const file = joined(encodeAnimation(storeOf([1, 4], { x: 4, y: 4 }).store, 'u', 't'));
  const chunks = [];
  for (let at = 8; at < file.length; at += 12 + file.readUInt32BE(at))
    chunks.push([file.toString('latin1', at + 4, at + 8), file.subarray(at + 8, at + 8 + file.readUInt32BE(at))]);
  expect(chunks.map(([type]) => type)).toEqual(['IHDR', 'acTL', 'fcTL', 'IDAT', 'fcTL', 'fdAT', 'IEND']);
  const [width, height] = [0, 4].map((at) => chunks[0][1].readUInt32BE(at));
  const [early, late] = [inflateSync(chunks[3][1]), inflateSync(chunks[5][1].subarray(4))];
  // The colour bar and its labels are in the right-hand eighth, and the field is in the middle.
  const differs = (row, from, to) => {
    const [start, end] = [from, to].map((share) => row * (3 * width + 1) + Math.round(3 * width * share));
    return !early.subarray(start, end).equals(late.subarray(start, end));
  };
  const rows = Array.from({ length: height }, (_, row) => row);
  expect([rows.some((row) => differs(row, 7 / 8, 1)), differs(height >> 1, 0.4, 0.6)]).toEqual([false, true]);
});
