import { isList, isObject } from '../../../core/util/values';
import { type CheckedColumn, checking, type ColumnCheck, hasOwnText } from './column-check';
import { BAD_CHARACTER, characterCheck, textCheck } from './text';

/** The check on each item of a list, however deep. */
function onItems(inner: ColumnCheck): ColumnCheck {
  return {
    ...inner,
    check(value) {
      for (const item of isList(value) ? value.flat(Infinity) : []) {
        const verdict = item === null || item === undefined || inner.check(item);
        if (verdict !== true) return verdict;
      }
      return true;
    },
  };
}

/** Such as `2x3x`, or nothing for lists within a list that differ in size or are empty. */
function dimensionsOf(value: unknown): string | undefined {
  if (!isList(value)) return '';
  const [inner, ...others] = new Set(value.map(dimensionsOf));
  return inner === undefined || others.length > 0 ? undefined : `${value.length}x${inner}`;
}

/** A PostgreSQL array, which also takes its own notation as text. */
export function arrayChecks(target: CheckedColumn, itemChecks: readonly ColumnCheck[]): ColumnCheck[] {
  const isArray = (value: unknown) =>
    isList(value)
      ? value.length === 0 || dimensionsOf(value) !== undefined
      : typeof value === 'string' && value.endsWith('}') && /^[{[]/.test(value);
  return [{ alias: 'list', check: isArray }, characterCheck(target), ...itemChecks.map(onItems)];
}

/** A `simple-array` or a MySQL `set`: items that TypeORM joins with commas. Text is taken to be joined already. */
export function joinedListChecks(target: CheckedColumn, itemCheck?: ColumnCheck): ColumnCheck[] {
  const itemsOf = (value: unknown) => (isList(value) ? value : value === '' ? [] : (value as string).split(','));
  const isScalar = (item: unknown) =>
    isObject(item) ? !isList(item) && hasOwnText(item) : item !== null && item !== undefined;
  // A list of one empty text would be read back as an empty list.
  const isKept = (items: unknown[]) => items.every(isScalar) && !(items.length === 1 && items[0] === '');
  const hasComma = (item: unknown) => String(item).includes(',');
  return [
    { alias: 'list', check: (value) => isList(value) || typeof value === 'string' },
    { alias: 'column', check: (value) => isKept(itemsOf(value)) },
    { alias: 'string', check: (value) => !itemsOf(value).some(hasComma) || BAD_CHARACTER },
    itemCheck ? checking(itemsOf, onItems(itemCheck)) : checking((value) => itemsOf(value).join(), textCheck(target)),
  ];
}
