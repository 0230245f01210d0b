import { isNumericText } from '../util/equality';
import { isList, isObject, trimText } from '../util/values';
import { rowsOf } from './form-data';
import type { Expectation } from './value-type';

const WHOLE_NUMBER = /^[+-]?\d+$/;
const TRUE = /^(?:true|on|1)$/i;
const FALSE = /^(?:false|off|0)$/i;
// Full-width digits, signs and the point. NFKC alone would also make 42 of 4².
const FULL_WIDTH = /[\uff0b-\uff19]/g;

const PLAIN = /^[!-~]*$/;

function plainSpellingOf(text: string): string {
  return trimText(text)
    .replace(FULL_WIDTH, (sign) => sign.normalize('NFKC'))
    .replace('\u2212', '-');
}

function significantDigits(text: string): string {
  const digits = text.split(/e/i)[0]!.replace(/\D/g, '');
  let end = digits.length;
  while (digits[end - 1] === '0') end -= 1;
  return digits.slice(0, end).replace(/^0+/, '');
}

/** The number that numeric text spells, or the text if a number would lose some of its digits. */
export function toNumber(text: string): number | string {
  const number = Number(text);
  if (String(number) === text && Math.abs(number) <= Number.MAX_SAFE_INTEGER) return number;
  const isExact = Number.isFinite(number) && significantDigits(String(number)) === significantDigits(text);
  return isExact && (!WHOLE_NUMBER.test(text) || Number.isSafeInteger(number)) ? number : text;
}

/** Converts text where nothing is lost, and leaves the rest for a rule to report. */
export function convertText(value: unknown, expected: Expectation): unknown {
  const { type, members } = expected;
  if (typeof value !== 'string' || type === 'string' || members.includes(value)) {
    return value === '' && expected.isBlankNull ? null : value;
  }
  const text = PLAIN.test(value) ? value : plainSpellingOf(value);
  if (text === '') return expected.isBlankNull ? null : value;
  if (expected.isLocalized) return value;
  if (type === 'boolean') return TRUE.test(text) || (FALSE.test(text) ? false : value);
  if (!isNumericText(text)) return value;
  if (type === 'number' || (type === 'integer' && WHOLE_NUMBER.test(text))) return toNumber(text);
  if (expected.isNumericText) return text;
  return members.find((member) => typeof member === 'number' && String(member) === text) ?? value;
}

/** A checkbox or a radio button comes after a hidden field of the same name, which it overrules. */
export function singleOf(value: unknown, isSwitch = false): unknown {
  if (!isList(value)) return value;
  if (value.length === 0) return '';
  const [hidden, chosen] = value;
  if (value.length !== 2 || typeof hidden !== 'string' || typeof chosen !== 'string') return value;
  return hidden === '' || isSwitch || (hidden === '0' && chosen === '1') ? chosen : value;
}

/** Undoes what forms and body parsers do to a list. Anything that is no list stays as it is. */
export function listOf(value: unknown): unknown {
  if (value === '') return [];
  const items = rowsOf(value)?.map(([, item]) => item);
  return items?.[0] === '' ? items.slice(1) : (items ?? value);
}

/** What a browser sends for a file input that was left alone. */
function isUntouchedFile(value: unknown): boolean {
  return isObject(value) && value.size === 0 && (value.name === '' || value.originalname === '');
}

/**
 * Removes what a form adds to a value, such as the hidden field before a checkbox or an untouched file input. Nothing,
 * if the attribute is to stay as it is.
 */
export function tidy(value: unknown, { count, type, isSwitch }: Expectation): unknown {
  const items = isList(value) ? value : [value];
  if (type === 'file' || items.some(isUntouchedFile)) {
    const files = items.filter((item) => item !== '' && !isUntouchedFile(item));
    if (files.length === 0) return undefined;
    // The hidden field before a file input must not turn one file into a list.
    return isList(value) && !(value.length === 2 && value[0] === '' && count !== 'many') ? files : files[0];
  }
  if (count === 'unknown') return value;
  return count === 'one' ? singleOf(value, isSwitch) : listOf(value);
}

export function convert(value: unknown, expected: Expectation, isFlat: boolean): unknown {
  if (expected.count === 'many' && isFlat && value !== null && !isList(value)) return [convertText(value, expected)];
  if (!isList(value)) return convertText(value, expected);
  return expected.count === 'many' || expected.count === 'either'
    ? value.map((item) => convertText(item, expected))
    : value;
}
