import { shapeOf } from '../core/load/keys';
import { linkKeyOf } from '../core/load/references';
import { isDate, isList, isObject } from '../core/values';
import type { Binding } from './binding';
import { spell } from './choices';
import { isDateRule, optionsOf } from './portable';

/** `2030-01-31T14:05:00.000` on the clocks of `timeZone`. */
function wallClock(date: Date, timeZone: string): string {
  const format = new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' });
  const [, sign, ...parts] = /GMT([+-])(\d\d):(\d\d)(?::(\d\d))?/.exec(format.format(date)) ?? [];
  const seconds = [3600, 60, 1].reduce((sum, unit, index) => sum + unit * Number(parts[index] ?? 0), 0);
  return new Date(date.getTime() + (sign === '-' ? -seconds : seconds) * 1000).toISOString().slice(0, -1);
}

/** A date as an input of this type holds it, in the zone in which the attribute's rule will read it back. */
function spellDate(date: Date, inputType: string, binding: Binding): string {
  if (Number.isNaN(date.getTime())) return '';
  const rule = binding.steps.find(({ validator }) => isDateRule(validator))?.validator;
  const { timeZone = 'UTC', defaultTimeZone = 'UTC' } = optionsOf(rule) as Record<string, string | undefined>;
  const kind = ['date', 'datetime-local', 'time'].includes(inputType) ? inputType : rule?.alias;
  if (kind === 'date') return wallClock(date, defaultTimeZone).slice(0, 10);
  if (kind !== 'time' && kind !== 'datetime-local') return date.toISOString();
  return wallClock(date, timeZone)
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
