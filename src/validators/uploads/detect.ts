import { typeOfMedia, typeOfOle, typeOfZip } from './containers';
import { FILE_TYPES, type TypeName } from './file-types';
import { decodeText, typeOfText } from './text';
import { toByteText, type Upload } from './upload';

/** Where the library's name for a signature is not ours. */
const RENAMED: Readonly<Record<string, TypeName>> = { tif: 'tiff', cr2: 'tiff', ogx: 'ogg', ELF: 'elf' };
/** Formats with a signature whose start can be all text. */
const WRITTEN_AS_TEXT: readonly TypeName[] = ['pdf', 'ps', 'rtf'];

function typeOfSignature(head: Uint8Array): TypeName {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- loaded when first needed
  const { filetypename } = require('magic-bytes.js') as typeof import('magic-bytes.js');
  const names = filetypename(head).map((name) => RENAMED[name] ?? name);
  // The library also takes any file that begins like XML for XML.
  return (names.find((name) => Object.hasOwn(FILE_TYPES, name) && name !== 'xml') as TypeName | undefined) ?? 'unknown';
}

/** A structure that points past the end of its bytes is broken, which is an answer and not an error. */
export async function unlessBroken<T>(parsing: Promise<T>): Promise<T | undefined> {
  try {
    return await parsing;
  } catch (error) {
    if ((error as Error).name === 'RangeError') return undefined;
    throw error;
  }
}

/** What a file is, by its content alone. */
export async function detectType(upload: Upload): Promise<TypeName> {
  const head = await upload.head();
  const type = typeOfSignature(head);
  if (WRITTEN_AS_TEXT.includes(type)) return type;
  // Text comes first, since a CSV file may well begin with the "BM" of a bitmap or the "ID3" of an MP3.
  const text = decodeText(head);
  if (text !== undefined) return typeOfText(text);

  const start = toByteText(head.subarray(0, 256));
  if (start.startsWith('ftyp', 4)) return typeOfMedia(head);
  if (type === 'zip') return typeOfZip(upload, start);
  if (type === 'doc') return (await unlessBroken(typeOfOle(upload))) ?? 'unknown';
  if (type === 'mkv') return start.includes('webm') ? 'webm' : 'mkv';
  if (start.startsWith('OggS')) return start.includes('theora') ? 'ogv' : 'ogg';
  // MP3 frames have more headers than the library lists.
  return type === 'unknown' && /^\xff[\xe2\xe3\xfa]/.test(start) ? 'mp3' : type;
}
