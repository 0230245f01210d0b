import { type Picture, type Upload, viewOf } from '../upload';
import { type Box, boxesIn, contentOf, descend, ofType, tracksOf } from './boxes';

// A HEIC or AVIF file holds many items: tiles, thumbnails, depth maps. Its `meta` box, which may stand before or after
// the data, says which of them is the picture (`pitm`), lists all properties (`ipco`) and assigns them to items (`ipma`).

const ESSENTIAL_BOXES = ['meta', 'moov', 'mdat'];

/** The places in `ipco`, counted from 1, of the properties that an `ipma` box gives the item. */
function propertyIndexes(ipma: DataView, item: number): number[] {
  const idSize = ipma.getUint8(0) === 0 ? 2 : 4;
  const indexSize = ipma.getUint8(3) & 1 ? 2 : 1;
  // The top bit of an index only says whether a reader must understand the property.
  const indexAt = (at: number) => (indexSize === 2 ? ipma.getUint16(at) & 0x7fff : ipma.getUint8(at) & 0x7f);
  for (let at = 8; at < ipma.byteLength;) {
    const id = idSize === 2 ? ipma.getUint16(at) : ipma.getUint32(at);
    const length = ipma.getUint8(at + idSize);
    const first = at + idSize + 1;
    if (id === item) return Array.from({ length }, (_, place) => indexAt(first + place * indexSize));
    at = first + length * indexSize;
  }
  return [];
}

async function primaryProperties(upload: Upload, meta: Box): Promise<Box[]> {
  // Four bytes of version and flags come before its children.
  const children = await boxesIn(upload, { start: meta.start + 4, end: meta.end });
  const [pitm, iprp] = [ofType(children, 'pitm'), ofType(children, 'iprp')];
  if (!pitm || !iprp) return [];
  const primary = viewOf(await contentOf(upload, pitm));
  const item = primary.getUint8(0) === 0 ? primary.getUint16(4) : primary.getUint32(4);
  const lists = await boxesIn(upload, iprp);
  const ipco = ofType(lists, 'ipco');
  const properties = ipco ? await boxesIn(upload, ipco) : [];
  for (const ipma of lists.filter(({ type }) => type === 'ipma')) {
    const indexes = propertyIndexes(viewOf(await contentOf(upload, ipma)), item);
    if (indexes.length > 0) return indexes.flatMap((index) => properties[index - 1] ?? []);
  }
  return [];
}

/** Encoders pad a picture to whole blocks (`ispe`), and then crop (`clap`) and rotate (`irot`) it, in the listed order. */
async function primaryPicture(upload: Upload, meta: Box): Promise<Picture | undefined> {
  const properties = await primaryProperties(upload, meta);
  const ispe = ofType(properties, 'ispe');
  if (!ispe) return undefined;
  const stored = viewOf(await contentOf(upload, ispe));
  let [width, height] = [stored.getUint32(4), stored.getUint32(8)];
  for (const property of properties.filter(({ type }) => type === 'clap' || type === 'irot')) {
    const view = viewOf(await contentOf(upload, property));
    const cropped = (side: number, at: number) =>
      Math.min(side, Math.round(view.getUint32(at) / view.getUint32(at + 4)) || side);
    if (property.type === 'clap') [width, height] = [cropped(width, 0), cropped(height, 8)];
    else if (view.getUint8(0) % 2 === 1) [width, height] = [height, width];
  }
  return { width, height };
}

/** An animation or a burst need not have a still picture. */
async function firstTrack(upload: Upload, top: readonly Box[]): Promise<Picture | undefined> {
  const found = (await tracksOf(upload, top)).find(({ kind }) => kind === 'pict' || kind === 'vide');
  if (!found) return undefined;
  // The track's header ends in a matrix of 36 bytes, whose first number is 0 for a quarter turn, and the size.
  const header = viewOf((await contentOf(upload, await descend(upload, found.track, 'tkhd'))).subarray(-44));
  return { width: header.getUint16(36), height: header.getUint16(40), isTurned: header.getInt32(0) === 0 };
}

export async function readHeif(upload: Upload): Promise<Picture | undefined> {
  const top = await boxesIn(upload);
  // Any other box that runs past the end is a trailer, such as the one that Samsung's phones append.
  const isCutShort = top.some(({ type, end }) => end > upload.size && ESSENTIAL_BOXES.includes(type));
  if (isCutShort || !ofType(top, 'mdat')) return undefined;
  const meta = ofType(top, 'meta');
  return (meta && (await primaryPicture(upload, meta))) ?? firstTrack(upload, top);
}
