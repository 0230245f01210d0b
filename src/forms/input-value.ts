import { peekState } from '../core/record/state';
import { shapeOf } from '../core/record/table-hooks';
import { linkKeyOf } from '../core/load/references';
import { isTyped } from '../core/load/typed-text';
import { itemRuleOf } from '../core/rule/inspect';
import { type Bag, isDate, isList, isObject, toList } from '../core/util/values';
import { DateValidator } from '../validators/date';
import { patternFormat } from '../validators/dates/format';
import type { DateOptions } from '../validators/dates/options';
import { offsetAt } from '../validators/dates/zone';
import { isNumeric } from '../validators/decimal';
import { NumberValidator } from '../validators/number';
import { amountOf } from '../validators/numbers/money';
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

/** The column of a date rule holds ISO text, whatever format the rule reads. */
function spellStoredDate(text: string, inputType: string, { steps }: Binding): string | undefined {
  const rule = steps.map(({ validator }) => validator).find((validator) => validator instanceof DateValidator);
  return rule?.options.format === undefined || DATE_INPUTS.includes(inputType) ? undefined : rule.spell(text);
}

/** A `money` column loads as `$1,200.50`, which a number rule in the page would refuse. */
function withoutCurrency(value: unknown, { model, type, attribute, steps }: Binding): unknown {
  const isLoaded = typeof value === 'string' && value === (peekState(model)?.stored as Bag | undefined)?.[attribute];
  if (!isLoaded || isNumeric(value) || !shapeOf(type)?.columns.get(attribute)?.isMoney) return value;
  return steps.some(({ validator }) => validator instanceof NumberValidator) ? amountOf(value) : value;
}

/** The rule that reads the attribute, or its items, in a locale's spelling. */
export function localizedRuleOf({ steps }: Binding): NumberValidator | undefined {
  return steps
    .map(({ validator }) => itemRuleOf(validator) ?? validator)
    .find((rule): rule is NumberValidator => rule instanceof NumberValidator && Boolean(rule.options.locale));
}

/** A value as a choice sends it, in the spelling that the attribute's rule reads. */
export function spellAs(binding: Binding, value: unknown, locale: string | undefined): string {
  return localizedRuleOf(binding)?.spell(value, locale) ?? spell(value);
}

/** The attribute's value as text; for a list, each of its items. A related record is its key. */
export function textsOf(binding: Binding, locale: string | undefined, inputType = ''): string[] {
  const { model, value, type, attribute } = binding;
  const relation = shapeOf(type)?.relations.get(attribute);
  const isLocalized = localizedRuleOf(binding) !== undefined;
  // Text that a rule has refused comes back as it was typed.
  const isRefused = binding.errors.length > 0;
  return (isList(value) ? value : [value]).map((held) => {
    const item = withoutCurrency(held, binding);
    if (isDate(item)) return spellDate(item, inputType, binding);
    if (relation && isObject(item)) return spell(linkKeyOf(relation).parts[0]!.read(item));
    if (isLocalized && !isTyped(model, attribute, item)) return spellAs(binding, item, locale);
    return (typeof item === 'string' && !isRefused && spellStoredDate(item, inputType, binding)) || spell(item);
  });
}
