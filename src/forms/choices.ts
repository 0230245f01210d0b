import { isList, isObject } from '../core/util/values';
import { escape, tag } from './html';

export type ChoiceValue = string | number | bigint | boolean;

/**
 * Labels by value, as an object, a `Map` or a list of pairs; or a list of values that are their own labels.
 * In a drop-down list, further choices in place of a label make a group.
 */
export type Choices =
  | { readonly [value: string]: string | number | Choices }
  | Iterable<ChoiceValue | readonly [value: ChoiceValue, label: string | number | Choices]>;

type Entry = readonly [value: unknown, label: unknown];

export interface Choice {
  readonly value: string;
  readonly label: string;
}

/** How a value is written into an input, such that `load()` reads it back. */
export function spell(value: unknown): string {
  if (typeof value === 'boolean') return value ? '1' : '0';
  return typeof value === 'string' || typeof value === 'number' || typeof value === 'bigint' ? String(value) : '';
}

function entriesOf(choices: unknown): Entry[] {
  if (!isObject(choices)) throw new TypeError('Choices are an object, a Map or a list.');
  if (!(Symbol.iterator in choices)) return Object.entries(choices);
  return [...(choices as Iterable<unknown>)].map((item) => (isList(item) ? [item[0], item[1]] : [item, item]));
}

export function flatChoices(choices: Choices, spellValue: typeof spell): Choice[] {
  return entriesOf(choices).map(([value, label]) => {
    if (isObject(label)) throw new TypeError('Only a drop-down list can have groups, and only one level of them.');
    return { value: spellValue(value), label: String(label) };
  });
}

export function optionTags(choices: Choices, chosen: readonly string[], spellValue: typeof spell): string {
  const option = ({ value, label }: Choice) =>
    tag('option', { value, selected: chosen.includes(value) }, escape(label));
  const written = entriesOf(choices).map(([value, label]) => {
    if (!isObject(label)) return option({ value: spellValue(value), label: String(label) });
    const members = flatChoices(label as Choices, spellValue);
    return tag('optgroup', { label: String(value) }, members.map(option).join(''));
  });
  return written.join('');
}
