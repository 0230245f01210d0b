import type { TypeName } from '../file-types';
import { toByteText, type Upload, viewOf } from '../upload';

const LONGEST_DIRECTORY = 1024 * 1024;
const LONGEST_ZIP_END = 22 + 0xffff;

/** The paths in the directory at the end of a ZIP archive, as far as its first megabyte goes. */
async function zipEntries(upload: Upload): Promise<string[]> {
  const tail = await upload.tail(LONGEST_ZIP_END);
  const end = toByteText(tail).lastIndexOf('PK\x05\x06', tail.length - 22);
  if (end < 0 || tail.length < 22) return [];
  const [size, start] = [12, 16].map((field) => viewOf(tail).getUint32(end + field, true)) as [number, number];
  // ZIP64 keeps the place of the directory elsewhere, but it still lies just before the end.
  const isElsewhere = start === 0xffffffff;
  const directory = await (isElsewhere
    ? upload.tail(LONGEST_DIRECTORY)
    : upload.read(start, Math.min(size, LONGEST_DIRECTORY)));
  const text = toByteText(directory);
  const paths: string[] = [];
  for (
    let at = text.indexOf('PK\x01\x02');
    at >= 0 && at + 46 < text.length;
    at = text.indexOf('PK\x01\x02', at + 46)
  ) {
    paths.push(text.slice(at + 46, at + 46 + viewOf(directory).getUint16(at + 28, true)));
  }
  return paths;
}

const DECLARED_TYPES: Readonly<Record<string, TypeName>> = {
  'vnd.oasis.opendocument.text': 'odt',
  'vnd.oasis.opendocument.spreadsheet': 'ods',
  'vnd.oasis.opendocument.presentation': 'odp',
  'epub+zip': 'epub',
};
const OFFICE_FOLDERS = [
  ['word/', 'docx', 'docm'],
  ['xl/', 'xlsx', 'xlsm'],
  ['ppt/', 'pptx', 'pptm'],
] as const;

/** Office documents, e-books and Java archives are ZIP archives, told apart by the files in them. */
export async function typeOfZip(upload: Upload, head: string): Promise<TypeName> {
  // OpenDocument and EPUB begin with an uncompressed entry that names their type.
  if (head.startsWith('mimetype', 30)) {
    const declared = Object.entries(DECLARED_TYPES).find(([type]) =>
      head.slice(0, 200).includes(`application/${type}`),
    );
    if (declared) return declared[1];
  }
  const paths = await zipEntries(upload);
  const office = OFFICE_FOLDERS.find(([folder]) => paths.some((path) => path.startsWith(folder)));
  if (office && paths.includes('[Content_Types].xml')) {
    if (paths.includes('xl/workbook.bin')) return 'xlsb';
    const [folder, plain, withMacros] = office;
    return paths.includes(`${folder}vbaProject.bin`) ? withMacros : plain;
  }
  // Some writers of OpenDocument put the `mimetype` entry later, or compress it.
  if (paths.includes('content.xml') && paths.includes('META-INF/manifest.xml')) return 'openDocument';
  return paths.includes('META-INF/MANIFEST.MF') ? 'jar' : 'zip';
}
