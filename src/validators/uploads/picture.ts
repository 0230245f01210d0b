import { unlessBroken } from './detect';
import type { TypeName } from './file-types';
import { readJpeg } from './jpeg';
import { decodeText, fromRootElement } from './text';
import { isTurnedByTags, openTags } from './tiff';
import { toByteText, type Upload, viewOf } from './upload';

/** The size of an image as it is stored. An SVG image need not have one. */
export interface Picture {
  readonly width?: number | undefined;
  readonly height?: number | undefined;
  /** Whether it is displayed on its side. */
  readonly isTurned?: boolean | undefined;
}

/** Answers with nothing, or throws a RangeError, for an image that is cut short. */
type Reader = (upload: Upload, head: Uint8Array) => Promise<Picture | undefined>;

const TRAILER_SIZE = 64 * 1024;
const MOST_BOXES = 1024;

function sizeInHeader(head: Uint8Array): Picture | undefined {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- loaded when first needed
  const { imageMeta } = require('image-meta') as typeof import('image-meta');
  try {
    const { width, height } = imageMeta(head);
    return width && height ? { width, height } : undefined;
  } catch {
    return undefined;
  }
}

function pictureIf(isWhole: boolean, head: Uint8Array, isTurned?: boolean): Picture | undefined {
  const size = isWhole ? sizeInHeader(head) : undefined;
  return size && { ...size, isTurned };
}

const readPng: Reader = async (upload, head) => {
  const exif = toByteText(head).split('IDAT', 1)[0]!.indexOf('eXIf');
  const isTurned = exif > 0 && (await isTurnedByTags((start, length) => upload.read(exif + 4 + start, length)));
  return pictureIf(toByteText(await upload.tail(TRAILER_SIZE)).includes('IEND\xaeB`\x82'), head, isTurned);
};

const readGif: Reader = async (upload, head) => {
  const tail = await upload.tail(1024);
  const last = tail.findLastIndex((byte) => ![0, 0x0a, 0x0d, 0x20].includes(byte));
  return pictureIf(tail[last] === 0x3b && tail[last - 1] === 0, head);
};

const readWebp: Reader = async (upload, head) => pictureIf(viewOf(head).getUint32(4, true) + 8 <= upload.size, head);

const readBmp: Reader = async (upload, head) => {
  const view = viewOf(head);
  // Some writers leave the stated length at zero, but uncompressed rows have a length that can be worked out.
  const rowSize =
    view.getUint32(30, true) === 0 ? Math.ceil((view.getUint16(28, true) * view.getInt32(18, true)) / 32) * 4 : 0;
  const end = view.getUint32(10, true) + rowSize * Math.abs(view.getInt32(22, true));
  return pictureIf(Math.max(end, view.getUint32(2, true)) <= upload.size, head);
};

const readIco: Reader = async (upload, head) => {
  const view = viewOf(head);
  const ends = Array.from({ length: view.getUint16(4, true) }, (_, index) => 6 + 16 * index).map(
    (entry) => view.getUint32(entry + 8, true) + view.getUint32(entry + 12, true),
  );
  return pictureIf(
    ends.every((end) => end <= upload.size),
    head,
  );
};

const readTiff: Reader = async (upload) => {
  const read = upload.read.bind(upload);
  const tags = await openTags(read);
  // The picture lies in strips or in tiles, each with an offset and a length.
  const start = (await tags(273)) ?? (await tags(324)) ?? Infinity;
  const length = (await tags(279)) ?? (await tags(325)) ?? 0;
  if (start + length > upload.size) return undefined;
  return { width: (await tags(256)) ?? 0, height: (await tags(257)) ?? 0, isTurned: await isTurnedByTags(read) };
};

/** HEIC and AVIF are a row of boxes that each state their length. */
const readHeif: Reader = async (upload, head) => {
  let end = 0;
  let hasData = false;
  for (let count = 0; end < upload.size && count < MOST_BOXES; count += 1) {
    const bytes = await upload.read(end, 16);
    const length = viewOf(bytes).getUint32(0);
    hasData ||= toByteText(bytes).startsWith('mdat', 4);
    end = length === 0 ? upload.size : end + (length === 1 ? Number(viewOf(bytes).getBigUint64(8)) : length);
  }
  const rotation = toByteText(head).indexOf('\0\0\0\x09irot');
  return pictureIf(hasData && end === upload.size, head, rotation > 0 && head[rotation + 8]! % 2 === 1);
};

const readSvg: Reader = async (upload, head) => {
  const [root = ''] = /^<[^>]*>/.exec(fromRootElement(decodeText(head)!)) ?? [];
  const tail = toByteText(await upload.tail(1024)).replaceAll('\0', '');
  if (!root.endsWith('/>') && !/<\/(?:\w+:)?svg\s*>/.test(tail)) return undefined;
  // The library looks for the root element only near the start, and wants single spaces in a view box.
  const attributes = root.match(/\s(?:width|height|viewBox)=(?:"[^"]{0,99}"|'[^']{0,99}')/g)?.slice(0, 3) ?? [];
  const element = `<svg${attributes.join('').replace(/[\s,]+/g, ' ')}>`;
  return sizeInHeader(new Uint8Array(new TextEncoder().encode(element))) ?? {};
};

const READERS: Partial<Record<TypeName, Reader>> = {
  png: readPng,
  jpg: readJpeg,
  gif: readGif,
  webp: readWebp,
  bmp: readBmp,
  ico: readIco,
  tiff: readTiff,
  heic: readHeif,
  avif: readHeif,
  svg: readSvg,
};

/** The size of an image as it is displayed. Nothing, if the file is no image or is cut short. */
export async function displayedSize(upload: Upload, type: TypeName): Promise<Picture | undefined> {
  const reader = READERS[type];
  const picture = reader && (await unlessBroken(reader(upload, await upload.head())));
  if (!picture || picture.width === 0 || picture.height === 0) return undefined;
  return picture.isTurned ? { width: picture.height, height: picture.width } : picture;
}
