import type { TypeName } from './file-types';
import { isWholeGif } from './formats/gif';
import { readHeif } from './formats/heif';
import { readJpeg } from './formats/jpeg';
import { isTurnedPng, isWholePng } from './formats/png';
import { decodeText, fromRootElement } from './formats/text';
import { readTiff } from './formats/tiff';
import { type Picture, toByteText, unlessBroken, type Upload, viewOf } from './upload';

/** Gives undefined, or throws a RangeError, for an image that is cut short. */
type Reader = (upload: Upload, head: Uint8Array) => Promise<Picture | undefined>;

const SVG_TAIL_SIZE = 64 * 1024;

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

const readPng: Reader = async (upload, head) =>
  pictureIf(await isWholePng(upload), head, await isTurnedPng(upload, head));

const readGif: Reader = async (upload, head) => pictureIf(await isWholeGif(upload, head), head);

const readWebp: Reader = async (upload, head) => pictureIf(viewOf(head).getUint32(4, true) + 8 <= upload.size, head);

const readBmp: Reader = async (upload, head) => {
  const view = viewOf(head);
  // The oldest header has 12 bytes, with sizes of 16 bits, which the library misreads.
  if (view.getUint32(14, true) === 12) {
    const [width, height] = [view.getUint16(18, true), view.getUint16(20, true)];
    const end = view.getUint32(10, true) + Math.ceil((view.getUint16(24, true) * width) / 32) * 4 * height;
    return end <= upload.size ? { width, height } : undefined;
  }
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

const readSvg: Reader = async (upload, head) => {
  const [root = ''] = /^<[^>]*>/.exec(fromRootElement(decodeText(head)!)) ?? [];
  const tail = toByteText(await upload.tail(SVG_TAIL_SIZE)).replaceAll('\0', '');
  if (!root.endsWith('/>') && !/<\/(?:\w+:)?svg\s*>/.test(tail)) return undefined;
  // The library looks for the root element only near the start, and wants single spaces in a view box.
  const attributes = root.match(/\s(?:width|height|viewBox)=(?:"[^"]{0,99}"|'[^']{0,99}')/gi)?.slice(0, 3) ?? [];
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
