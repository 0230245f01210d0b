import type { TypeName } from '../file-types';
import { toByteText, type Upload } from '../upload';

const HEADER_SIZE = 10;
const HAS_FOOTER = 0x10;
const MOST_TAGS = 8;

/** An ID3 tag usually leads an MP3, but taggers also put one, cover and all, in front of FLAC and AAC. */
export async function typeAfterId3(upload: Upload): Promise<TypeName> {
  let at = 0;
  for (let count = 0; count < MOST_TAGS; count += 1) {
    const header = await upload.read(at, HEADER_SIZE);
    if (!toByteText(header).startsWith('ID3')) break;
    // The length has seven bits to a byte.
    const length = header.subarray(6).reduce((sum, byte) => sum * 128 + (byte & 0x7f), 0);
    at += length + HEADER_SIZE * (header[5]! & HAS_FOOTER ? 2 : 1);
  }
  const audio = toByteText(await upload.read(at, 4096)).replace(/^\0+/, '');
  if (audio.startsWith('fLaC')) return 'flac';
  return /^\xff[\xf0\xf1\xf8\xf9]/.test(audio) ? 'aac' : 'mp3';
}
