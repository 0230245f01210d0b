import type { EntityTarget, ObjectLiteral } from 'typeorm';

/** One thing that is wrong with a stored row. Of the row's values it holds only the primary key. */
export interface AuditFinding {
  readonly entity: string;
  /** The primary key, by attribute. */
  readonly key: Readonly<Record<string, unknown>>;
  /** A dotted path, or `*` for the whole row. */
  readonly attribute: string;
  /** The code of the issue, or `exception` where a rule or a listener threw. */
  readonly code: string;
}

export interface AuditProgress {
  /** The entity that is being read. */
  readonly entity: string;
  /** The rows checked so far, of all entities. */
  readonly done: number;
  /** The rows that there were at the start. */
  readonly total: number;
}

export interface AuditOptions {
  /** Each with its single-table subclasses. Default: every entity that has rules. */
  entities?: readonly EntityTarget<ObjectLiteral>[];
  /** Replaces `default` and `update`. Entities that do not have it are left out. */
  scenario?: string;
  /** Adds the rules that the same option of `enableValidation()` would. */
  infer?: boolean | 'exact';
  /** Whether soft-deleted rows are checked. Default: true. */
  withDeleted?: boolean;
  /** Reaches `when`, custom rules and listeners. */
  context?: unknown;
  /** Takes the findings in place of the report, so that memory stays flat. A promise holds the audit up. */
  onFinding?: (finding: AuditFinding) => unknown;
  /** Is given what was thrown for a finding with the code `exception`. */
  onException?: (error: unknown, finding: AuditFinding) => unknown;
  /** Is called after each page. It costs a count of each table. */
  onProgress?: (progress: AuditProgress) => unknown;
}

export interface AuditReport {
  readonly rows: number;
  readonly invalidRows: number;
  /** The same for each entity that was checked. */
  readonly entities: { readonly entity: string; readonly rows: number; readonly invalidRows: number }[];
  /** The findings per rule, the most frequent first. The items of a list count together. */
  readonly totals: {
    readonly entity: string;
    readonly attribute: string;
    readonly code: string;
    readonly count: number;
  }[];
  /** Empty where `onFinding` took them. */
  readonly findings: AuditFinding[];
}
