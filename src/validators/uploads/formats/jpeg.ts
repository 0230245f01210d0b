import { type Picture, toByteText, type Upload, viewOf } from '../upload';
import { isTurnedByTags } from './tiff';

const START_OF_SCAN = 0xda;
const APP1 = 0xe1;
const MOST_SEGMENTS = 4096;
const CHUNK_SIZE = 256 * 1024;

const isFrame = (marker: number) => marker >> 4 === 0xc && ![0xc4, 0xc8, 0xcc].includes(marker);

function hasEndMarker(bytes: Uint8Array): boolean {
  for (let at = bytes.indexOf(0xd9, 1); at >= 0; at = bytes.indexOf(0xd9, at + 1))
    if (bytes[at - 1] === 0xff) return true;
  return false;
}

/** Phones append depth maps and videos, so an end marker that is not at the very end has to be looked for. */
async function hasEnd(upload: Upload, scanStart: number): Promise<boolean> {
  if (upload.size - 2 > scanStart && hasEndMarker(await upload.tail(2))) return true;
  for (let at = scanStart; at < upload.size; at += CHUNK_SIZE) {
    if (hasEndMarker(await upload.read(at, CHUNK_SIZE + 1))) return true;
  }
  return false;
}

/** Steps over the segments, since those of a thumbnail or a colour profile can fill megabytes before the frame. */
export async function readJpeg(upload: Upload): Promise<Picture | undefined> {
  let size: { width: number; height: number } | undefined;
  let isTurned: boolean | undefined;
  for (let at = 2, count = 0; count < MOST_SEGMENTS; count += 1) {
    const bytes = await upload.read(at, 10);
    const segment = viewOf(bytes);
    const marker = segment.getUint8(1);
    if (segment.getUint8(0) !== 0xff || marker === 0xff) {
      // Fill and stray bytes between segments, which decoders skip too.
      at += 1;
      continue;
    }
    if (marker === START_OF_SCAN) return size && (await hasEnd(upload, at)) ? { ...size, isTurned } : undefined;
    if (isFrame(marker)) size = { height: segment.getUint16(5), width: segment.getUint16(7) };
    if (marker === APP1 && toByteText(bytes).startsWith('Exif', 4)) {
      const exif = at + 10;
      isTurned ??= await isTurnedByTags((start, length) => upload.read(exif + start, length));
    }
    at += 2 + segment.getUint16(2);
  }
  return undefined;
}
