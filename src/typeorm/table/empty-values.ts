import { type Column, kindOf } from './metadata';

/** Beside the common text and binary types. */
const HOLDS_EMPTY_TEXT =
  /^(?:tsvector|tsquery|ltree|xml|varbit|bit varying|name|bytes|image|alphanum|shorttext|simple-array|set)$/;
/** Beside arrays and JSON. */
const HOLDS_EMPTY_LIST = /^(?:cube|\w+multirange)$/;

/** Whether the column can hold this empty value: null, `''` or `[]`. */
export function holdsEmpty(column: Column, value: unknown): boolean {
  const kind = kindOf(column);
  // Without a type, as in a view, there is no telling that it cannot.
  if (value === null || column.transformer || kind === 'json' || !column.type) return true;
  if (value !== '') return kind === 'list' || HOLDS_EMPTY_LIST.test(String(column.type));
  // In an optional foreign key, '' is a form's way to choose nothing.
  if (column.isArray || (column.referencedColumn && column.isNullable)) return false;
  if (kind === 'enum') return column.enum?.includes('') === true;
  return kind === 'text' || kind === 'binary' || HOLDS_EMPTY_TEXT.test(String(column.type));
}
