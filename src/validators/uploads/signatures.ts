/* eslint-disable no-control-regex -- signatures are binary */
import { FILE_TYPES, type TypeName } from './file-types';
import { toByteText } from './upload';

/** Where the library's name for a signature is not ours. */
const RENAMED: Readonly<Record<string, TypeName>> = { tif: 'tiff', cr2: 'tiff', ogx: 'ogg', ELF: 'elf' };

/** The starts that the library lacks. */
const MORE_SIGNATURES: readonly (readonly [RegExp, TypeName])[] = [
  [/^(?:II\+\0|MM\0\+)/, 'tiff'],
  [/^(?:\xff\x0a|\0\0\0\x0cJXL )/, 'jxl'],
  [/^\0\0\0\x0cjP {2}/, 'jp2'],
  // An EPS file with a preview, and PostScript for a printer, which begins with Ctrl-D.
  [/^(?:\xc5\xd0\xd3\xc6|\x04%!)/, 'ps'],
  [/^FORM[^]{4}AIFC/, 'aiff'],
  [/^(?:RF64|BW64|RIFX)[^]{4}WAVE/, 'wav'],
  [/^\xff[\xe2\xe3\xfa]/, 'mp3'],
  [/^\xff[\xf4\xf5\xfc\xfd]/, 'mp2'],
  [/^\xff[\xf0\xf8]/, 'aac'],
  [/^#!AMR/, 'amr'],
  [/^caff\0\x01/, 'caf'],
  [/^MAC [^][\x0e-\x10]/, 'ape'],
  [/^wvpk/, 'wavPack'],
  [/^(?:MPCK|MP\+[\x07\x17])/, 'musepack'],
  [/^\0\0\x01\xb3/, 'mpg'],
  // Packets of 188 bytes, to which camcorders add four.
  [/^(?:(?:G[^]{187}){4}|(?:[^]{4}G[^]{187}){4})/, 'mpegTs'],
  [/^FLV\x01/, 'flv'],
  [/^[^]{4}(?:moov|mdat|wide)/, 'mov'],
  [/^(?:true|ttcf)\0/, 'ttf'],
  [/^\x28\xb5\x2f\xfd/, 'zstd'],
];

/** The oldest tar format has no signature, but its first header holds the sum of its own bytes, in octal. */
function isOldTar(head: Uint8Array, start: string): boolean {
  const sum = head.subarray(0, 512).reduce((total, byte, at) => total + (at >= 148 && at < 156 ? 0x20 : byte), 0);
  return head.length >= 512 && parseInt(start.slice(148, 156), 8) === sum;
}

/** What the first bytes announce, as far as the library knows. */
export function typeOfSignature(head: Uint8Array): TypeName {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- loaded when first needed
  const { filetypename } = require('magic-bytes.js') as typeof import('magic-bytes.js');
  const names = filetypename(head).map((name) => RENAMED[name] ?? name);
  // The library also takes any file that begins like XML for XML.
  return (names.find((name) => Object.hasOwn(FILE_TYPES, name) && name !== 'xml') as TypeName | undefined) ?? 'unknown';
}

/** The same for binary data that the library does not know. */
export function typeOfRareSignature(head: Uint8Array): TypeName {
  const start = toByteText(head.subarray(0, 1024));
  if (isOldTar(head, start)) return 'tar';
  return MORE_SIGNATURES.find(([pattern]) => pattern.test(start))?.[1] ?? 'unknown';
}
