import { isNumericText } from '../../core/util/equality';
import { remember, trimText } from '../../core/util/values';
import { type Numeric, plainText, toDecimal } from '../decimal';

const DIGIT = /\p{Nd}/u;
const DIRECTION_MARKS = /[\u061c\u200e\u200f]/g;
/** Far more digits than any column holds. */
const LONGEST_NUMBER = 2000;
const MOST_LOCALES = 200;

/** Unicode keeps each script's digits together, from 0 to 9. */
function toAsciiDigit(digit: string): string {
  const point = digit.codePointAt(0)!;
  let first = point;
  while (DIGIT.test(String.fromCodePoint(first - 1))) first -= 1;
  return String((point - first) % 10);
}

/** Keyboards have one space and one apostrophe, whichever the locale prescribes. */
function asOnKeyboard(text: string): string {
  return text
    .replace(DIRECTION_MARKS, '')
    .replace(/[\uff0b-\uff0e]/g, (sign) => sign.normalize('NFKC'))
    .replace(/\s/g, ' ')
    .replaceAll('\u2019', "'")
    .replaceAll('\u2212', '-');
}

/** How one locale writes numbers: its digits, its decimal separator and where it groups. */
export class NumberSpelling {
  private readonly format: Intl.NumberFormat;
  private readonly decimal: string;
  private readonly group: string;
  private readonly grouped: RegExp;

  constructor(locale: string) {
    // For a locale that it lacks, Intl would use the process's own.
    const locales = [locale, 'en'];
    this.format = new Intl.NumberFormat(locales);
    const parts = new Intl.NumberFormat(locales, { numberingSystem: 'latn' }).formatToParts(1_234_567_890.5);
    const partsOf = (type: string) => parts.filter((part) => part.type === type).map(({ value }) => value);
    this.decimal = partsOf('decimal')[0]!;
    this.group = asOnKeyboard(partsOf('group')[0] ?? '');
    // India writes 12,34,567, so the last group may be longer than the others.
    const [last = 3, inner = last] = partsOf('integer')
      .map(({ length }) => length)
      .reverse();
    this.grouped = new RegExp(`^[1-9]\\d{0,${inner - 1}}(?:_\\d{${inner}})*_\\d{${last}}$`);
  }

  /** The same number as plain numeric text, or nothing if the text is not spelt this way. */
  read(text: string): string | undefined {
    if (text.length > LONGEST_NUMBER || text.includes('_')) return undefined;
    const latin = asOnKeyboard(trimText(text))
      .replace(/(?!\d)\p{Nd}/gu, toAsciiDigit)
      // Arabic digits come with separators of their own.
      .replaceAll('\u066b', this.decimal)
      .replaceAll('\u066c', this.group);
    const sign = /^[+-]?/.exec(latin)![0];
    const [whole = '', ...fraction] = latin.slice(sign.length).split(this.decimal);
    const groups = this.group ? whole.split(this.group) : [whole];
    if (groups.length > 1 && !this.grouped.test(groups.join('_'))) return undefined;
    const digits = [groups.join(''), ...fraction];
    const plain = sign + digits.join('.');
    return digits.every((part) => /^\d*$/.test(part)) && isNumericText(plain) ? plain : undefined;
  }

  /** Writes every digit, and no grouping, which would only be in the way of editing. */
  write(value: Numeric): string {
    const plain = typeof value === 'string' && !/e/i.test(value) ? value : plainText(toDecimal(value));
    const point = this.format.formatToParts(0.5).find(({ type }) => type === 'decimal')!.value;
    return plain.replace('.', point).replace(/\d/g, (digit) => this.format.format(Number(digit)));
  }

  example(number: number): string {
    return this.format.format(number);
  }
}

const spellings = new Map<string, NumberSpelling>();

export function spellingOf(locale: string): NumberSpelling {
  // Locales may come from requests.
  if (spellings.size >= MOST_LOCALES) spellings.clear();
  return remember(spellings, locale, () => new NumberSpelling(locale));
}

const DIGITS_AND_SIGNS = /^[\p{Nd}\p{Sc}\p{DI}\s.,'\u2019\u066b\u066c\uff0b-\uff0e\u2212+%-]+$/u;

/** Whether the text is a number to somebody, so that it helps to be told how to write it. */
export function looksLikeNumber(text: string): boolean {
  return text.length <= LONGEST_NUMBER && DIGITS_AND_SIGNS.test(text) && DIGIT.test(text);
}
