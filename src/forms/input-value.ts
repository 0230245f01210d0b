import { shapeOf } from '../core/record/table-hooks';
import { linkKeyOf } from '../core/load/references';
import { isDate, isList, isObject, toList } from '../core/util/values';
import { patternFormat } from '../validators/dates/format';
import type { DateOptions } from '../validators/dates/options';
import { offsetAt } from '../validators/dates/zone';
import type { Binding } from './binding';
import { spell } from './choices';
import { isDateRule, optionsOf } from './browser-rules';

const DATE_INPUTS = ['date', 'datetime-local', 'time'];

/** `2030-01-31T14:05:00.000` on the clocks of `zone`. */
function wallClock(time: number, zone: string): string {
  return new Date(time + offsetAt(zone, time)).toISOString().slice(0, -1);
}

/** A date in the notation and the zone in which the attribute's rule will read it back. */
function spellDate(date: Date, inputType: string, binding: Binding): string {
  const time = date.getTime();
  if (Number.isNaN(time)) return '';
  const rule = binding.steps.find(({ validator }) => isDateRule(validator))?.validator;
  const { format, locale, timeZone = 'UTC', defaultTimeZone = 'UTC' } = optionsOf(rule) as DateOptions;
  const [pattern] = toList(format);
  if (pattern !== undefined && !DATE_INPUTS.includes(inputType)) {
    const notation = patternFormat(pattern, locale);
    const text = notation.write(time, timeZone);
    return notation.read(text)?.hour === undefined ? notation.write(time, defaultTimeZone) : text;
  }
  const kind = DATE_INPUTS.includes(inputType) ? inputType : rule?.alias;
  if (kind === 'date') return wallClock(time, defaultTimeZone).slice(0, 10);
  if (kind !== 'time' && kind !== 'datetime-local') return date.toISOString();
  return wallClock(time, timeZone)
    .slice(kind === 'time' ? 11 : 0)
    .replace(/(?::00)?\.000$/, '');
}

/** The attribute's value as text; for a list, each of its items. A related record is its key. */
export function textsOf(binding: Binding, inputType = ''): string[] {
  const { value, type, attribute } = binding;
  const relation = shapeOf(type)?.relations.get(attribute);
  return (isList(value) ? value : [value]).map((item) => {
    if (isDate(item)) return spellDate(item, inputType, binding);
    return spell(relation && isObject(item) ? linkKeyOf(relation).parts[0]!.read(item) : item);
  });
}
