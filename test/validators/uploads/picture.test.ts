import { check } from '../support';
import { bigEndian, box, brand, bytes, fixture, littleEndian, track, zeros } from './bytes';

const codeOf = async (options, ...content) => (await check('image', options, new File(content, 'a'))).code;
const exactly = (width, height) => ({ minWidth: width, maxWidth: width, minHeight: height, maxHeight: height });

describe('HEIC', () => {
  const stored = (width, height) => box('ispe', zeros(4), bigEndian(width), bigEndian(height));
  const cropped = (width, height) => box('clap', ...[width * 2, 2, height, 1, 0, 1, 0, 1].map((n) => bigEndian(n)));
  const turned = (quarters) => box('irot', [quarters]);

  /** Item 1 is a large, turned tile. Item 2 is the picture, with these properties. */
  function meta(properties, { isWide = false } = {}) {
    const [idSize, indexSize, version] = isWide ? [4, 2, '\x01\0\0\x01'] : [2, 1, zeros(4)];
    const essential = (index) => bigEndian(index + (isWide ? 0x8000 : 0x80), indexSize);
    const entry = (item, indexes) => bytes(bigEndian(item, idSize), [indexes.length], ...indexes.map(essential));
    const own = properties.map((_, index) => index + 3);
    const ipma = box('ipma', version, bigEndian(2), entry(1, [1, 2]), entry(2, own));
    const iprp = box('iprp', box('ipco', stored(512, 512), turned(1), ...properties), ipma);
    return box('meta', zeros(4), box('pitm', version, bigEndian(2, idSize)), iprp);
  }
  const data = box('mdat', zeros(100));
  const plain = meta([stored(40, 20)]);

  test.each([
    ['its own size, not that of a tile', plain, 40, 20],
    ['wide item numbers', meta([stored(40, 20)], { isWide: true }), 40, 20],
    ['a crop', meta([stored(64, 64), cropped(39, 21)]), 39, 21],
    ['a crop and a quarter turn', meta([stored(64, 64), cropped(39, 21), turned(3)]), 21, 39],
    ['a half turn', meta([stored(40, 20), turned(2)]), 40, 20],
  ])('is measured by its primary picture: %s', async (_name, metaBox, width, height) => {
    expect(await codeOf(exactly(width, height), brand('heic'), metaBox, data)).toBe('valid');
  });

  test('may have its meta box after the data, which is not read', async () => {
    const longData = bytes(bigEndian(1), 'mdat', bigEndian(2 ** 22 + 16, 8), zeros(2 ** 22));
    const photo = new File([brand('heic'), longData, plain], 'a');
    const slice = jest.spyOn(photo, 'slice');
    expect((await check('image', exactly(40, 20), photo)).code).toBe('valid');
    expect(slice.mock.calls.reduce((sum, [start, end]) => sum + end! - start!, 0)).toBeLessThan(100_000);
  });

  test('may be a sequence without a still picture', async () => {
    const movie = box('moov', track('pict', { width: 40, height: 20 }));
    expect(await codeOf(exactly(40, 20), brand('msf1'), movie, data)).toBe('valid');
  });

  test.each([
    ['before', bytes(brand('heic'), plain, data)],
    ['after', bytes(brand('heic'), data, plain)],
  ])('with its meta box %s the data is no image once it is cut short', async (_name, photo) => {
    for (let length = 1; length < photo.length; length += 1) {
      expect([length, await codeOf({}, photo.subarray(0, length))]).toEqual([length, 'image.notImage']);
    }
  });
});

test.each([
  ['II', littleEndian],
  ['MM', bigEndian],
])('a BigTIFF in the byte order %s is measured, and must be whole', async (order, number) => {
  const entry = (tag, type, value) =>
    bytes(number(tag, 2), number(type, 2), number(1, 8), value, zeros(8 - value.length));
  const entries = [
    entry(256, 3, number(40, 2)),
    entry(257, 4, number(20, 4)),
    entry(273, 16, number(112, 8)),
    entry(279, 16, number(800, 8)),
  ];
  const tiff = bytes(order, number(43, 2), number(8, 2), zeros(2), number(16, 8), number(4, 8), ...entries, zeros(808));
  expect(await codeOf(exactly(40, 20), tiff)).toBe('valid');
  expect(await codeOf({}, tiff.subarray(0, -1))).toBe('image.notImage');
});

test("a bitmap with OS/2's short header is measured, and must be whole", async () => {
  const sizes = [40, 20, 1, 24].map((n) => littleEndian(n, 2));
  const bitmap = bytes('BM', littleEndian(2426), zeros(4), littleEndian(26), littleEndian(12), ...sizes, zeros(2400));
  expect(await codeOf(exactly(40, 20), bitmap)).toBe('valid');
  expect(await codeOf({}, bitmap.subarray(0, -1))).toBe('image.notImage');
});

test.each(['png', 'jpg', 'gif', 'webp', 'tiff', 'avif'])('a %s passes with trailing bytes', async (format) => {
  for (const trailer of ['\n', 'SEFT', 'a trailer of text', Buffer.alloc(200_000, 0x41)]) {
    expect(await codeOf(exactly(40, 20), fixture(`wide.${format}`), trailer)).toBe('valid');
  }
});

test('a long GIF with a trailer is followed to its end', async () => {
  const gif = fixture('wide.gif');
  const comment = bytes('\x21\xfe', ...Array(1000).fill(bytes([255], ';'.repeat(255))), [0]);
  expect(await codeOf({}, gif.subarray(0, -1), comment, ';SEFT')).toBe('valid');
  expect(await codeOf({}, gif.subarray(0, -1), comment.subarray(0, -1))).toBe('image.notImage');
});
