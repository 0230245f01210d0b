import { Attribute } from '../../core/rule/attribute';
import { isEmpty } from '../../core/util/values';
import { holdsEmpty } from '../table/empty-values';
import { attributeOf, type Column, transformed } from '../table/metadata';
import { PendingKey } from './foreign-key';
import type { Row } from './row';

/** Rules skip a function, as they do an SQL expression. */
const UNKNOWN = () => undefined;

/** An attribute as its column receives it, past the transformer. Inferred rules check these. */
export class ColumnAttribute extends Attribute {
  constructor(readonly column: Column) {
    super(attributeOf(column));
  }

  readFrom(row: Row): unknown {
    const supplied = row.supplied(this.column);
    if (supplied instanceof PendingKey) return undefined;
    const value = supplied === undefined ? row.storedValue(this.column) : supplied;
    if (typeof value === 'function' || (value === undefined && !row.isNew)) return value;
    // A write stores null for an empty value that the column cannot hold.
    if (value !== undefined && isEmpty(value) && !holdsEmpty(this.column, value)) return null;
    try {
      return transformed(this.column, value);
    } catch {
      // Unless a declared rule refuses the value, TypeORM is going to throw the same error.
      return UNKNOWN;
    }
  }
}
