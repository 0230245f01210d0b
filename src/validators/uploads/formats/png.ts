import { toByteText, type Upload, viewOf } from '../upload';
import { isTurnedByTags } from './tiff';

const END = 'IEND\xaeB`\x82';
const TAIL_SIZE = 64 * 1024;
const MOST_CHUNKS = 100_000;

export async function isWholePng(upload: Upload): Promise<boolean> {
  if (toByteText(await upload.tail(TAIL_SIZE)).includes(END)) return true;
  // A longer trailer hides the end. Each chunk has its length, its type, its data and a checksum.
  for (let at = 8, count = 0; at + 12 <= upload.size && count < MOST_CHUNKS; count += 1) {
    const header = await upload.read(at, 12);
    if (toByteText(header).endsWith(END)) return true;
    at += 12 + viewOf(header).getUint32(0);
  }
  return false;
}

export async function isTurnedPng(upload: Upload, head: Uint8Array): Promise<boolean> {
  const exif = toByteText(head).split('IDAT', 1)[0]!.indexOf('eXIf');
  return exif > 0 && isTurnedByTags((start, length) => upload.read(exif + 4 + start, length));
}
