import type { TypeName } from '../file-types';
import type { Upload } from '../upload';

// Matroska and WebM files are trees of elements. Each begins with an id and a length, both of variable width.

const SEGMENT = 0x18538067;
const TRACKS = 0x1654ae6b;
const TRACK_ENTRY = 0xae;
const TRACK_TYPE = 0x83;
const CLUSTER = 0x1f43b675;
const [VIDEO, AUDIO] = [1, 2];
const MOST_ELEMENTS = 4096;

/** The zero bits at the start of a number's first byte tell how many more bytes it has. */
const widthOf = (first = 0) => Math.clz32(first) - 23;
const numberOf = (bytes: Iterable<number>) => [...bytes].reduce((sum, byte) => sum * 256 + byte, 0);

/** Enters the elements on the way to each track's type, steps over all others, and stops where the frames begin. */
async function trackTypes(upload: Upload): Promise<number[]> {
  const types: number[] = [];
  for (let at = 0, count = 0; at < upload.size && count < MOST_ELEMENTS; count += 1) {
    const header = await upload.read(at, 12);
    const idWidth = widthOf(header[0]);
    const lengthWidth = widthOf(header[idWidth]);
    const id = numberOf(header.subarray(0, idWidth));
    if (idWidth > 4 || lengthWidth > 8 || (id === CLUSTER && types.length > 0)) break;
    const [first = 0, ...rest] = header.subarray(idWidth, idWidth + lengthWidth);
    const length = numberOf([first & (0xff >> lengthWidth), ...rest]);
    at += idWidth + lengthWidth;
    if (id === TRACK_TYPE) types.push(numberOf(await upload.read(at, Math.min(length, 8))));
    if (![SEGMENT, TRACKS, TRACK_ENTRY].includes(id)) at += length;
  }
  return types;
}

export async function typeOfMatroska(upload: Upload, start: string): Promise<TypeName> {
  const types = await trackTypes(upload);
  const isAudio = types.includes(AUDIO) && !types.includes(VIDEO);
  if (start.slice(0, 256).includes('webm')) return isAudio ? 'webmAudio' : 'webm';
  return isAudio ? 'mka' : 'mkv';
}
