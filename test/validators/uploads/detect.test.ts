import { check } from '../support';
import { bigEndian, box, brand, bytes, littleEndian, track, zeros, zip } from './bytes';

const codeOf = async (options, content, name = 'a') => (await check('file', options, new File([content], name))).code;

const PDF = '%PDF-1.4\n1 0 obj<<>>endobj\n%%EOF\n';
// A tag of 128 KiB, as with a cover, so that the audio lies beyond the part that is read first.
const ID3 = bytes('ID3\x04\0\0\0\x08\0\0', zeros(2 ** 17));
const WORKBOOK = ['[Content_Types].xml', 'xl/workbook.xml'];
const MACROS = 'application/vnd.ms-excel.sheet.macroEnabled.12';

const movie = (name, ...tracks) => bytes(brand(name), box('mdat', zeros(100_000)), box('moov', ...tracks));

function matroska(docType, ...trackTypes) {
  const element = (id, ...parts) => bytes(id, bigEndian(0x10000000 + bytes(...parts).length), ...parts);
  const tracks = trackTypes.map((type) => element('\xae', element('\x63\xa2', zeros(70_000)), '\x83\x81', [type]));
  // A recorder does not know the length of the segment.
  const segment = bytes('\x18\x53\x80\x67\x01', Buffer.alloc(7, 0xff), element('\x16\x54\xae\x6b', ...tracks));
  return bytes(element('\x1a\x45\xdf\xa3', element('\x42\x82', docType)), segment);
}

const [ASF_AUDIO, ASF_VIDEO] = ['409e69f84d5bcf11a8fd00805f5c442b', 'c0ef19bc4d5bcf11a8fd00805f5c442b'];
function asf(...streams) {
  const guid = (hex) => Buffer.from(hex, 'hex');
  const objects = streams.map((type) =>
    bytes(guid('9107dcb7b7a9cf118ee600c00c205365'), littleEndian(40, 8), guid(type)),
  );
  const sizes = [littleEndian(30 + 40 * streams.length, 8), littleEndian(streams.length)];
  return bytes(guid('3026b2758e66cf11a6d900aa0062ce6c'), ...sizes, '\x01\x02', ...objects);
}

const ogg = (...codecs) => bytes(...codecs.map((codec) => bytes('OggS\0\x02', zeros(22), codec, zeros(300))));

function oldTar() {
  const header = bytes('a.txt', zeros(143), ' '.repeat(8), zeros(356));
  header.write(
    `${header
      .reduce((sum, byte) => sum + byte)
      .toString(8)
      .padStart(6, '0')}\0`,
    148,
  );
  return bytes(header, zeros(1024));
}

test.each([
  ['a macro-enabled workbook without macros', 'xlsm', MACROS, zip(...WORKBOOK)],
  ['a macro-enabled workbook', 'xlsm', MACROS, zip(...WORKBOOK, 'xl/vbaProject.bin')],
  ['a PDF after a line break', 'pdf', 'application/pdf', `\r\n${PDF}`],
  ["a PDF after a server's warning", 'pdf', 'application/pdf', `Notice: undefined index\n${PDF}`],
  ['a note about PDF', 'txt', 'text/plain', 'A PDF begins with %PDF-1.4.'],
  ['an EPS with a preview', 'eps', 'application/postscript', bytes('\xc5\xd0\xd3\xc6\x1e', zeros(25), '%!PS')],
  ['a tagged FLAC', 'flac', 'audio/flac', bytes(ID3, 'fLaC', zeros(40))],
  ['a FLAC with two tags', 'flac', 'audio/flac', bytes(ID3, ID3, 'fLaC', zeros(40))],
  ['a tagged AAC', 'aac', 'audio/aac', bytes(ID3, '\xff\xf1', zeros(40))],
  ['a tagged MP3', 'mp3', 'audio/mpeg', bytes(ID3, '\xff\xfb', zeros(40))],
  ['an audiobook', 'm4b', 'audio/mp4', movie('isom', track('soun'))],
  ["a phone's voice memo", 'm4a', 'audio/mp4', movie('3gp4', track('soun'))],
  ['a compressed AIFF', 'aif', 'audio/aiff', bytes('FORM', zeros(4), 'AIFC', zeros(20))],
  ['a bare MPEG stream', 'mpg', 'video/mpeg', bytes('\0\0\x01\xb3', zeros(20))],
  ['the oldest tar', 'tar', 'application/x-tar', oldTar()],
  ['Markdown that begins with a link', 'md', 'text/markdown', '<a href="x"><img src="a.png"/></a>\n# Title'],
  ['a note that begins with a paragraph', 'txt', 'text/plain', '<p>Paste this</p> into the page.'],
  ['a table that begins with a tag', 'csv', 'text/csv', '<name/>,age\nAnn,3'],
  ['HTML that begins with its title', 'html', 'text/html', '<title>x</title><p>hi</p>'],
  ['HTML that begins with text', 'html', 'text/html', 'Hello, <b>Ann</b>'],
  ['XML whose root is named like an HTML element', 'xml', 'text/xml', '<table><row/></table>'],
  ['a mail', 'eml', 'message/rfc822', 'From: a@example.com\r\n\r\nhi'],
  ['a script', 'py', 'text/x-python', 'print(1)'],
  ['a track', 'gpx', 'application/gpx+xml', '<?xml version="1.0"?><gpx/>'],
  ['a map', 'geojson', 'application/geo+json', '{"type": "Point"}'],
])('%s passes as %s and %s', async (_name, extensions, mimeTypes, content) => {
  expect(await codeOf({ extensions, mimeTypes }, content, `a.${extensions}`)).toBe('valid');
});

