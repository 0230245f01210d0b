/** A format that can be told by its content. */
export interface FileType {
  /** Its media types, the usual one first. */
  readonly mimeTypes: readonly string[];
  readonly extensions: readonly string[];
  /** More media types that accept it when they are named in full, but not through a mask such as `image/*`. */
  readonly aliases: readonly string[];
}

const OFFICE = 'application/vnd.openxmlformats-officedocument';
const OPEN_DOCUMENT = 'application/vnd.oasis.opendocument';
const PLAIN = 'text/plain text/csv application/csv text/tab-separated-values text/markdown';
const PLAIN_NAMES = 'txt text csv tsv tab log md markdown ini conf yaml yml toml sql srt vtt css js';

const HTML_NAMES = 'html htm xhtml';
const XML = 'application/xml text/xml';
const BINARY = 'application/octet-stream';

const withMacros = (program: string, ...kinds: string[]) =>
  kinds.map((kind) => `application/vnd.ms-${program}.${kind}.macroenabled.12`).join(' ');
const WORD_MACROS = withMacros('word', 'document', 'template');
const EXCEL_MACROS = withMacros('excel', 'sheet', 'template');
const POWERPOINT_MACROS = withMacros('powerpoint', 'presentation', 'slideshow', 'template');

/** Media types, extensions and aliases. A format without extensions puts no demand on a file's name. */
const TABLE = {
  png: ['image/png image/apng', 'png apng', 'image/x-png'],
  jpg: ['image/jpeg image/jpg image/pjpeg', 'jpg jpeg jpe jfif'],
  gif: ['image/gif', 'gif'],
  webp: ['image/webp', 'webp'],
  bmp: ['image/bmp image/x-ms-bmp', 'bmp', 'image/x-bmp'],
  ico: ['image/vnd.microsoft.icon image/x-icon', 'ico'],
  tiff: ['image/tiff', 'tif tiff'],
  psd: ['image/vnd.adobe.photoshop', 'psd', 'application/x-photoshop'],
  avif: ['image/avif', 'avif'],
  heic: ['image/heic image/heif', 'heic heif', 'image/heic-sequence image/heif-sequence'],
  jxl: ['image/jxl', '', BINARY],
  jp2: ['image/jp2', '', `image/jpx ${BINARY}`],
  svg: ['image/svg+xml', 'svg'],
  pdf: ['application/pdf', 'pdf', 'application/x-pdf'],
  ps: ['application/postscript', 'ps eps', 'application/eps image/x-eps'],
  rtf: ['application/rtf text/rtf', 'rtf doc'],
  doc: ['application/msword', 'doc dot'],
  xls: ['application/vnd.ms-excel', 'xls xlt'],
  ppt: ['application/vnd.ms-powerpoint', 'ppt pps pot'],
  msg: ['application/vnd.ms-outlook', 'msg', 'application/x-ole-storage'],
  encryptedOffice: [
    'application/x-ole-storage',
    'doc docx docm dotx dotm xls xlsx xlsm xltx xltm ppt pptx pptm ppsx ppsm potx',
  ],
  // The "m" of `docm` allows macros, and does not promise any. So content without macros suits both names.
  docx: [
    `${OFFICE}.wordprocessingml.document`,
    'docx dotx docm dotm',
    `${OFFICE}.wordprocessingml.template ${WORD_MACROS}`,
  ],
  xlsx: [`${OFFICE}.spreadsheetml.sheet`, 'xlsx xltx xlsm xltm', `${OFFICE}.spreadsheetml.template ${EXCEL_MACROS}`],
  pptx: [
    `${OFFICE}.presentationml.presentation`,
    'pptx ppsx potx pptm ppsm',
    `${OFFICE}.presentationml.slideshow ${OFFICE}.presentationml.template ${POWERPOINT_MACROS}`,
  ],
  docm: [WORD_MACROS, 'docm dotm'],
  xlsm: [EXCEL_MACROS, 'xlsm xltm'],
  pptm: [POWERPOINT_MACROS, 'pptm ppsm'],
  xlsb: [withMacros('excel', 'sheet.binary'), ''],
  odt: [`${OPEN_DOCUMENT}.text`, 'odt', `${OPEN_DOCUMENT}.text-template`],
  ods: [`${OPEN_DOCUMENT}.spreadsheet`, 'ods', `${OPEN_DOCUMENT}.spreadsheet-template`],
  odp: [`${OPEN_DOCUMENT}.presentation`, 'odp', `${OPEN_DOCUMENT}.presentation-template`],
  openDocument: [`${OPEN_DOCUMENT}.text ${OPEN_DOCUMENT}.spreadsheet ${OPEN_DOCUMENT}.presentation`, 'odt ods odp'],
  epub: ['application/epub+zip', 'epub'],
  jar: ['application/java-archive application/zip', 'jar zip'],
  zip: ['application/zip application/x-zip-compressed', 'zip', 'application/x-zip'],
  zstd: ['application/zstd', '', BINARY],
  gz: ['application/gzip application/x-gzip', 'gz tgz svgz'],
  bz2: ['application/x-bzip2', 'bz2 tbz2'],
  xz: ['application/x-xz', 'xz txz'],
  tar: ['application/x-tar', 'tar'],
  rar: ['application/vnd.rar application/x-rar-compressed', 'rar', 'application/x-rar'],
  '7z': ['application/x-7z-compressed', '7z'],
  mp3: ['audio/mpeg audio/mp3', 'mp3'],
  aac: ['audio/aac', 'aac', 'audio/x-aac'],
  m4a: ['audio/mp4 audio/x-m4a', 'm4a m4b mp4', 'audio/m4a audio/x-m4b'],
  wav: ['audio/wav audio/x-wav', 'wav', 'audio/wave audio/vnd.wave'],
  aiff: ['audio/aiff audio/x-aiff', 'aif aiff'],
  flac: ['audio/flac', 'flac', 'audio/x-flac'],
  mid: ['audio/midi', 'mid midi', 'audio/x-midi'],
  mp2: ['audio/mpeg', 'mp3', BINARY],
  amr: ['audio/amr', '', `audio/amr-wb ${BINARY}`],
  caf: ['audio/x-caf', '', BINARY],
  ape: ['audio/x-ape', '', BINARY],
  wavPack: ['audio/x-wavpack', '', BINARY],
  musepack: ['audio/x-musepack', '', BINARY],
  ogg: ['audio/ogg application/ogg', 'ogg oga opus spx', 'audio/opus audio/vorbis'],
  ogv: ['video/ogg application/ogg', 'ogv ogg'],
  mp4: ['video/mp4', 'mp4 m4v m4a m4b', 'video/x-m4v'],
  '3gp': ['video/3gpp', '3gp 3g2 mp4', 'video/3gpp2'],
  mov: ['video/quicktime', 'mov qt'],
  webm: ['video/webm', 'webm weba mkv'],
  mkv: ['video/x-matroska', 'mkv mka', 'video/matroska'],
  wmv: ['video/x-ms-wmv', 'wmv wma asf', 'video/x-ms-asf'],
  avi: ['video/x-msvideo', 'avi', 'video/avi'],
  mpg: ['video/mpeg', 'mpg mpeg'],
  mpegTs: ['video/mp2t', 'mpg mpeg', BINARY],
  flv: ['video/x-flv', '', BINARY],
  // The same containers with sound alone. They keep the container's type too, which is what browsers call them.
  mp4Audio: ['audio/mp4 video/mp4', 'mp4 m4v m4a m4b', 'audio/x-m4a audio/m4a audio/x-m4b'],
  '3gpAudio': ['audio/3gpp video/3gpp', '3gp 3g2 mp4 m4a', 'audio/3gpp2 video/3gpp2 audio/mp4 audio/x-m4a'],
  webmAudio: ['audio/webm video/webm', 'webm weba mkv mka'],
  mka: ['audio/x-matroska video/x-matroska', 'mkv mka', 'audio/matroska'],
  wma: ['audio/x-ms-wma video/x-ms-wmv', 'wmv wma asf', 'video/x-ms-asf'],
  ttf: ['font/ttf', 'ttf otf'],
  otf: ['font/otf', 'otf'],
  woff: ['font/woff', 'woff'],
  woff2: ['font/woff2', 'woff2'],
  dcm: ['application/dicom', 'dcm'],
  sqlite: ['application/vnd.sqlite3', 'sqlite sqlite3', 'application/x-sqlite3'],
  wasm: ['application/wasm', 'wasm'],
  exe: ['application/vnd.microsoft.portable-executable application/x-msdownload', 'exe dll'],
  elf: ['application/x-executable', 'elf so'],
  html: ['text/html', `${HTML_NAMES} md markdown`, 'application/xhtml+xml'],
  xml: [XML, 'xml txt log'],
  htmlFragment: [`text/html ${XML}`, `${HTML_NAMES} xml ${PLAIN_NAMES}`, PLAIN],
  xmlFragment: [XML, `xml ${HTML_NAMES} ${PLAIN_NAMES}`, PLAIN],
  textWithHtml: [PLAIN, `${HTML_NAMES} ${PLAIN_NAMES}`, 'text/html'],
  ics: ['text/calendar text/plain', 'ics txt'],
  vcf: ['text/vcard text/plain', 'vcf txt', 'text/x-vcard'],
  json: [`application/json ${PLAIN}`, `json ${PLAIN_NAMES}`],
  text: [PLAIN, PLAIN_NAMES],
  unknown: [BINARY, ''],
} as const;

export type TypeName = keyof typeof TABLE;

const wordsOf = (text = '') => text.split(' ').filter(Boolean);

export const FILE_TYPES = Object.fromEntries(
  Object.entries(TABLE).map(([name, [mimeTypes, extensions, aliases]]): [string, FileType] => [
    name,
    { mimeTypes: wordsOf(mimeTypes), extensions: wordsOf(extensions), aliases: wordsOf(aliases) },
  ]),
) as Readonly<Record<TypeName, FileType>>;

const KNOWN_EXTENSIONS = new Set(Object.values(FILE_TYPES).flatMap(({ extensions }) => extensions));

/** Whether such content may carry the extension. An extension that is not in the table suits any content. */
export function suitsExtension(type: TypeName, extension: string): boolean {
  const last = extension.slice(extension.lastIndexOf('.') + 1);
  return FILE_TYPES[type].extensions.includes(last) || !KNOWN_EXTENSIONS.has(last);
}
