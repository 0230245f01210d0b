import { lstatSync, realpathSync, type Stats, statfsSync } from 'node:fs';
import { open, stat } from 'node:fs/promises';
import { join, resolve, sep } from 'node:path';
import type { Disk, DiskFile } from '../validators/platform';

const PROCESS_START = Date.now() - process.uptime() * 1000;

/** The files under /proc and /sys look regular and brand new, but their file systems have no storage. */
function isVirtual(path: string, stats: Stats): boolean {
  return stats.blocks === 0 && statfsSync(path).blocks === 0;
}

function isFreshFromMulter({ path, destination, filename }: DiskFile, stats: Stats): boolean {
  if (typeof destination !== 'string' || typeof filename !== 'string') return false;
  if (resolve(path) !== resolve(join(destination, filename))) return false;
  // Some file systems record no time of creation. There the last change has to do.
  return (stats.birthtimeMs || stats.ctimeMs) >= PROCESS_START && !isVirtual(path, stats);
}

/** Synchronous, because a rule that checks only names and sizes works in `validateSync()`. */
function holdsUpload(file: DiskFile, uploadDirectory: string | undefined): boolean {
  try {
    // The native function follows a link before a ".." after it, as opening the file would.
    const path = uploadDirectory === undefined ? file.path : realpathSync.native(file.path);
    const stats = lstatSync(path);
    if (!stats.isFile() || stats.size !== file.size) return false;
    if (uploadDirectory === undefined) return isFreshFromMulter(file, stats);
    return path.startsWith(join(realpathSync.native(uploadDirectory), sep));
  } catch {
    // Whether the file is missing or forbidden must not show in the answer.
    return false;
  }
}

async function read(path: string, start: number, length: number): Promise<Uint8Array> {
  // Opening a pipe or a device could block for ever.
  if (!(await stat(path)).isFile()) throw new TypeError('An upload must be a regular file.');
  const file = await open(path);
  try {
    const { buffer, bytesRead } = await file.read(new Uint8Array(length), 0, length, start);
    return buffer.subarray(0, bytesRead);
  } finally {
    await file.close();
  }
}

export const disk: Disk = { holdsUpload, read };
