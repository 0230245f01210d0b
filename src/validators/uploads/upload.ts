import { type Bag, isBytes, isObject } from '../../core/util/values';
import { type DiskFile, platform } from '../platform';

export type ReadBytes = (start: number, length: number) => Promise<Uint8Array>;

/** The size of an image as it is stored. An SVG image need not have one. */
export interface Picture {
  readonly width?: number | undefined;
  readonly height?: number | undefined;
  /** Whether it is displayed on its side. */
  readonly isTurned?: boolean | undefined;
}

/** The content of an upload is gone, or is not as long as it was said to be. */
export class UnreadableUpload extends Error {}

const HEAD_SIZE = 64 * 1024;
const READ_AHEAD = 16 * 1024;

/** Reads parts of an uploaded file, in memory or on disk. It ignores the media type that the client claimed. */
export class Upload {
  private firstBytes: Promise<Uint8Array> | undefined;
  /** The latest part that was read beyond the head. Parsers ask for many small pieces that lie close together. */
  private recent: { start: number; bytes: Uint8Array } = { start: 0, bytes: new Uint8Array() };

  constructor(
    /** Empty for a `Blob`. */
    readonly name: string,
    readonly size: number,
    private readonly readBytes: ReadBytes,
    /** Set if the value only says where the file is, which must be verified before it is believed. */
    readonly onDisk?: DiskFile,
  ) {}

  head(): Promise<Uint8Array> {
    return (this.firstBytes ??= this.fetch(0, HEAD_SIZE));
  }

  /** Fewer bytes than asked for only at the end of the file. */
  async read(start: number, length: number): Promise<Uint8Array> {
    const end = Math.min(start + length, this.size);
    if (end <= HEAD_SIZE) return (await this.head()).subarray(start, end);
    if (start < this.recent.start || end > this.recent.start + this.recent.bytes.length) {
      this.recent = { start, bytes: await this.fetch(start, Math.max(length, READ_AHEAD)) };
    }
    return this.recent.bytes.subarray(start - this.recent.start, end - this.recent.start);
  }

  tail(length: number): Promise<Uint8Array> {
    return this.read(Math.max(this.size - length, 0), length);
  }

  private async fetch(start: number, wanted: number): Promise<Uint8Array> {
    const length = Math.min(wanted, this.size - start);
    if (length <= 0) return new Uint8Array();
    const bytes = await this.readBytes(start, length).catch(() => undefined);
    if (bytes?.length !== length) throw new UnreadableUpload();
    return bytes;
  }
}

function isBlob(value: Bag): value is Bag & Blob {
  return typeof value.arrayBuffer === 'function' && typeof value.slice === 'function' && typeof value.size === 'number';
}

/** Takes a web `File` or `Blob`, or multer's memory or disk object. It goes by the shape, and reads nothing yet. */
export function toUpload(value: unknown): Upload | undefined {
  if (!isObject(value)) return undefined;
  if (isBlob(value)) {
    const read: ReadBytes = async (start, length) =>
      new Uint8Array(await value.slice(start, start + length).arrayBuffer());
    return new Upload(typeof value.name === 'string' ? value.name : '', value.size, read);
  }
  const { originalname: name, buffer, path, size, destination, filename } = value;
  if (typeof name !== 'string') return undefined;
  if (isBytes(buffer)) {
    return new Upload(
      name,
      buffer.length,
      async (start, length) => new Uint8Array(buffer.subarray(start, start + length)),
    );
  }
  if (typeof path !== 'string' || typeof size !== 'number' || !Number.isSafeInteger(size) || size < 0) return undefined;
  const { disk } = platform;
  const file = { path, size, destination, filename };
  return disk && new Upload(name, size, (start, length) => disk.read(path, start, length), file);
}

/** A `DataView` throws a RangeError where a file's structure points past its end. That means a broken file, not a bug. */
export async function unlessBroken<T>(parsing: Promise<T>): Promise<T | undefined> {
  try {
    return await parsing;
  } catch (error) {
    if ((error as Error).name === 'RangeError') return undefined;
    throw error;
  }
}

/** One character per byte, so that positions in the text are positions in the file. */
export function toByteText(bytes: Uint8Array): string {
  let text = '';
  for (let at = 0; at < bytes.length; at += 4096) {
    text += String.fromCharCode.apply(undefined, bytes.subarray(at, at + 4096) as unknown as number[]);
  }
  return text;
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}
