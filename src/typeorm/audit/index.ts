import type { DataSource } from 'typeorm';
import type { AuditOptions, AuditReport } from './types';

export type { AuditFinding, AuditOptions, AuditProgress, AuditReport } from './types';

/**
 * Checks the rows that are already stored, and writes nothing. A data source that is not initialized is opened without
 * `synchronize`, `migrationsRun` and `dropSchema`, and closed again.
 *
 * @example
 * const { invalidRows, totals } = await audit(dataSource, { entities: [User], onFinding: console.log });
 */
export async function audit(dataSource: DataSource, options: AuditOptions = {}): Promise<AuditReport> {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- loaded when first needed
  return (require('./audit') as typeof import('./audit')).audit(dataSource, options);
}
