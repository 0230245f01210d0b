import type { TypeName } from './file-types';
import { toByteText, type Upload, viewOf } from './upload';

// Many formats share the signature of their container, and differ only in what it holds.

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
    const [folder, plain, withMacros] = office;
    return paths.includes(`${folder}vbaProject.bin`) ? withMacros : plain;
  }
  // Some writers put that entry later, or compress it.
  if (paths.includes('content.xml') && paths.includes('META-INF/manifest.xml')) return 'openDocument';
  return paths.includes('META-INF/MANIFEST.MF') ? 'jar' : 'zip';
}

const OLE_STREAMS: Readonly<Record<string, TypeName>> = {
  __properties_version1: 'msg',
  __nameid_version1: 'msg',
  WordDocument: 'doc',
  Workbook: 'xls',
  Book: 'xls',
  'PowerPoint Document': 'ppt',
  EncryptedPackage: 'encryptedOffice',
};
const OLE_ENTRY_SIZE = 128;

/** The older Office formats are small file systems, told apart by the streams in their root folder. */
export async function typeOfOle(upload: Upload): Promise<TypeName> {
  const header = viewOf(await upload.read(0, 512));
  const sectorSize = header.getUint16(30, true) === 12 ? 4096 : 512;
  const linksPerSector = sectorSize / 4;
  const readSector = (sector: number) => upload.read((sector + 1) * sectorSize, sectorSize);
  const nextSector = async (sector: number) => {
    const table = Math.floor(sector / linksPerSector);
    // The header lists only the first 109 tables. Past them, a directory is taken to lie in one run.
    if (table >= 109) return sector + 1;
    const links = await readSector(header.getUint32(76 + 4 * table, true));
    return viewOf(links).getUint32(4 * (sector % linksPerSector), true);
  };

  const entries: Uint8Array[] = [];
  for (let sector = header.getUint32(48, true); entries.length < 1024; sector = await nextSector(sector)) {
    const bytes = await readSector(sector);
    if (bytes.length < sectorSize) break;
    for (let at = 0; at < sectorSize; at += OLE_ENTRY_SIZE) entries.push(bytes.subarray(at, at + OLE_ENTRY_SIZE));
  }
  // An embedded document has streams of the same names, so only the root's child and its siblings count.
  const inRoot = new Set(entries[0] && [viewOf(entries[0]).getUint32(76, true)]);
  for (const index of inRoot) {
    const entry = entries[index];
    if (!entry) continue;
    const [name = ''] = new TextDecoder('utf-16le').decode(entry.subarray(0, 64)).split(/[\0.]/);
    if (Object.hasOwn(OLE_STREAMS, name)) return OLE_STREAMS[name]!;
    inRoot.add(viewOf(entry).getUint32(68, true)).add(viewOf(entry).getUint32(72, true));
  }
  return 'unknown';
}

/** MP4 and its relatives list their brands at the start. */
export function typeOfMedia(head: Uint8Array): TypeName {
  const brands = toByteText(head.subarray(8, Math.min(viewOf(head).getUint32(0), 64)));
  if (/avi[fs]/.test(brands)) return 'avif';
  if (/^(?:hei[cxms]|hev[cx]|m[is]f1)/.test(brands)) return 'heic';
  if (/^M4[AB]/.test(brands)) return 'm4a';
  if (brands.startsWith('3g')) return '3gp';
  return brands.startsWith('qt') ? 'mov' : 'mp4';
}
