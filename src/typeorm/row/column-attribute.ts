import { Attribute } from '../../core/rule/attribute';
import { attributeOf, type Column, transformed } from '../table/metadata';
import { PendingKey, type Row } from './row';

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
    return transformed(this.column, value);
  }
}
