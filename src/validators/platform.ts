import type { DnsResolver } from './network/dns';

/** What a disk upload says about its file. A JSON body can say the same, so none of it is known to be true. */
export interface DiskFile {
  readonly path: string;
  readonly size: number;
  readonly destination: unknown;
  readonly filename: unknown;
}

export interface Disk {
  /** Whether the file is a real upload: one in `uploadDirectory`, or without that, one that multer could just have written. */
  holdsUpload(file: DiskFile, uploadDirectory: string | undefined): boolean;
  read(path: string, start: number, length: number): Promise<Uint8Array>;
}

/** What only a server can do. The main entry point fills it in, and the browser goes without. */
export interface Platform {
  disk?: Disk;
  resolver?: DnsResolver;
  /** Tells the developer, once, of a mistake that is no reason to stop the program. */
  warn?: (message: string) => void;
}

export const platform: Platform = {};
