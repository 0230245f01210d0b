import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { check, refusesOptions } from './support';

// Each fixture stores 40 × 20 pixels. The turned ones are displayed on their side.
const fixture = (name) => readFileSync(join(__dirname, 'fixtures', name));
const codeOf = async (options, ...content) => (await check('image', options, new File(content, 'a.svg'))).code;
const exactly = (width, height) => ({ minWidth: width, maxWidth: width, minHeight: height, maxHeight: height });

function bitmap() {
  const bytes = Buffer.alloc(54 + 40 * 20 * 3, 0x80).fill(0, 0, 54);
  bytes.write('BM');
  [
    [2, bytes.length],
    [10, 54],
    [14, 40],
    [18, 40],
    [22, 20],
    [26, 0x180001],
  ].forEach(([at, value]) => bytes.writeUInt32LE(value, at));
  return bytes;
}

function icon() {
  const header = Buffer.from([0, 0, 1, 0, 1, 0, 40, 20, 0, 0, 1, 0, 32, 0, 0, 0, 0, 0, 22, 0, 0, 0]);
  header.writeUInt32LE(fixture('wide.png').length, 14);
  return Buffer.concat([header, fixture('wide.png')]);
}

describe.each([
  ...['png', 'jpg', 'gif', 'webp', 'tiff', 'avif'].map((format) => [format, fixture(`wide.${format}`)] as const),
  ['bmp', bitmap()] as const,
  ['ico', icon()] as const,
])('%s', (format, bytes) => {
  test('is measured', async () => {
    expect(await codeOf(exactly(40, 20), bytes)).toBe('valid');
  });

  test('is no image once it is cut short anywhere', async () => {
    // A TIFF file ends in metadata that the picture does not need.
    const needed = format === 'tiff' ? bytes.readUInt32LE(4) : bytes.length;
    for (let length = needed - 1; length > 0; length -= 7) {
      expect([length, await codeOf({}, bytes.subarray(0, length))]).toEqual([length, 'image.notImage']);
    }
  });
});

test.each(['jpg', 'png', 'tiff', 'avif'])('a turned %s is measured as displayed', async (format) => {
  expect(await codeOf(exactly(20, 40), fixture(`turned.${format}`))).toBe('valid');
});

test.each([
  [{ minWidth: 41 }, 'image.underWidth'],
  [{ maxWidth: 39 }, 'image.overWidth'],
  [{ minHeight: 21 }, 'image.underHeight'],
  [{ maxHeight: 19 }, 'image.overHeight'],
  [{ maxSize: 1 }, 'image.tooBig'],
  [{ mimeTypes: 'image/gif' }, 'image.wrongMimeType'],
])('%p gives %s', async (options, code) => {
  expect(await codeOf(options, fixture('wide.png'))).toBe(code);
});

describe("a phone's photo", () => {
  const photo = fixture('turned.jpg');
  // A full-size segment that holds an end marker, as a thumbnail does.
  const segment = Buffer.concat([Buffer.from([0xff, 0xe2, 0xff, 0xff, 0xff, 0xd9]), Buffer.alloc(0xffff - 4)]);
  const start = [photo.subarray(0, 2), ...Array(20).fill(segment)];

  test('passes with a megabyte of metadata before it and a video after it', async () => {
    expect(await codeOf(exactly(20, 40), ...start, photo.subarray(2), Buffer.alloc(500_000, 1))).toBe('valid');
  });

  test("does not pass on the strength of its thumbnail's end", async () => {
    expect(await codeOf({}, ...start, photo.subarray(2, -10))).toBe('image.notImage');
  });
});

test('a bitmap that states no length is still found to be cut short', async () => {
  const bytes = bitmap().fill(0, 2, 6);
  expect([await codeOf({}, bytes), await codeOf({}, bytes.subarray(0, -1))]).toEqual(['valid', 'image.notImage']);
});

test.each([['<html></html>'], ['%PDF-1.4'], ['']])('%p is no image', async (content) => {
  expect(await codeOf({}, content)).toBe('image.notImage');
});

describe('SVG', () => {
  const svg = `<!-- ${'x'.repeat(2000)} -->\n<svg\n  viewBox="0, 0, 40, 20" stroke-width="3"><g/></svg>\n`;

  test('passes only where it is asked for by name', async () => {
    expect(await codeOf({ mimeTypes: 'image/*' }, svg)).toBe('image.notImage');
    expect(await codeOf({ extensions: 'svg', ...exactly(40, 20) }, svg)).toBe('valid');
    expect(await codeOf({ mimeTypes: 'image/svg+xml', maxWidth: 39 }, svg)).toBe('image.overWidth');
  });

  test('needs its end, but no size', async () => {
    expect(await codeOf({ extensions: 'svg' }, svg.slice(0, -4))).toBe('image.notImage');
    expect(await codeOf({ extensions: 'svg', minWidth: 10 }, '<svg/>')).toBe('valid');
  });
});

refusesOptions('image', [[{ minWidth: 2, maxWidth: 1 }, /minimum is above/]]);
