import { sameData } from '../../core/util/equality';
import { Attribute } from '../../core/rule/attribute';
import type { Path } from '../../core/rule/issues';
import { peekState } from '../../core/record/state';
import type { Plan } from '../../core/plan/plan';
import type { Step } from '../../core/plan/step';
import { isPlainObject, remember } from '../../core/util/values';
import { foreignKeyOf, PendingKey } from './foreign-key';
import { snapshotOf } from './snapshot';
import type { StoredFill } from './stored-fill';
import {
  attributeOf,
  type Column,
  fingerprint,
  literalOf,
  propertyOf,
  relatedOf,
  type Relation,
  transformed,
  valueIn,
} from '../table/metadata';
import { defaultOf, GENERATED } from '../table/column-default';
import type { Table } from '../table/table';

/** Where a row stands in its call. */
export interface Origin {
  /** The other rows of the same call, by their sources. */
  readonly siblings?: { get(source: object): Row | undefined } | undefined;
  /** The record through which it is saved, and its path from there. */
  readonly owner?: Row | undefined;
  readonly path?: Path | undefined;
  /** The scenario that the call gives it, in place of its own. */
  readonly scenario?: string | undefined;
  /** Set for the values of a query builder, which reads relations a little differently from `save()`. */
  readonly statement?: 'insert' | 'update' | undefined;
  /** The columns that an insert statement sends. */
  readonly insertedColumns?: ReadonlySet<Column> | undefined;
}

/** How much of a row's validation runs. By default, all of it. */
export interface Coverage {
  /** Only the rules that depend on one of these attributes run. */
  readonly scope?: ReadonlySet<string> | undefined;
  /** The steps that depend on the scope, where those are known beforehand. */
  readonly plan?: Plan | undefined;
  /** Tells further steps that do not run. */
  readonly skips?: ((step: Step, prefix: string) => boolean) | undefined;
  /** It is less than a record of its own, and so gets no validation events. */
  readonly isQuiet?: boolean | undefined;
  /** Its values are written as they are, so no filter changes one. */
  readonly isFinal?: boolean | undefined;
  /** What listeners report counts only for the scope and for the whole model. */
  readonly limitsListeners?: boolean | undefined;
}

const WHOLE: Coverage = {};

/** One record on its way to its table: what will be written, and what is stored now. */
export class Row {
  // The write that finds the row sets these, before any rule runs.
  origin: Origin;
  coverage: Coverage;
  /** The parents that list the record as their child, by the relation that leads back to them. */
  parents: Map<Relation, Set<object>> | undefined;
  /** Whether the caller gave nothing but its key, to point at a row rather than to write one. */
  isReference = false;
  /** The only columns that the statement writes, where it does not write all that the record gives. */
  writtenColumns: ReadonlySet<Column> | undefined;

  // Whoever reads the table sets these.
  isNew = true;
  /** The stored row, where a write has read it. */
  stored: object | undefined;
  /** Whether the `afterLoad` listeners have had it. */
  isHeard = false;
  /** Its columns before any `afterLoad` listener had changed them. */
  asRead: object | undefined;
  /** Stored values that `stored` lacks and that were read because a rule needed them. */
  extra: Map<Column, unknown> | undefined;

  // Its run sets these.
  /** Where its values are read: the source, or the temporary instance that takes its place while rules run. */
  model: object;
  fill: StoredFill | undefined;
  /** The attributes that rules have derived from supplied ones, as a date rule does its `timestampAttribute`. */
  derived: Set<string> | undefined;
  /** The columns whose stored values the application's code has asked for, with `old()`. */
  askedOld: Set<Column> | undefined;

  constructor(
    public table: Table,
    /** The caller's object. */
    readonly source: object,
    setup: Origin & { readonly coverage?: Coverage } = {},
  ) {
    this.model = source;
    this.origin = setup;
    this.coverage = setup.coverage ?? WHOLE;
  }

  get siblings(): Origin['siblings'] {
    return this.origin.siblings;
  }

  get statement(): Origin['statement'] {
    return this.origin.statement;
  }

  get isQuiet(): boolean {
    return this.coverage.isQuiet === true;
  }

  get activeScenario(): string | undefined {
    return this.origin.scenario ?? peekState(this.source)?.scenario;
  }

  /** The same change to the same stored row, with its values in another object. */
  copy(values: object, setup: Origin & { readonly coverage: Coverage }): Row {
    const { parents, isReference, writtenColumns, isNew, stored, isHeard, extra } = this;
    return Object.assign(new Row(this.table, values, setup), {
      parents,
      isReference,
      writtenColumns,
      isNew,
      stored,
      isHeard,
      extra,
    });
  }

  /** Takes other values for the stored ones, while the write still changes just the columns that it would have. */
  rebase(values: ReadonlyMap<Column, unknown>, changed: readonly Column[]): void {
    const { metadata } = this.table;
    const stored = Object.assign(
      Object.create(Object.getPrototypeOf(this.stored) as object | null) as object,
      snapshotOf(this.stored!, metadata),
    );
    this.stored = stored;
    this.asRead = undefined;
    this.extra = new Map(this.extra);
    for (const [column, value] of values) {
      this.extra.set(column, value);
      if (!column.isVirtual) new Attribute(column.propertyPath).write(stored, value);
    }
    this.writtenColumns = new Set([...metadata.primaryColumns, ...changed]);
  }

