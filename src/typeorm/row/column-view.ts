import type { ColumnKind } from '../../core/record/shape';
import { sameData } from '../../core/util/equality';
import { isDate } from '../../core/util/values';
import { isSerializedDate } from '../../validators/dates/iso';
import type { StoredColumn } from '../../validators/stored-column';
import { asStored } from '../table/as-stored';
import { preparerOf, typeOfColumn } from '../table/column-type';
import { type Column, propertyOf } from '../table/metadata';
import { isDateColumn, isValueObject, readBack, sentFor } from './read-back';
import type { Row } from './row';

/** '10:00', '10:00:00.000' and '10:00:00' are one time, and PostgreSQL writes +02:00 as +02. */
function canonicalTime(text: string): string {
  return text
    .replace(/^\d\d:\d\d(?!:)/, '$&:00')
    .replace(/(\.\d{3})\d+/, '$1')
    .replace(/\.(\d+)/, (_, digits: string) => (Number(digits) === 0 ? '' : `.${digits.padEnd(3, '0')}`))
    .replace(/[+-]\d\d$/, '$&:00');
}

/** One column of a row, as the rules that read text see it. */
export class ColumnView implements StoredColumn {
  readonly kind: ColumnKind;

  constructor(
    private readonly row: Row,
    private readonly column: Column,
  ) {
    this.kind = typeOfColumn(column).kind;
  }

  get keepsOffset(): boolean {
    return typeOfColumn(this.column).name === 'time with time zone';
  }

  get isFromTable(): boolean {
    const { row, column } = this;
    const supplied = row.supplied(column);
    if (supplied === undefined || row.coverage.isFinal || row.resets(column)) return true;
    return sameData(supplied, row.storedValue(column));
  }

  round(value: unknown): unknown {
    // A date rule asks about the column's own form, which no transformer gets to see.
    return isDateColumn(this.column) ? asStored(this.column, value) : readBack(this.column, value);
  }

  valueToStore(wanted: Date | string, given: unknown): unknown {
    if (this.stores(given, wanted)) return given;
    if (!this.column.transformer) return wanted;
    if (isValueObject(propertyOf(this.column, this.row.model))) return given;
    // A transformer may expect text or a `Date`.
    const other = isDate(wanted) ? wanted.toISOString() : new Date(`${wanted}T00:00`);
    const candidates = isDate(given) === isDate(wanted) ? [wanted, other] : [other, wanted];
    return candidates.find((candidate) => this.stores(candidate, wanted)) ?? given;
  }

  /** Whether the column is sure to store `wanted` when the property holds `value`. */
  private stores(value: unknown, wanted: Date | string): boolean {
    const sent = sentFor(this.column, value);
    if (isDate(wanted)) {
      return (isDate(sent) || isSerializedDate(sent)) && new Date(sent).getTime() === wanted.getTime();
    }
    const text = isDate(sent) ? preparerOf(this.column)(sent) : sent;
    return typeof text === 'string' && (this.kind === 'time' ? canonicalTime(text) : text) === wanted;
  }
}
