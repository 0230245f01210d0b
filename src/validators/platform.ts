import type { DnsResolver } from './network/dns';
import type { ReadBytes } from './uploads/upload';

/** What only a server can do. The main entry point fills it in, and the browser goes without. */
export interface Platform {
  /** Reads part of a file on disk. */
  diskReader?: (path: string) => ReadBytes;
  resolver?: DnsResolver;
}

export const platform: Platform = {};
