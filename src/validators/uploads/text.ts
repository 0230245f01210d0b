import type { TypeName } from './file-types';
import { toByteText } from './upload';

// Tabs, line and page breaks, escape sequences and the end-of-file mark of DOS all occur in text.
// eslint-disable-next-line no-control-regex -- these characters tell binary data from text
const BINARY = /[\0-\x06\x0e-\x19]/;
const HTML_START = /^<(?:!doctype\s+html|(?:html|head|body|script|iframe|meta|style|div|h1|p|img|br)[\s/>])/i;

/** UTF-16 without a mark shows in the zero bytes of its ASCII characters, which all lie on one side. */
function utf16Of(bytes: Uint8Array): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  const zeros = [0, 0];
  for (let at = 0; at < bytes.length; at += 1) if (bytes[at] === 0) zeros[at % 2]! += 1;
  const [even = 0, odd = 0] = zeros;
  if (Math.max(even, odd) < Math.max(bytes.length / 20, 4 * Math.min(even, odd))) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

/** The start of a text file, or nothing for binary data. Beyond ASCII, only UTF-16 is decoded. */
export function decodeText(bytes: Uint8Array): string | undefined {
  const encoding = utf16Of(bytes);
  const text = encoding ? new TextDecoder(encoding).decode(bytes) : toByteText(bytes).replace(/^\xef\xbb\xbf/, '');
  return BINARY.test(text) ? undefined : text;
}

/** Markup from its first element on, past the XML declaration, comments and a doctype other than HTML's. */
export function fromRootElement(text: string): string {
  const prolog = /\s*(?:<\?[^]*?\?>|<!--[^]*?-->|<!doctype\s(?!\s*html)[^>[]*(?:\[[^\]]*\]\s*)?>)/iy;
  let start = 0;
  while (prolog.test(text)) start = prolog.lastIndex;
  return text.slice(start).trimStart();
}

export function typeOfText(text: string): TypeName {
  const root = fromRootElement(text);
  if (/^<(?:\w+:)?svg[\s/>]/.test(root)) return 'svg';
  if (HTML_START.test(root)) return 'html';
  if (/^\s*<\?xml\s/.test(text) || (/^<[a-z_]/i.test(root) && /<\/|\/>/.test(root))) return 'xml';
  if (/^BEGIN:VCALENDAR/i.test(root)) return 'ics';
  if (/^BEGIN:VCARD/i.test(root)) return 'vcf';
  return /^[[{]/.test(root) ? 'json' : 'text';
}
