import { remember } from '../core/util/values';

/** What a form has learnt from the pieces that it has written so far. */
export class FormState {
  /** Whether any of its models has an error. */
  isRefused = false;
  private focusedId: string | undefined;
  private readonly tables = new Map<string, Map<string, number>>();

  /** Whether the input with this id gets the focus, as the first to ask does. */
  claimFocus(id: string): boolean {
    return (this.focusedId ??= id) === id;
  }

  /** Rows count from 1 in the order of writing, since their keys may be ids or have gaps. */
  rowNumber(table: string, row: string): number {
    const rows = remember(this.tables, table, () => new Map<string, number>());
    // The page numbers the copies of a template.
    if (/\[__\w+__\]/.test(row)) return rows.size + 1;
    return remember(rows, row, () => rows.size + 1);
  }
}
