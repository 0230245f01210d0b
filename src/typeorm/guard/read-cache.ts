import { sameData } from '../../core/util/equality';
import { remember } from '../../core/util/values';

interface Read {
  readonly parameters: unknown;
  readonly result: unknown;
}

/**
 * The stored rows that the guard read for a save. TypeORM then asks for the same rows with the same SQL and is given
 * these, so validation adds no query. Should its SQL ever differ, it is simply sent.
 */
export class ReadCache {
  private readonly reads = new Map<string, Read[]>();

  constructor(private readonly outer: ReadCache | undefined) {}

  record(sql: string, parameters: unknown, result: unknown): unknown {
    remember(this.reads, sql, () => []).push({ parameters, result });
    return result;
  }

  take(sql: string, parameters: unknown): Read | undefined {
    const reads = this.reads.size > 0 ? this.reads.get(sql) : undefined;
    const index = reads?.findIndex((read) => sameData(read.parameters, parameters)) ?? -1;
    return index < 0 ? undefined : reads!.splice(index, 1)[0];
  }

  /** A rule or a listener has written something, so what was read may be outdated. */
  clear(): void {
    if (this.reads.size > 0) this.reads.clear();
    this.outer?.clear();
  }
}
