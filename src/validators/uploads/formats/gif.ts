import type { Upload } from '../upload';

const EXTENSION = 0x21;
const IMAGE = 0x2c;
const END = 0x3b;
const CHUNK_SIZE = 64 * 1024;

const paletteSize = (flags = 0) => (flags & 0x80 ? 3 << ((flags & 7) + 1) : 0);

/** Steps from block to block, since the end marker is a single byte that the pixels and a trailer may hold too. */
async function reachesEnd(upload: Upload, head: Uint8Array): Promise<boolean> {
  let at = 13 + paletteSize(head[10]);
  let hasImage = false;
  // The data of a block comes in pieces, each led by its length, until one of length 0.
  let isInData = false;
  while (at < upload.size) {
    const start = at;
    // Ten more bytes, for the header of an image that begins at the end of the chunk.
    const bytes = await upload.read(start, CHUNK_SIZE + 10);
    while (at - start < Math.min(bytes.length, CHUNK_SIZE)) {
      const byte = bytes[at - start]!;
      if (isInData) at += 1 + byte;
      else if (byte === EXTENSION) at += 2;
      else if (byte === IMAGE) at += 11 + paletteSize(bytes[at - start + 9]);
      else if (byte === 0) at += 1;
      else return byte === END && hasImage;
      hasImage ||= !isInData && byte === IMAGE;
      isInData = byte !== 0;
    }
  }
  return false;
}

export async function isWholeGif(upload: Upload, head: Uint8Array): Promise<boolean> {
  // Most files end in the marker, and need not be read.
  const tail = await upload.tail(1024);
  const last = tail.findLastIndex((byte) => ![0, 0x0a, 0x0d, 0x20].includes(byte));
  return (tail[last] === END && tail[last - 1] === 0) || reachesEnd(upload, head);
}
