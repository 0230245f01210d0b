import type { TypeName } from '../file-types';
import { toByteText } from '../upload';

// Tabs, line and page breaks, escape sequences and the end-of-file mark of DOS all occur in text.
// eslint-disable-next-line no-control-regex -- these characters tell binary data from text
const BINARY = /[\0-\x06\x0e-\x19]/;
const HTML_PAGE = /^<(?:!doctype\s+html|(?:html|head|body|script|iframe|meta|style)[\s/>])/i;
const HTML_ELEMENTS = [
  'a article aside b blockquote br center code details div em figure font footer form h[1-6] header hr i img link main',
  'nav ol p picture pre section span strong table title ul',
]
  .join(' ')
  .replaceAll(' ', '|');
const HTML_START = new RegExp(`^<(?:${HTML_ELEMENTS})[\\s/>]`, 'i');
const HTML_END_TAG = new RegExp(`</(?:html|body|${HTML_ELEMENTS})>`, 'i');

/** Without a byte order mark, UTF-16 shows in its ASCII characters, whose zero bytes are all at even or all at odd places. */
function utf16Of(bytes: Uint8Array): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  const zeros = [0, 0];
  for (let at = 0; at < bytes.length; at += 1) if (bytes[at] === 0) zeros[at % 2]! += 1;
  const [even = 0, odd = 0] = zeros;
  if (Math.max(even, odd) < Math.max(bytes.length / 20, 4 * Math.min(even, odd))) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

/** The bytes as text, or undefined for binary data. Only ASCII matters here, so UTF-8 is left as one character per byte. */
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
  if (HTML_PAGE.test(root)) return 'html';
  // Notes and Markdown may begin with a tag, so only a page or an XML declaration rules out plain text.
  if (HTML_START.test(root)) return 'htmlFragment';
  if (/^\s*<\?xml\s/.test(text)) return 'xml';
  if (/^<[a-z_]/i.test(root) && /<\/|\/>/.test(root)) return 'xmlFragment';
  if (/^BEGIN:VCALENDAR/i.test(root)) return 'ics';
  if (/^BEGIN:VCARD/i.test(root)) return 'vcf';
  if (/^[[{]/.test(root)) return 'json';
  return HTML_END_TAG.test(root) ? 'textWithHtml' : 'text';
}
