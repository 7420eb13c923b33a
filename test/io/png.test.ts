import { expect, it, onTestFinished } from 'vitest';
import { encodePng } from '../../src/io/png.js';
import { decodePng } from './picture.js';

it.each([1, 256, 257, 600])('keeps every pixel of an image with %i colours', (colours) => {
  const pixels = Int32Array.from({ length: 600 }, (_, i) => (i % colours) * 27_961);
  const picture = decodePng(encodePng({ width: 30, height: 20, pixels }));
  expect([picture.width, picture.height]).toEqual([30, 20]);
  expect(pixels.map((_, i) => picture.at(i % 30, Math.floor(i / 30)))).toEqual(pixels);
});

it('keeps them where Node cannot lend its zlib', () => {
  const { getBuiltinModule } = process;
  onTestFinished(() => void Object.assign(process, { getBuiltinModule }));
  Object.assign(process, { getBuiltinModule: undefined });
  const picture = decodePng(encodePng({ width: 2, height: 1, pixels: Int32Array.of(0x123456, 0xabcdef) }));
  expect([picture.at(0, 0), picture.at(1, 0)]).toEqual([0x123456, 0xabcdef]);
});

it('starts with the signature and ends with the checksummed IEND chunk of the PNG standard', () => {
  const hex = Buffer.from(encodePng({ width: 1, height: 1, pixels: Int32Array.of(0) })).toString('hex');
  expect(hex).toMatch(/^89504e470d0a1a0a.*0000000049454e44ae426082$/);
});
