/** A format: its media types, the usual one first, and the extensions under which it is saved. */
export interface FileType {
  readonly mimeTypes: readonly string[];
  readonly extensions: readonly string[];
}

const OFFICE = 'application/vnd.openxmlformats-officedocument';
const OPEN_DOCUMENT = 'application/vnd.oasis.opendocument';
const PLAIN = 'text/plain text/csv application/csv text/tab-separated-values text/markdown';
const PLAIN_NAMES = 'txt text csv tsv tab log md markdown ini conf yaml yml toml sql srt vtt css js';

const TABLE = {
  png: ['image/png image/apng', 'png apng'],
  jpg: ['image/jpeg image/jpg image/pjpeg', 'jpg jpeg jpe jfif'],
  gif: ['image/gif', 'gif'],
  webp: ['image/webp', 'webp'],
  bmp: ['image/bmp image/x-ms-bmp', 'bmp'],
  ico: ['image/vnd.microsoft.icon image/x-icon', 'ico'],
  tiff: ['image/tiff', 'tif tiff'],
  psd: ['image/vnd.adobe.photoshop', 'psd'],
  avif: ['image/avif', 'avif'],
  heic: ['image/heic image/heif', 'heic heif'],
  svg: ['image/svg+xml', 'svg'],
  pdf: ['application/pdf', 'pdf'],
  ps: ['application/postscript', 'ps eps'],
  rtf: ['application/rtf text/rtf', 'rtf doc'],
  doc: ['application/msword', 'doc dot'],
  xls: ['application/vnd.ms-excel', 'xls xlt'],
  ppt: ['application/vnd.ms-powerpoint', 'ppt pps pot'],
  msg: ['application/vnd.ms-outlook', 'msg'],
  encryptedOffice: ['application/x-ole-storage', 'docx xlsx pptx docm xlsm pptm'],
  docx: [`${OFFICE}.wordprocessingml.document`, 'docx dotx'],
  xlsx: [`${OFFICE}.spreadsheetml.sheet`, 'xlsx xltx'],
  pptx: [`${OFFICE}.presentationml.presentation`, 'pptx ppsx potx'],
  docm: ['application/vnd.ms-word.document.macroenabled.12', 'docm dotm'],
  xlsm: ['application/vnd.ms-excel.sheet.macroenabled.12', 'xlsm xltm'],
  pptm: ['application/vnd.ms-powerpoint.presentation.macroenabled.12', 'pptm ppsm'],
  odt: [`${OPEN_DOCUMENT}.text`, 'odt'],
  ods: [`${OPEN_DOCUMENT}.spreadsheet`, 'ods'],
  odp: [`${OPEN_DOCUMENT}.presentation`, 'odp'],
  openDocument: [`${OPEN_DOCUMENT}.text ${OPEN_DOCUMENT}.spreadsheet ${OPEN_DOCUMENT}.presentation`, 'odt ods odp'],
  epub: ['application/epub+zip', 'epub'],
  jar: ['application/java-archive application/zip', 'jar zip'],
  zip: ['application/zip application/x-zip-compressed', 'zip'],
  gz: ['application/gzip application/x-gzip', 'gz tgz svgz'],
  bz2: ['application/x-bzip2', 'bz2 tbz2'],
  xz: ['application/x-xz', 'xz txz'],
  tar: ['application/x-tar', 'tar'],
  rar: ['application/vnd.rar application/x-rar-compressed', 'rar'],
  '7z': ['application/x-7z-compressed', '7z'],
  mp3: ['audio/mpeg audio/mp3', 'mp3'],
  aac: ['audio/aac', 'aac'],
  m4a: ['audio/mp4 audio/x-m4a', 'm4a m4b mp4'],
  wav: ['audio/wav audio/x-wav', 'wav'],
  aiff: ['audio/aiff audio/x-aiff', 'aif aiff'],
  flac: ['audio/flac', 'flac'],
  mid: ['audio/midi', 'mid midi'],
  ogg: ['audio/ogg application/ogg', 'ogg oga opus spx'],
  ogv: ['video/ogg application/ogg', 'ogv ogg'],
  mp4: ['video/mp4 audio/mp4', 'mp4 m4v m4a'],
  '3gp': ['video/3gpp', '3gp 3g2'],
  mov: ['video/quicktime', 'mov qt'],
  webm: ['video/webm audio/webm', 'webm weba mkv'],
  mkv: ['video/x-matroska', 'mkv mka'],
  avi: ['video/x-msvideo', 'avi'],
  mpg: ['video/mpeg', 'mpg mpeg'],
  wmv: ['video/x-ms-wmv audio/x-ms-wma', 'wmv wma asf'],
  ttf: ['font/ttf', 'ttf otf'],
  otf: ['font/otf', 'otf'],
  woff: ['font/woff', 'woff'],
  woff2: ['font/woff2', 'woff2'],
  dcm: ['application/dicom', 'dcm'],
  sqlite: ['application/vnd.sqlite3', 'sqlite sqlite3'],
  wasm: ['application/wasm', 'wasm'],
  exe: ['application/vnd.microsoft.portable-executable application/x-msdownload', 'exe dll'],
  elf: ['application/x-executable', 'elf so'],
  html: ['text/html', 'html htm xhtml md markdown'],
  xml: ['application/xml text/xml', 'xml txt log'],
  ics: ['text/calendar text/plain', 'ics txt'],
  vcf: ['text/vcard text/plain', 'vcf txt'],
  json: [`application/json ${PLAIN}`, `json ${PLAIN_NAMES}`],
  text: [PLAIN, PLAIN_NAMES],
  unknown: ['application/octet-stream', ''],
} as const;

export type TypeName = keyof typeof TABLE;

export const FILE_TYPES = Object.fromEntries(
  Object.entries(TABLE).map(([name, [mimeTypes, extensions]]): [string, FileType] => [
    name,
    { mimeTypes: mimeTypes.split(' '), extensions: extensions.split(' ') },
  ]),
) as Readonly<Record<TypeName, FileType>>;

const KNOWN_EXTENSIONS = new Set(Object.values(FILE_TYPES).flatMap(({ extensions }) => extensions));

/** Whether such content may carry the extension. Of one that is not known here, nothing can be said against it. */
export function suitsExtension(type: TypeName, extension: string): boolean {
  const last = extension.slice(extension.lastIndexOf('.') + 1);
  return FILE_TYPES[type].extensions.includes(last) || !KNOWN_EXTENSIONS.has(last);
}
