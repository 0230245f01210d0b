import type { ModelType } from '../../core/plan/model-type';
import { RecentMap } from '../../core/util/recent-map';
import { remember } from '../../core/util/values';
import type { Table } from '../table/table';
import { type Kept, keptBy } from './read-back';

/** By the order of a class's steps: the values that the step can take straight from the record. */
export type OrdinaryValues = readonly Kept[];

function keptIn(table: Table, attribute: string): Kept {
  const member = table.member(attribute);
  if (!member) return 'all';
  const [column] = member.columns;
  if (!column || member.relation || column.relationMetadata) return 'none';
  return column.isInsert && column.isUpdate && column.isSelect ? keptBy(column) : 'none';
}

const known = new RecentMap<ModelType, WeakMap<Table, OrdinaryValues>>();

export function ordinaryValuesOf(table: Table, type: ModelType): OrdinaryValues {
  const byTable = remember(known, type, () => new WeakMap());
  return remember(byTable, table, () => type.steps.map(({ attribute }) => keptIn(table, attribute.name)));
}