  linkTo(parent: object, relation: Relation): void {
    remember((this.parents ??= new Map<Relation, Set<object>>()), relation, () => new Set()).add(parent);
  }

  /** Makes an attribute part of the write although the caller left it out. */
  supply(path: string): void {
    this.fill?.forget(path);
    (this.derived ??= new Set()).add(path);
    const { scope } = this.coverage;
    if (scope) this.coverage = { ...this.coverage, scope: new Set([...scope, path]) };
  }

  /** The primary key that the record carries, if it is complete. */
  get key(): unknown[] | undefined {
    let key: unknown[] | undefined;
    for (const column of this.table.metadata.primaryColumns) {
      const value = this.supplied(column);
      if (value === undefined || value === null || value instanceof PendingKey) return undefined;
      (key ??= []).push(value);
    }
    return key;
  }

  /** The key of the row that a write would change. */
  get storedKey(): unknown[] | undefined {
    const { stored } = this;
    return stored ? this.table.metadata.primaryColumns.map((column) => valueIn(column, stored)) : this.key;
  }

  /** Whether it is an instance that was not loaded or saved under the key that it now carries. */
  get hasUnloadedKey(): boolean {
    const snapshot = peekState(this.source)?.stored;
    if (!snapshot) return !isPlainObject(this.source);
    const knownKey = this.table.metadata.primaryColumns.map((column) => valueIn(column, snapshot));
    return fingerprint(knownKey) !== fingerprint(this.key ?? []);
  }

  /** The relation's value, as TypeORM will read it. */
  related(relation: Relation): unknown {
    if (!relation.isLazy) return relatedOf(relation, this.model);
    const related = relatedOf(relation, this.source);
    if (related !== undefined || !this.statement) return related;
    // A query builder also sees a literal's lazy relation, but takes a key from it only for a column without a property.
    const literal = literalOf(relation, this.source);
    if (relation.joinColumns.every((column) => column.isVirtual)) return literal;
    return literal === undefined || this.isNew ? undefined : null;
  }

  /** Whether the statement leaves the column out, whatever the record holds. */
  omits(column: Column): boolean {
    // A statement that lists its columns writes them, whatever their `insert` and `update` options say.
    if (this.writtenColumns) return !this.writtenColumns.has(column);
    return !column.isPrimary && !(this.isNew ? column.isInsert : column.isUpdate);
  }

  /** What the caller gives the column, as TypeORM will read it. Undefined leaves the column alone. */
  supplied(column: Column): unknown {
    if (this.omits(column)) return undefined;
    if (!this.resets(column)) return this.given(column);
    const value = defaultOf(column);
    return value === GENERATED ? undefined : value;
  }

  /** An upsert overwrites a stored column with what it would have inserted, which is the default if nothing is sent. */
  resets(column: Column): boolean {
    const inserted = this.isNew ? undefined : this.origin.insertedColumns;
    if (!inserted || column.isPrimary || column.isVersion || this.omits(column)) return false;
    return !inserted.has(column) || this.given(column) === undefined;
  }

  /** What the column will hold after the write, as a property's value. Undefined means that it is not known. */
  written(column: Column): unknown {
    const supplied = this.supplied(column);
    if (supplied !== undefined) return supplied;
    if (!this.isNew) return this.storedValue(column);
    if (column.isDiscriminator) return this.table.metadata.discriminatorValue;
    const value = defaultOf(column);
    return value === GENERATED || value === null ? undefined : value;
  }

  storedValue(column: Column): unknown {
    if (this.isNew) return undefined;
    if (this.extra?.has(column)) return this.extra.get(column);
    // What a row has for a column that it was loaded without comes from the class's initializer.
    const fresh = this.stored && column.isSelect ? valueIn(column, this.stored) : undefined;
    if (fresh !== undefined) return fresh;
    const snapshot = peekState(this.source)?.stored;
    return snapshot && !this.hasUnloadedKey ? valueIn(column, snapshot) : undefined;
  }

  /** Whether the write gives any of these columns a value that it does not have now. */
  changes(columns: readonly Column[]): boolean {
    if (this.isNew) return true;
    return columns.some((column) => {
      const value = this.supplied(column);
      if (value === undefined) return false;
      const stored = this.storedValue(column);
      if (stored === undefined || value instanceof PendingKey) return true;
      return !sameData(value, stored) && !(column.transformer && sameOnceTransformed(column, value, stored));
    });
  }

  /** What the column's own property gives it. */
  own(column: Column): unknown {
    return this.fill?.has(attributeOf(column)) ? undefined : propertyOf(column, this.model);
  }

  private given(column: Column): unknown {
    const { relationMetadata: relation, referencedColumn } = column;
    return relation && referencedColumn ? foreignKeyOf(this, column, relation) : this.own(column);
  }
}

function sameOnceTransformed(column: Column, value: unknown, stored: unknown): boolean {
  try {
    return sameData(transformed(column, value), transformed(column, stored));
  } catch {
    // A value that the transformer cannot take is not the stored one, and is for the rules to report.
    return false;
  }
}
