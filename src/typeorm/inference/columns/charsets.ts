import type { Column } from '../../table/metadata';

/** A MySQL character set: which texts it holds, and in how many bytes. */
export interface Charset {
  holds(text: string): boolean;
  sizeOf(text: string): number;
}

/** MySQL's names of the single-byte sets, and those of the Encoding Standard. */
const SINGLE_BYTE: Readonly<Record<string, string>> = {
  latin2: 'iso-8859-2',
  latin7: 'iso-8859-13',
  cp1250: 'windows-1250',
  cp1251: 'windows-1251',
  cp1256: 'windows-1256',
  cp1257: 'windows-1257',
  cp866: 'ibm866',
  greek: 'iso-8859-7',
  hebrew: 'iso-8859-8',
  koi8r: 'koi8-r',
  koi8u: 'koi8-u',
};

/** MySQL's `latin1` is Windows-1252, which some versions of Node decode as ISO 8859-1. */
const LATIN1 = /^[\0-\x7f\x81\x8d\x8f\x90\x9d\xa0-\xff€‚ƒ„…†‡ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ]*$/;

const holdsAll = () => true;
const isBasicPlane = (text: string) => !/[\u{10000}-\u{10ffff}]/u.test(text);
const utf8Size = (text: string) => Buffer.byteLength(text);
const oneByteEach = (text: string) => text.length;

const UTF8: Charset = { holds: holdsAll, sizeOf: utf8Size };
const KNOWN: Readonly<Record<string, Charset>> = {
  utf8mb4: UTF8,
  utf8: { holds: isBasicPlane, sizeOf: utf8Size },
  utf8mb3: { holds: isBasicPlane, sizeOf: utf8Size },
  ucs2: { holds: isBasicPlane, sizeOf: (text) => 2 * text.length },
  utf16: { holds: holdsAll, sizeOf: (text) => 2 * text.length },
  utf32: { holds: holdsAll, sizeOf: (text) => 4 * [...text].length },
  ascii: { holds: (text) => !/\P{ASCII}/u.test(text), sizeOf: oneByteEach },
  latin1: { holds: (text) => LATIN1.test(text), sizeOf: oneByteEach },
};

function singleByte(encoding: string): Charset {
  const characters = new Set(new TextDecoder(encoding).decode(Uint8Array.from({ length: 256 }, (_, byte) => byte)));
  characters.delete('\ufffd');
  return { holds: (text) => [...text].every((character) => characters.has(character)), sizeOf: oneByteEach };
}

/** The set that the column declares, or else `utf8mb4`. What an unknown set cannot hold is left to the database. */
export function charsetOf({ charset, collation }: Column): Charset {
  const name = (charset ?? collation?.split('_')[0] ?? 'utf8mb4').toLowerCase();
  const encoding = SINGLE_BYTE[name];
  return KNOWN[name] ?? (encoding ? singleByte(encoding) : { holds: holdsAll, sizeOf: oneByteEach });
}
