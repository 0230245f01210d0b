import { type ReadBytes, viewOf } from './upload';

/** The whole number under a tag of a TIFF directory. Of a list, the last. */
export type TagReader = (tag: number) => Promise<number | undefined>;

const ORIENTATION = 274;
const ENTRY_SIZE = 12;
const SHORT = 3;

/** Opens the first directory of a TIFF file, or of an EXIF block, which has the same layout. */
export async function openTags(read: ReadBytes): Promise<TagReader> {
  const header = viewOf(await read(0, 8));
  const isLittleEndian = header.getUint8(0) === 0x49;
  const start = header.getUint32(4, isLittleEndian);
  const count = viewOf(await read(start, 2)).getUint16(0, isLittleEndian);
  const entries = viewOf(await read(start + 2, count * ENTRY_SIZE));

  async function lastValue(entry: number): Promise<number> {
    const size = entries.getUint16(entry + 2, isLittleEndian) === SHORT ? 2 : 4;
    const last = (entries.getUint32(entry + 4, isLittleEndian) - 1) * size;
    const [view, at] =
      last < 4
        ? [entries, entry + 8 + last]
        : [viewOf(await read(entries.getUint32(entry + 8, isLittleEndian) + last, size)), 0];
    return size === 2 ? view.getUint16(at, isLittleEndian) : view.getUint32(at, isLittleEndian);
  }

  return async (tag) => {
    for (let entry = 0; entry < count * ENTRY_SIZE; entry += ENTRY_SIZE) {
      if (entries.getUint16(entry, isLittleEndian) === tag) return lastValue(entry);
    }
    return undefined;
  };
}

/** Whether the picture is displayed on its side. A viewer ignores EXIF data that it cannot read, and so does this. */
export async function isTurnedByTags(read: ReadBytes): Promise<boolean> {
  const orientation = await openTags(read)
    .then((tags) => tags(ORIENTATION))
    .catch(() => undefined);
  return orientation !== undefined && orientation >= 5 && orientation <= 8;
}
