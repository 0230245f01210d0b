import { toByteText, type Upload, viewOf } from '../upload';

// MP4, QuickTime, HEIC and AVIF files are trees of boxes. Each box begins with its length and a type of four letters.

/** A range of the file, without the header of the box that it belongs to. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

export interface Box extends Span {
  readonly type: string;
}

const MOST_BOXES = 4096;
const LONGEST_CONTENT = 1024 * 1024;

/** Reads only the headers. The last box may claim to end after its parent, if the file is cut short or has a trailer. */
export async function boxesIn(upload: Upload, parent: Span = { start: 0, end: upload.size }): Promise<Box[]> {
  const boxes: Box[] = [];
  const limit = Math.min(parent.end, upload.size);
  for (let at = parent.start; at + 8 <= limit && boxes.length < MOST_BOXES;) {
    const header = await upload.read(at, 16);
    // 1 announces a length of 64 bits, and 0 means all that is left.
    const stated = viewOf(header).getUint32(0);
    const isLong = stated === 1 && header.length === 16;
    const start = at + (isLong ? 16 : 8);
    const end = stated === 0 ? limit : at + (isLong ? Number(viewOf(header).getBigUint64(8)) : stated);
    if (end < start) break;
    boxes.push({ type: toByteText(header.subarray(4, 8)), start, end });
    at = end;
  }
  return boxes;
}

export function ofType(boxes: readonly Box[], type: string): Box | undefined {
  return boxes.find((box) => box.type === type);
}

/** The box that a path of types leads to. */
export async function descend(upload: Upload, from: Box | undefined, ...path: string[]): Promise<Box | undefined> {
  let box = from;
  for (const type of path) box &&= ofType(await boxesIn(upload, box), type);
  return box;
}

/** The content of a box, up to a megabyte. That of a missing box is empty. */
export async function contentOf(upload: Upload, box: Span | undefined): Promise<Uint8Array> {
  return box ? upload.read(box.start, Math.min(box.end - box.start, LONGEST_CONTENT)) : new Uint8Array();
}

/** The tracks of a movie or an animation. `kind` is `vide` for video, `soun` for sound and `pict` for pictures. */
export async function tracksOf(upload: Upload, top: readonly Box[]): Promise<{ track: Box; kind: string }[]> {
  const movie = ofType(top, 'moov');
  const tracks = (movie ? await boxesIn(upload, movie) : []).filter(({ type }) => type === 'trak').slice(0, 64);
  const described = [];
  for (const track of tracks) {
    const handler = await contentOf(upload, await descend(upload, track, 'mdia', 'hdlr'));
    described.push({ track, kind: toByteText(handler.subarray(8, 12)) });
  }
  return described;
}
