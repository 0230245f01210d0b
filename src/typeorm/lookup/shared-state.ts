import type { Session } from '../../core/run/session';

import { isSendable } from '../table/column-parameter';
import { type Column, includesColumns, isKindOf, type Relation, valueIn } from '../table/metadata';
import { RecordRun } from '../row/row-run';
import type { Row } from '../row/row';
import type { Table } from '../table/table';
import { ownColumn, toKey } from './keys';
import type { Key } from './sql/key-set';
import type { Searcher } from './sql/query-batcher';
import type { Target } from './target';

/** A stored child that its parent no longer lists. */
export interface Orphan {
  readonly table: Table;
  /** An object with its primary key. */
  readonly id: object;
  /** The relation that leads back to the parent. */
  readonly relation: Relation;
  readonly fate: 'delete' | 'soft-delete' | 'nullify';
}

/** A key that a record of the call is going to hold. */
export interface Claim {
  readonly row: Row | undefined;
  /** The claim on the same key before this one. */
  earlier: Claim | undefined;
}

/** The latest claim on each key. */
export type Claims = Map<unknown, Claim>;

/** A constraint that the database found violated. */
export interface Violated {
  /** Whether it is the one behind this lookup. */
  backs(alias: string, target: Target): boolean;
  /** Which of the lookup's keys it is about, or nothing if the database is to be asked. */
  blame(target: Target, keys: readonly Key[]): boolean[] | undefined;
}

/** What a write tells its lookups. A standalone validation has none of it. */
export interface WriteFacts {
  /** The rows that are going to be written. */
  readonly rows: readonly Row[];
  readonly orphans: readonly Orphan[];
  /** The keys on which the statement handles a conflict. */
  readonly conflictKeys: readonly (readonly Column[])[];
  /** Keys that were claimed so far, per rule. They outlast a session where a write checks its rows in pages. */
  readonly claims: Map<object, Map<string, Claims>>;
  /** Set when the database has refused the write, and asking the rules again has not shown why. */
  readonly violation?: Violated | undefined;
  /** Set by the rules once there is a key that a constraint could still refuse. */
  isAtRisk?: boolean;
}

export function callOf(session: Session): Call {
  return (session.storage ??= new Call(session)) as Call;
}

/** What the lookups of one call share. */
export class Call {
  readonly claims: WriteFacts['claims'];
  /** The keys that have passed, so that a composite rule on several attributes asks once. */
  passed: Map<object, Map<object, string>> | undefined;
  /** Set by the first lookup, which finds out whom to ask. */
  searcher!: Searcher;

  constructor(
    private readonly session: Session,
    readonly write?: WriteFacts,
  ) {
    this.claims = write?.claims ?? new Map<object, Map<string, Claims>>();
  }

  /** The rows of `table` to which the call gives new values in these columns, in order. */
  rowsChanging(table: Table, columns: readonly Column[]): Row[] {
    const rows =
      this.write?.rows ??
      this.session.runs.flatMap((run) => (run instanceof RecordRun && run.prefix === '' ? [run.row] : []));
    const changes = (row: Row) => row.isNew || row.changes(columns.map((column) => ownColumn(row, column)));
    return rows.filter((row) => isKindOf(row.table.metadata, table.metadata) && changes(row));
  }

  /** The primary keys of the stored rows that will no longer hold their present values in these columns. */
  vacated(table: Table, columns: readonly Column[], changing: readonly Row[], withDeleted: boolean): Key[] {
    // To a constraint, a row keeps its value until its own statement has run.
    if (this.write?.violation || (!this.write?.orphans.length && changing.every((row) => row.isNew))) return [];
    const { primaryColumns } = table.metadata;
    const orphans = (this.write?.orphans ?? []).filter(({ table: { metadata }, fate, relation }) => {
      if (metadata.tablePath !== table.metadata.tablePath) return false;
      if (fate === 'nullify') return relation.joinColumns.some((column) => includesColumns(columns, [column]));
      return fate === 'delete' || !withDeleted;
    });
    const keys = [
      ...changing.filter((row) => !row.isNew).map((row) => row.storedKey ?? []),
      ...orphans.map(({ id }) => primaryColumns.map((column) => valueIn(column, id))),
    ];
    return keys
      .map((key) => toKey(primaryColumns, key))
      .filter((key) => key.every((value) => value !== null && isSendable(value)));
  }
}
