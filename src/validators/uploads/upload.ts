import { type Bag, isBytes, isObject } from '../../core/util/values';
import { platform } from '../platform';

export type ReadBytes = (start: number, length: number) => Promise<Uint8Array>;

/** The content of an upload is gone, or is not as long as it was said to be. */
export class UnreadableUpload extends Error {}

const HEAD_SIZE = 64 * 1024;

/** An uploaded file, wherever its bytes are. The type that the client claimed is left behind. */
export class Upload {
  private firstBytes: Promise<Uint8Array> | undefined;

  constructor(
    /** Empty for a `Blob`. */
    readonly name: string,
    readonly size: number,
    private readonly readBytes: ReadBytes,
  ) {}

  head(): Promise<Uint8Array> {
    return (this.firstBytes ??= this.fetch(0, HEAD_SIZE));
  }

  /** Fewer bytes than asked for only at the end of the file. */
  async read(start: number, length: number): Promise<Uint8Array> {
    if (start + length > HEAD_SIZE && this.size > HEAD_SIZE) return this.fetch(start, length);
    return (await this.head()).subarray(start, start + length);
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

/** Takes a web `File` or `Blob`, or multer's memory or disk object. */
export function toUpload(value: unknown): Upload | undefined {
  if (!isObject(value)) return undefined;
  if (isBlob(value)) {
    const read: ReadBytes = async (start, length) =>
      new Uint8Array(await value.slice(start, start + length).arrayBuffer());
    return new Upload(typeof value.name === 'string' ? value.name : '', value.size, read);
  }
  const { originalname: name, buffer, path, size } = value;
  if (typeof name !== 'string') return undefined;
  if (isBytes(buffer)) {
    return new Upload(
      name,
      buffer.length,
      async (start, length) => new Uint8Array(buffer.subarray(start, start + length)),
    );
  }
  if (typeof path !== 'string' || typeof size !== 'number' || !Number.isSafeInteger(size) || size < 0) return undefined;
  return platform.diskReader && new Upload(name, size, platform.diskReader(path));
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
