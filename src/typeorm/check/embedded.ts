import type { ModelType } from '../../core/plan/model-type';
import type { Bag } from '../../core/util/values';
import { NestedValidator } from '../../validators/nested';
import { StoredFill } from '../row/stored-fill';
import type { Embedded } from '../table/metadata';
import type { RowRun } from '../row/row-run';

/** The embedded objects directly inside the run's model. */
export function embeddedsOf({ row, prefix }: RowRun): readonly Embedded[] {
  const { metadata } = row.table;
  return (prefix ? metadata.findEmbeddedWithPropertyPath(prefix.slice(0, -1))! : metadata).embeddeds;
}

export function hasNestedRule({ steps }: ModelType, property: string): boolean {
  return steps.some(({ attribute, validator }) => attribute.name === property && validator instanceof NestedValidator);
}

/** The columns of a missing embedded object are inserted all the same, so a new record is given an empty one. */
export function embeddedObject({ row, prefix, model, source }: RowRun, property: string): unknown {
  const holder = (prefix ? source : model) as Bag;
  if (!row.isNew) return holder[property];
  if (holder[property] === undefined)
    (row.fill ??= new StoredFill(row.table)).put(holder, property, prefix + property, {}, true);
  return holder[property] ?? {};
}
