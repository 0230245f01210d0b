import { type Bag, isEmpty, remember } from '../../core/util/values';
import { rounds } from '../table/as-stored';
import { type Column, holderOf } from '../table/metadata';
import type { Table } from '../table/table';
import { isDateColumn, isNumberColumn, keeps, keptBy, readBack } from './read-back';

// `when` and a custom rule read the model itself, and would find 0.001 where the row is going to hold 0.00. So while they
// run, the model shows the rounded values. Afterwards it has the caller's again.

const roundingColumns = new WeakMap<Table, readonly Column[]>();

function roundingColumnsOf(table: Table): readonly Column[] {
  const mayRound = (column: Column) =>
    !column.relationMetadata &&
    (rounds(column) || (column.transformer !== undefined && (isNumberColumn(column) || isDateColumn(column))));
  return roundingColumns.get(table) ?? remember(roundingColumns, table, () => table.metadata.columns.filter(mayRound));
}

/** An accessor goes in front of the property, so that no setter of the class runs, and an assignment is kept. */
function show(holder: Bag, key: string, value: unknown): () => void {
  const own = Object.getOwnPropertyDescriptor(holder, key);
  let isShown = false;
  const hide = () => {
    if (!isShown) return;
    isShown = false;
    if (own) Object.defineProperty(holder, key, own);
    else delete holder[key];
  };
  isShown = Reflect.defineProperty(holder, key, {
    configurable: true,
    enumerable: own?.enumerable ?? false,
    get() {
      // An update notes in such a getter that the attribute was read.
      own?.get?.call(holder);
      return value;
    },
    set(assigned: unknown) {
      hide();
      holder[key] = assigned;
    },
  });
  return hide;
}

/** Has the model, or the object that is embedded at `prefix`, show its rounded values. Gives what undoes that. */
export function showRounded(table: Table, model: object, prefix: string): (() => void) | undefined {
  let hiders: (() => void)[] | undefined;
  for (const column of roundingColumnsOf(table)) {
    const key = column.propertyName;
    const holder = column.propertyPath === prefix + key ? (model as Bag) : prefix === '' && holderOf(column, model);
    if (!holder || isEmpty(holder[key]) || keeps(keptBy(column), holder[key])) continue;
    const rounded = readBack(column, holder[key]);
    if (!Object.is(rounded, holder[key])) (hiders ??= []).push(show(holder, key, rounded));
  }
  return hiders && (() => hiders.forEach((hide) => hide()));
}
