import { Attribute } from '../../core/rule/attribute';
import type { Plan } from '../../core/plan/plan';
import { peekState } from '../../core/record/state';
import { type CallOptions, Session } from '../../core/run/session';
import { type Bag, isEmpty, isList } from '../../core/util/values';
import { isDateColumn } from '../row/read-back';
import { Row } from '../row/row';
import { RowRun } from '../row/row-run';
import { booleanRuleOf } from '../row/value-forms';
import { holdsEmpty } from '../table/empty-values';
import { type Column, holderOf, propertyOf } from '../table/metadata';
import type { Table } from '../table/table';

/** Rules skip empty values, so one that its column cannot hold becomes null. A generated key is left to the database. */
export function storable(column: Column, value: unknown): unknown {
  if (value === undefined || !isEmpty(value) || holdsEmpty(column, value)) return value;
  return column.isGenerated ? undefined : null;
}

export function nullifyEmpties({ metadata }: Table, record: object): void {
  for (const column of metadata.columns) {
    const value = propertyOf(column, record);
    if (value !== '' && !isList(value)) continue;
    const replacement = storable(column, value);
    if (!Object.is(replacement, value)) holderOf(column, record)![column.propertyName] = replacement;
  }
}

/** `save()` reads the stored row before any rule runs, so a date in the key must already be the one that will be stored. */
export function convertDateKeys({ table, source, activeScenario: scenario }: Row, options: CallOptions): void {
  const { primaryColumns } = table.metadata;
  if (!primaryColumns.some(isDateColumn)) return;
  const row = new Row(table, source);
  row.isNew = peekState(source)?.stored === undefined;
  const run = new RowRun({ session: new Session(options), source, type: table.type, scenario }, row);
  run.convertDates(primaryColumns.map(({ propertyPath }) => propertyPath));
  run.close();
}

/** TypeORM's update takes a key such as `'address.city'`, but finds no value under it and writes null. */
export function withEmbeddeds(table: Table, values: Bag): Bag {
  for (const [key, value] of Object.entries(values)) {
    if (!table.member(key)?.columns[0]?.embeddedMetadata) continue;
    delete values[key];
    new Attribute(key).write(values, value);
  }
  return values;
}

/** TypeORM stores anything but `true` as false, so an accepted `'1'` has to become what it stands for. */
export function settleBooleans(columns: readonly Column[], record: object, plan: Plan): void {
  for (const column of columns) {
    const value = propertyOf(column, record);
    if (typeof value === 'boolean' || isEmpty(value)) continue;
    holderOf(column, record)![column.propertyName] = booleanRuleOf(column, plan).meaningOf(value) ?? value;
  }
}
