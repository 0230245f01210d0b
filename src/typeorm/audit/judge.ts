import { QueryFailedError } from 'typeorm';
import { RuleConfigError } from '../../core/rule/errors';
import type { Path } from '../../core/rule/issues';
import type { CallOptions } from '../../core/run/session';
import { rememberValues } from '../check/remember-values';
import { type AuditedRow, AuditSession } from './audit-session';

/** One thing that is wrong with a row, before it is reduced to a finding that holds no values. */
export interface Fault {
  readonly row: AuditedRow;
  readonly path: Path;
  readonly code: string;
  /** Set where a rule or a listener threw. */
  readonly thrown?: { readonly error: unknown };
}

/** Whether the error comes from the rules, the database or the network, and so says nothing about one row. */
function endsAudit(error: unknown): boolean {
  if (error instanceof RuleConfigError || error instanceof QueryFailedError) return true;
  if (error instanceof AggregateError) return error.errors.some(endsAudit);
  return typeof error === 'object' && error !== null && 'syscall' in error;
}

/** What is wrong with the rows, in their order. Where user code throws, halving finds the rows that make it. */
export async function judge(rows: readonly AuditedRow[], options: CallOptions): Promise<Fault[]> {
  rows.forEach((row, index) => (row.origin = { ...row.origin, path: [index] }));
  const restore = rememberValues(rows);
  try {
    const issues = await new AuditSession(options).check(rows);
    return issues.map(({ path: [index, ...path], code }) => ({ row: rows[index as number]!, path, code }));
  } catch (error) {
    if (endsAudit(error)) throw error;
    if (rows.length === 1) return [{ row: rows[0]!, path: [], code: 'exception', thrown: { error } }];
    // Otherwise filters would be applied twice.
    restore();
    const half = Math.ceil(rows.length / 2);
    return [...(await judge(rows.slice(0, half), options)), ...(await judge(rows.slice(half), options))];
  }
}
