import { Cache } from './cache';
import type { Cases, Placeholder, Template } from './syntax';

// What a template can say:
//   {name}                       any value as it is; a list joined with commas, a Date in ISO 8601
//   {min, number}                a number, a bigint or numeric text, unrounded; also `integer`, `percent`, `::skeleton`
//   {limit, number, fileSize}    a number of bytes: 500 bytes, 2 MB for 2,000,000, and 2 MiB for 2 × 1024 × 1024
//   {min, date} {min, time}      a Date, milliseconds or ISO 8601 text; also `short`, `long`, `full`, `::skeleton`.
//                                Shown in the zone that a `timeZone` parameter names, else in UTC.
//   {n, plural, one {# item} other {# items}}, {n, selectordinal, …}, {kind, select, …}
// A value that does not suit its format is shown as it is, and a missing parameter as `{name}`.

export type Values = Readonly<Record<string, unknown>>;

const UNROUNDED: Intl.NumberFormatOptions = { maximumFractionDigits: 20 };
const UNITS = ['byte', 'kilobyte', 'megabyte', 'gigabyte', 'terabyte'];
const ISO_DATE = /^\d{4}-\d\d-\d\d(T[\d:.]+(Z|[+-]\d\d:\d\d)?)?$/;
const DEEPEST_LIST = 2;

/** Building an Intl object costs far more than using it. An unknown locale falls back to English, not to the machine's. */
function cached<Options, Format>(IntlClass: new (locales: string[], options: Options) => Format) {
  const cache = new Cache((key) => new IntlClass(...(JSON.parse(key) as [string[], Options])));
  return (locale: string, options: Options) => cache.get(JSON.stringify([[locale, 'en'], options]));
}

const numberFormat = cached<Intl.NumberFormatOptions, Intl.NumberFormat>(Intl.NumberFormat);
const dateFormat = cached<Intl.DateTimeFormatOptions, Intl.DateTimeFormat>(Intl.DateTimeFormat);
const pluralRules = cached<Intl.PluralRulesOptions, Intl.PluralRules>(Intl.PluralRules);

function isDate(value: unknown): value is Date {
  return Object.prototype.toString.call(value) === '[object Date]';
}

/** Any value as text. An object's properties may be secret, so it shows only what its own `toString` returns. */
export function textOf(value: unknown, depth = 0): string {
  if (typeof value === 'string') return value;
  try {
    if (isDate(value)) return value.toJSON() ?? 'Invalid Date';
    if (Array.isArray(value))
      return depth < DEEPEST_LIST ? value.map((item) => textOf(item, depth + 1)).join(', ') : '…';
    // eslint-disable-next-line @typescript-eslint/no-base-to-string -- the default is replaced below
    const text = typeof value === 'function' ? '[function]' : String(value ?? '');
    return text.startsWith('[object ') ? '[object]' : text;
  } catch {
    return '[object]';
  }
}

function numberOf(value: unknown): number {
  if (typeof value === 'string') return value.trim() === '' ? NaN : Number(value);
  return typeof value === 'number' || typeof value === 'bigint' ? Number(value) : NaN;
}

function dateOf(value: unknown): Date {
  if (typeof value === 'number' || isDate(value)) return new Date(value);
  const [text, time, offset] = (typeof value === 'string' && ISO_DATE.exec(value)) || [];
  // JavaScript would read a time without an offset in the process's zone.
  return new Date(time && !offset ? `${text}Z` : (text ?? NaN));
}

function fileSize(bytes: number, locale: string): string {
  const base = bytes % 1024 === 0 && bytes % 1000 !== 0 ? 1024 : 1000;
  const power = Math.max(
    UNITS.findLastIndex((_, exponent) => bytes >= base ** exponent),
    0,
  );
  const size = bytes / base ** power;
  const digits = { maximumFractionDigits: 2 };
  // Intl knows no binary units.
  if (base === 1024 && power > 0) return `${numberFormat(locale, digits).format(size)} ${'KMGT'[power - 1]}iB`;
  const unitDisplay = power === 0 ? 'long' : 'short';
  return numberFormat(locale, { ...digits, style: 'unit', unit: UNITS[power], unitDisplay }).format(size);
}

function caseOf(cases: Cases, ...keys: string[]): Template {
  return cases[keys.find((key) => Object.hasOwn(cases, key)) ?? 'other']!;
}

/** Gives nothing for a value that does not suit the placeholder. */
function fill(part: Placeholder, value: unknown, values: Values, locale: string): string | undefined {
  if (part.type === undefined) return undefined;
  if (part.type === 'select') return format(caseOf(part.cases, textOf(value)), values, locale);
  if (part.type === 'date') {
    const timeZone = typeof values.timeZone === 'string' ? values.timeZone : 'UTC';
    return dateFormat(locale, { ...part.options, timeZone }).format(dateOf(value));
  }
  const number = numberOf(value);
  if ('cases' in part) {
    const category = pluralRules(locale, { type: part.type }).select(number - (part.offset ?? 0));
    return format(caseOf(part.cases, `=${number}`, category), values, locale);
  }
  if (Number.isNaN(number)) return undefined;
  if (part.type === 'fileSize') return fileSize(number, locale);
  const { options = UNROUNDED, offset = 0, scale = 1 } = part;
  // Intl keeps every digit of a bigint or of numeric text.
  return numberFormat(locale, options).format(offset || scale !== 1 ? (number - offset) * scale : (value as number));
}

function formatPart(part: Placeholder, values: Values, locale: string): string {
  const isGiven = Object.hasOwn(values, part.name);
  const value = isGiven ? values[part.name] : `{${part.name}}`;
  try {
    return fill(part, value, values, locale) ?? textOf(value);
  } catch {
    // Intl refuses an invalid date and an unknown zone.
    return textOf(value);
  }
}

/** Fills in a template. It never throws, and never reads a value as a template. */
export function format(template: Template, values: Values, locale: string): string {
  let text = '';
  for (const part of template) text += typeof part === 'string' ? part : formatPart(part, values, locale);
  return text;
}