test.each([
  ['a workbook with macros', 'xlsx', zip(...WORKBOOK, 'xl/vbaProject.bin')],
  ['a page that holds a PDF', 'pdf', `<html><script></script>${PDF}`],
  ['a note about PDF', 'pdf', 'A PDF begins with %PDF-1.4.'],
  ['a tagged MP3', 'flac', bytes(ID3, '\xff\xfb', zeros(40))],
  ['a script element', 'txt', '<script>alert(1)</script>'],
  ['plain text', 'html', 'Hello'],
])('%s does not suit the extension %s', async (_name, extensions, content) => {
  expect(await codeOf({ extensions }, content, `a.${extensions}`)).toBe('file.wrongExtension');
});

test.each(['message/rfc822', 'text/x-python', 'application/gpx+xml'])('%s takes no binary data', async (mimeTypes) => {
  expect(await codeOf({ mimeTypes }, bytes('AC1032\0\0\x01\x02'))).toBe('file.wrongMimeType');
});

test.each([
  ['MP4', movie('isom', track('soun')), movie('isom', track('soun'), track('vide'))],
  ['3GP', movie('3gp4', track('soun')), movie('3gp4', track('soun'), track('vide'))],
  ['M4B', movie('M4B ', track('soun'), track('vide', { codec: 'jpeg' })), movie('M4B ', track('soun'), track('vide'))],
  ['WebM', matroska('webm', 2), matroska('webm', 2, 1)],
  ['Matroska', matroska('matroska', 2), matroska('matroska', 2, 1)],
  ['Windows Media', asf(ASF_AUDIO), asf(ASF_AUDIO, ASF_VIDEO)],
  ['Ogg', ogg('\x01vorbis'), ogg('\x01vorbis', '\x80theora')],
])('audio/* takes sound in %s, and leaves video to video/*', async (_name, sound, video) => {
  expect(await codeOf({ mimeTypes: 'audio/*' }, sound)).toBe('valid');
  expect(await codeOf({ mimeTypes: 'audio/*' }, video)).toBe('file.wrongMimeType');
  expect(await codeOf({ mimeTypes: 'video/*' }, video)).toBe('valid');
});

test('a voice message in AMR is audio, and still passes as binary data', async () => {
  for (const mimeTypes of ['audio/*', 'application/octet-stream']) {
    expect(await codeOf({ mimeTypes }, bytes('#!AMR\n\x3c', zeros(31)))).toBe('valid');
  }
});

test('a file that is cut short anywhere gets a verdict, not an exception', async () => {
  const samples = [bytes(brand('M4A '), box('moov', track('vide'))), matroska('webm', 2), asf(ASF_AUDIO), ID3];
  for (const sample of samples) {
    for (let length = 1; length < 220; length += 1) {
      expect(await codeOf({ mimeTypes: 'image/png' }, sample.subarray(0, length))).toBe('file.wrongMimeType');
    }
  }
});
