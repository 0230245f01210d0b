import type { TypeName } from './file-types';
import { typeOfAsf } from './formats/asf';
import { typeAfterId3 } from './formats/id3';
import { typeOfMatroska } from './formats/matroska';
import { typeOfBrands } from './formats/mp4';
import { typeOfOle } from './formats/ole';
import { decodeText, typeOfText } from './formats/text';
import { typeOfZip } from './formats/zip';
import { typeOfRareSignature, typeOfSignature } from './signatures';
import { toByteText, unlessBroken, type Upload } from './upload';

/** Formats with a signature whose start can be all text. */
const WRITTEN_AS_TEXT: readonly TypeName[] = ['pdf', 'ps', 'rtf'];
/** The first packet of each stream in an Ogg file names its codec. */
const OGG_VIDEO = ['\x80theora', '\x01video\0', '\x80daala', 'OVP80', 'BBCD\0'];

/** Readers look for a PDF's header in its first kilobyte. Text that merely quotes a header lacks the end of a PDF. */
async function isLatePdf(upload: Upload, start: string): Promise<boolean> {
  if (/^(?:\xef\xbb\xbf)?[\s\0]*%PDF-\d/.test(start)) return true;
  return /%PDF-\d/.test(start.slice(0, 1024)) && /%%EOF[\s\0]*$/.test(toByteText(await upload.tail(64)));
}

/** Many formats share the signature of their container, and differ only in what it holds. */
async function typeOfBinary(upload: Upload, head: Uint8Array, start: string, signature: TypeName): Promise<TypeName> {
  if (start.startsWith('ftyp', 4)) return typeOfBrands(upload, head);
  if (start.startsWith('ID3')) return typeAfterId3(upload);
  if (start.startsWith('OggS')) return OGG_VIDEO.some((codec) => start.includes(codec)) ? 'ogv' : 'ogg';
  if (signature === 'zip') return typeOfZip(upload, start);
  if (signature === 'doc') return typeOfOle(upload);
  if (signature === 'mkv') return typeOfMatroska(upload, start);
  if (signature === 'wma') return typeOfAsf(upload, head);
  return signature === 'unknown' ? typeOfRareSignature(head) : signature;
}

/** What a file is, by its content alone. */
export async function detectType(upload: Upload): Promise<TypeName> {
  const head = await upload.head();
  const signature = typeOfSignature(head);
  if (WRITTEN_AS_TEXT.includes(signature)) return signature;
  const start = toByteText(head.subarray(0, 4096));
  // Text comes first, since a CSV file may well begin with the "BM" of a bitmap or the "ID3" of an MP3.
  const text = decodeText(head);
  const type =
    text === undefined
      ? ((await unlessBroken(typeOfBinary(upload, head, start, signature))) ?? 'unknown')
      : typeOfText(text);
  return (type === 'text' || type === 'unknown') && (await isLatePdf(upload, start)) ? 'pdf' : type;
}
