import type { TypeName } from '../file-types';
import { type Upload, viewOf } from '../upload';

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
