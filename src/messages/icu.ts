import type * as Parser from '@formatjs/icu-messageformat-parser';
import type { Cases, Placeholder, Template } from './syntax';

// The only module that uses the ICU library. It turns the library's syntax tree into our smaller `Template`.

type Element = Parser.MessageFormatElement;
type Plural = Parser.PluralElement | undefined;

const DATE_STYLES = ['short', 'medium', 'long', 'full'] as const;

function unknownStyle(style: string): never {
  throw new SyntaxError(`unknown style "${style}"`);
}

function numberOf({ value: name, style }: Parser.NumberElement): Placeholder {
  if (!style) return { name, type: 'number' };
  if (style === 'fileSize') return { name, type: 'fileSize' };
  if (style === 'integer') return { name, type: 'number', options: { maximumFractionDigits: 0 } };
  if (style === 'percent') return { name, type: 'number', options: { style } };
  if (typeof style === 'string') return unknownStyle(style);
  const { scale, ...options } = style.parsedOptions as Intl.NumberFormatOptions & { scale?: number };
  return { name, type: 'number', options, scale };
}

function dateOf({ value: name, style }: Parser.DateElement | Parser.TimeElement, option: string): Placeholder {
  if (style && typeof style !== 'string') return { name, type: 'date', options: style.parsedOptions };
  const width = DATE_STYLES.find((known) => known === (style ?? 'medium')) ?? unknownStyle(style!);
  return { name, type: 'date', options: { [option]: width } };
}

function convert(icu: typeof Parser, elements: readonly Element[], plural?: Plural): Template {
  const casesOf = ({ options }: Parser.PluralElement | Parser.SelectElement, inner: Plural): Cases =>
    Object.fromEntries(Object.entries(options).map(([key, { value }]) => [key, convert(icu, value, inner)]));
  return elements.map((element) => {
    if (icu.isLiteralElement(element)) return element.value;
    if (icu.isPoundElement(element)) return { name: plural!.value, type: 'number', offset: plural!.offset };
    if (icu.isNumberElement(element)) return numberOf(element);
    if (icu.isDateElement(element)) return dateOf(element, 'dateStyle');
    if (icu.isTimeElement(element)) return dateOf(element, 'timeStyle');
    const name = element.value;
    if (icu.isSelectElement(element)) return { name, type: 'select', cases: casesOf(element, plural) };
    if (!icu.isPluralElement(element)) return { name };
    return { name, type: element.pluralType ?? 'cardinal', cases: casesOf(element, element), offset: element.offset };
  });
}

/** Throws a SyntaxError for a malformed template. */
export function parseIcu(text: string): Template {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- loaded on first need, and without a promise
  const icu = require('@formatjs/icu-messageformat-parser') as typeof Parser;
  try {
    return convert(icu, icu.parse(text, { ignoreTag: true }));
  } catch (error) {
    // The parser also throws plain errors, for a bad skeleton.
    throw new SyntaxError((error as Error).message, { cause: error });
  }
}
