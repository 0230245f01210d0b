import type { Plan } from '../../core/plan/plan';
import type { Step } from '../../core/plan/step';
import type { Verdict } from '../../core/rule/context';
import type { Field } from '../../core/run/field';
import type { Session } from '../../core/run/session';
import { isSendable } from '../table/column-parameter';
import { type Column, includesColumns, isKindOf, type Relation, valueIn } from '../table/metadata';
import { RowRun } from '../row/row-run';
import type { Row } from '../row/row';
import type { Table } from '../table/table';
import { ownColumn, toKey } from './keys';
import type { Key } from './sql/key-query';
import type { QueryBatcher } from './sql/query-batcher';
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

/** A record of the call that is going to hold a key. */
export interface KeyHolder {
  /** Missing for a model without a table, and for a row that is no longer kept in memory. */
  readonly row: Row | undefined;
  /** The record before it that holds the same key. */
  readonly earlier: KeyHolder | undefined;
}

/** The last holder of each key: by rule, then by target, then by the key's identity. */
export type KeyHolders = Map<object, Map<string, Map<unknown, KeyHolder>>>;

/** A constraint that the database found violated. */
export interface ViolatedConstraint {
  /** Whether it is the one behind this lookup. */
  backs(alias: string, target: Target): boolean;
  /** Which of the lookup's keys it is about, or nothing if the database is to be asked. */
  blame(target: Target, keys: readonly Key[]): boolean[] | undefined;
}

/** Whether a constraint of the table refuses every key without a null that the step would. */
export type Trusts = (step: Step, plan: Plan, target: Target, table: Table) => boolean;

/** What a write tells its lookups. A standalone validation has none of it. */
export interface WriteFacts {
  /** The rows that are going to be written. */
  readonly rows: readonly Row[];
  readonly orphans: readonly Orphan[];
  /** The keys on which the statement handles a conflict. */
  readonly conflictKeys: readonly (readonly Column[])[];
  /** The keys of the records checked so far. They outlast a session where a write checks its rows in pages. */
  readonly keyHolders: KeyHolders;
  /** Set when the database has refused the write, and asking the rules again has not shown why. */
  readonly violation?: ViolatedConstraint | undefined;
  /** Set where lookups that a constraint makes anyway are put off. */
  readonly trust?: { readonly test: Trusts; readonly putOff: (() => Promise<[Field, Verdict][]>)[] } | undefined;
  /** Set by the rules once there is a key that a constraint could still refuse. */
  isAtRisk?: boolean;
}

export function lookupStateOf(session: Session): LookupState {
  return (session.storage ??= new LookupState(session)) as LookupState;
}

/** What the lookups of one session share: their connection, and what they know about the call's other records. */
export class LookupState {
  readonly keyHolders: KeyHolders;
  /** The keys that have passed, so that a composite rule on several attributes asks once. */
  passed: Map<object, Map<object, string>> | undefined;
  /** Set by the first lookup, which finds the manager to use. */
  batcher!: QueryBatcher;

  constructor(
    private readonly session: Session,
    readonly write?: WriteFacts,
  ) {
    this.keyHolders = write?.keyHolders ?? (new Map() as KeyHolders);
  }

  /** Whether a refusal has to be confirmed. `validate()` never does, since that takes locks. */
  get confirmsRefusals(): boolean {
    return this.write !== undefined && this.batcher.readsSnapshot;
  }

  /** The rows of `table` to which the call gives new values in these columns, in order. */
  rowsChanging(table: Table, columns: readonly Column[]): Row[] {
    const rows =
      this.write?.rows ??
      this.session.runs.flatMap((run) => (run instanceof RowRun && run.prefix === '' ? [run.row] : []));
    const changes = (row: Row) => row.isNew || row.changes(columns.map((column) => ownColumn(row, column)));
    return rows.filter((row) => isKindOf(row.table.metadata, table.metadata) && changes(row));
  }

  /** The primary keys of the stored rows that will no longer hold their present values in these columns. */
  rowsGivingUp(table: Table, columns: readonly Column[], changing: readonly Row[], withDeleted: boolean): Key[] {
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
