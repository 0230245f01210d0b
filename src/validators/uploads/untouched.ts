import { isList, isObject } from '../../core/util/values';

/** A file input in which nothing was chosen is sent as a file without a name and without content. */
export function isUntouchedInput(value: unknown): boolean {
  if (isList(value)) return value.length > 0 && value.every((item) => !isList(item) && isUntouchedInput(item));
  return isObject(value) && value.size === 0 && (value.originalname ?? value.name) === '';
}
