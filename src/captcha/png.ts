// eslint-disable-next-line @typescript-eslint/no-require-imports -- loaded on first need
const zlib = () => require('node:zlib') as typeof import('node:zlib');

/** One byte per pixel, row by row, from 0 (black) to 255 (white). */
export interface GreyPicture {
  readonly width: number;
  readonly height: number;
  readonly pixels: Uint8Array;
}

const SIGNATURE = [0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a];
const EIGHT_BIT_GREY = [8, 0, 0, 0, 0];

function uint32(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value);
  return bytes;
}

function chunk(type: string, ...data: Buffer[]): Buffer {
  const body = Buffer.concat([Buffer.from(type), ...data]);
  return Buffer.concat([uint32(body.length - type.length), body, uint32(zlib().crc32(body))]);
}

export function encodePng({ width, height, pixels }: GreyPicture): Buffer {
  // Each row begins with a zero, which stands for "not filtered".
  const rows = Buffer.alloc((width + 1) * height);
  for (let y = 0; y < height; y += 1) rows.set(pixels.subarray(y * width, (y + 1) * width), y * (width + 1) + 1);
  return Buffer.concat([
    Buffer.from(SIGNATURE),
    chunk('IHDR', uint32(width), uint32(height), Buffer.from(EIGHT_BIT_GREY)),
    chunk('IDAT', zlib().deflateSync(rows)),
    chunk('IEND'),
  ]);
}
