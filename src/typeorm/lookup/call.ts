import type { EntityManager } from 'typeorm';
import type { Field } from '../../core/field';
import type { Session } from '../../core/session';
import { remember } from '../../core/values';
import { isSendable } from '../column-value';
import { type Column, includesColumns, isKindOf, type Relation, valueIn } from '../metadata';
import { RecordRun } from '../record-run';
import type { Row } from '../row';
import type { Table } from '../table';
import { ownColumn, toKey } from './keys';
import type { Key } from './search';
import { Searcher } from './searcher';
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
  /** Two claims with an owner in common are of the same row, and no rivals. */
  readonly owners: readonly unknown[];
  readonly row: Row | undefined;
}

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
  readonly claims: Map<object, Map<string, Claim[]>>;
  /** Set when the database has refused the write, and asking the rules again has not shown why. */
  readonly violation?: Violated | undefined;
  /** Set by the rules once there is a key that a constraint could still refuse. */
  isAtRisk?: boolean;
}

const calls = new WeakMap<Session, Call>();
const facts = new WeakMap<Session, WriteFacts>();

export function describeWrite(session: Session, write: WriteFacts): void {
  facts.set(session, write);
}

export function factsOf(session: Session): WriteFacts | undefined {
  return facts.get(session);
}

export function callOf(field: Field, manager: () => EntityManager): Call {
  return remember(calls, field.run.session, () => new Call(field.run.session, manager()));
}

/** What the lookups of one call share. */
export class Call {
  readonly searcher: Searcher;
  readonly write: WriteFacts | undefined;
  readonly claims: WriteFacts['claims'];
  /** The keys that have passed, so that a composite rule on several attributes asks once. */
  readonly passed = new Map<object, Map<object, string>>();

  constructor(
    private readonly session: Session,
    manager: EntityManager,
  ) {
    this.searcher = new Searcher(manager);
    this.write = facts.get(session);
    this.claims = this.write?.claims ?? new Map<object, Map<string, Claim[]>>();
  }

  /** The rows of `table` to which the call gives new values in these columns, in order. */
  rowsChanging(table: Table, columns: readonly Column[]): Row[] {
    const rows =
      this.write?.rows ??
      this.session.runs.flatMap((run) => (run instanceof RecordRun && run.prefix === '' ? [run.row] : []));
    return rows.filter(
      (row) =>
        isKindOf(row.table.metadata, table.metadata) && row.changes(columns.map((column) => ownColumn(row, column))),
    );
  }

  /** The primary keys of the stored rows that will no longer hold their present values in these columns. */
  vacated(table: Table, columns: readonly Column[], changing: readonly Row[], withDeleted: boolean): Key[] {
    // To a constraint, a row keeps its value until its own statement has run.
    if (this.write?.violation) return [];
    const { primaryColumns } = table.metadata;
    const orphans = (this.write?.orphans ?? []).filter(({ table: { metadata }, fate, relation }) => {
      if (metadata.tablePath !== table.metadata.tablePath) return false;
      if (fate === 'nullify') return relation.joinColumns.some((column) => includesColumns(columns, [column]));
      return fate === 'delete' || !withDeleted;
    });
    const keys = [
      ...changing.flatMap((row) => (row.isNew ? [] : [row.storedKey ?? []])),
      ...orphans.map(({ id }) => primaryColumns.map((column) => valueIn(column, id))),
    ];
    return keys
      .map((key) => toKey(primaryColumns, key))
      .filter((key) => key.every((value) => value !== null && isSendable(value)));
  }
}
