import { type Picture, type ReadBytes, type Upload, viewOf } from '../upload';

/** Gives the whole number that a tag holds, or the last one if it holds a list. */
type TagReader = (tag: number) => Promise<number | undefined>;

const TAGS = {
  width: 256,
  height: 257,
  stripOffsets: 273,
  orientation: 274,
  stripLengths: 279,
  tileOffsets: 324,
  tileLengths: 325,
};
const BIG_TIFF = 43;
/** The bytes of a value by the number of its type. The others that matter here have four. */
const VALUE_SIZES: Readonly<Record<number, number>> = { 3: 2, 16: 8 };
const MOST_ENTRIES = 0xffff;

/** Opens the first directory of a TIFF file, or of an EXIF block, which has the same layout. */
async function openTags(read: ReadBytes): Promise<TagReader> {
  const header = viewOf(await read(0, 16));
  const isLittleEndian = header.getUint8(0) === 0x49;
  const numberAt = (view: DataView, at: number, size: number) => {
    if (size === 8) return Number(view.getBigUint64(at, isLittleEndian));
    return size === 4 ? view.getUint32(at, isLittleEndian) : view.getUint16(at, isLittleEndian);
  };
  const readNumber = async (at: number, size: number) => numberAt(viewOf(await read(at, size)), 0, size);

  // BigTIFF differs only in that its offsets and counts have eight bytes.
  const [word, countSize] = numberAt(header, 2, 2) === BIG_TIFF ? [8, 8] : [4, 2];
  const entrySize = 4 + 2 * word;
  const start = numberAt(header, word, word);
  const length = Math.min(await readNumber(start, countSize), MOST_ENTRIES) * entrySize;
  const entries = viewOf(await read(start + countSize, length));

  /** An entry has a tag, a type, a count, and then the values if they fit, or else their offset. */
  async function lastValue(entry: number): Promise<number> {
    const size = VALUE_SIZES[numberAt(entries, entry + 2, 2)] ?? 4;
    const last = (numberAt(entries, entry + 4, word) - 1) * size;
    const values = entry + 4 + word;
    if (last + size <= word) return numberAt(entries, values + last, size);
    return readNumber(numberAt(entries, values, word) + last, size);
  }

  return async (tag) => {
    for (let entry = 0; entry < length; entry += entrySize) {
      if (numberAt(entries, entry, 2) === tag) return lastValue(entry);
    }
    return undefined;
  };
}

/** Whether the picture is displayed on its side. A viewer ignores EXIF data that it cannot read, and so does this. */
export async function isTurnedByTags(read: ReadBytes): Promise<boolean> {
  const orientation = await openTags(read)
    .then((tags) => tags(TAGS.orientation))
    .catch(() => undefined);
  return orientation !== undefined && orientation >= 5 && orientation <= 8;
}

export async function readTiff(upload: Upload): Promise<Picture | undefined> {
  const read = upload.read.bind(upload);
  const tags = await openTags(read);
  // The picture lies in strips or in tiles. The file is whole if it holds the last of them.
  const start = (await tags(TAGS.stripOffsets)) ?? (await tags(TAGS.tileOffsets)) ?? Infinity;
  const length = (await tags(TAGS.stripLengths)) ?? (await tags(TAGS.tileLengths)) ?? 0;
  if (start + length > upload.size) return undefined;
  const [width = 0, height = 0] = [await tags(TAGS.width), await tags(TAGS.height)];
  return { width, height, isTurned: await isTurnedByTags(read) };
}
