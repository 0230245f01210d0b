import { remember } from '../core/util/values';
import type { FormField } from './field';

/** Numbers the rows as they stand in the page now, in the accessible names of their fields. */
export function numberRows(fields: readonly FormField[]): void {
  const tables = new Map<string, Map<string, number>>();
  for (const { data, record, element, controls } of fields) {
    if (!data.row) continue;
    const rows = remember(tables, data.row.table, () => new Map<string, number>());
    const number = remember(rows, record, () => rows.size + 1);
    const named = element.matches('[role=group]') ? element : controls[0];
    named?.setAttribute('aria-label', data.row.label.replace('{row}', String(number)));
  }
}
