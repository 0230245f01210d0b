import { readFileSync } from 'node:fs';
import { join } from 'node:path';

export const fixture = (name) => readFileSync(join(__dirname, '../fixtures', name));

/** Joins buffers, lists of bytes, and text with one character per byte. */
export const bytes = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part, 'latin1')));
export const zeros = (length) => Buffer.alloc(length);
export const bigEndian = (number, size = 4) => Buffer.from(number.toString(16).padStart(size * 2, '0'), 'hex');
export const littleEndian = (number, size = 4) => bigEndian(number, size).reverse();

export const box = (type, ...parts) => bytes(bigEndian(bytes(...parts).length + 8), type, ...parts);
export const brand = (name) => box('ftyp', name, zeros(4), name);

export function track(kind, { codec = 'avc1', width = 0, height = 0 } = {}) {
  const header = box('tkhd', zeros(40), bigEndian(0x10000), zeros(32), bigEndian(width << 16), bigEndian(height << 16));
  const formats = box('minf', box('stbl', box('stsd', zeros(4), bigEndian(1), box(codec))));
  return box('trak', header, box('mdia', box('hdlr', zeros(8), kind, zeros(13)), formats));
}

/** An archive of empty files. */
export function zip(...names) {
  let [body, directory] = [bytes(), bytes()];
  for (const name of names) {
    const header = bytes('\x14\0', zeros(20), littleEndian(name.length));
    directory = bytes(directory, 'PK\x01\x02\x14\0', header, zeros(10), littleEndian(body.length), name);
    body = bytes(body, 'PK\x03\x04', header, name);
  }
  const count = littleEndian(names.length, 2);
  const place = [littleEndian(directory.length), littleEndian(body.length)];
  return bytes(body, directory, 'PK\x05\x06', zeros(4), count, count, ...place, zeros(2));
}
