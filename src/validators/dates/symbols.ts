import { type DateFields, MINUTE, OFFSET, parseFraction, parseOffset } from './fields';

/** The fields of a text, and what else it says that must still be folded into them or checked against them. */
export interface Reading extends DateFields {
  dayOfYear?: number;
  weekday?: number;
  halfDay?: number;
  unixSeconds?: number;
}

/** A moment as a clock shows it. The UTC methods of `wall` give its fields. */
export interface Shown {
  readonly wall: Date;
  readonly offset: number;
  readonly zone: string;
}

/** One part of a format. */
export interface Piece {
  /** A regular expression without capturing groups. */
  readonly source: string;
  /** The same at full width, which alone tells apart numbers that touch. */
  readonly fixedSource?: string;
  read?(text: string): Reading;
  write(shown: Shown): string;
}

const pad = (value: number, width: number) => String(value).padStart(width, '0');
const escape = (text: string) =>
  text
    .normalize()
    .replace(/[$()*+./?[\\\]^{|}]/g, '\\$&')
    .replace(/\s/g, '\\s');

export function literal(text: string): Piece {
  return { source: escape(text), write: () => text };
}

function numeric(width: number, digits: number, read: (value: number) => Reading, get: (wall: Date) => number): Piece {
  const source = `\\d{1,${digits}}`;
  return {
    source,
    fixedSource: width > 1 ? `\\d{${digits}}` : source,
    read: (text) => read(Number(text)),
    write: ({ wall }) => pad(get(wall), width),
  };
}

export function padded(piece: Piece): Piece {
  return { ...piece, source: piece.fixedSource ?? piece.source };
}

/** Reads a name from any of the lists, and writes it from the first. */
function named(lists: string[][], read: (index: number) => Reading, get: (wall: Date) => number): Piece {
  const keyOf = (name: string) => name.normalize().toUpperCase().replace(/\s/g, ' ').replace(/\.$/, '');
  const indexes = new Map(lists.flatMap((list) => list.map((name, index) => [keyOf(name), index] as const)));
  const names = [...new Set(lists.flat())].sort((left, right) => right.length - left.length);
  return {
    source: names.map((name) => escape(name).replace(/\\\.$/, '\\.?')).join('|'),
    read: (text) => read(indexes.get(keyOf(text)) ?? NaN),
    write: ({ wall }) => lists[0]![get(wall)]!,
  };
}

function namesOf(locale: string, options: Intl.DateTimeFormatOptions, type: string, times: number[]): string[] {
  const format = new Intl.DateTimeFormat(locale, { ...options, timeZone: 'UTC', calendar: 'gregory' });
  return times.map((time) => {
    const parts = format.formatToParts(time);
    const at = parts.findIndex((part) => part.type === type);
    const { value } = parts[at]!;
    // In Japanese and Chinese, a month is a number and the character after it.
    return /^\d+$/.test(value) ? value + (parts[at + 1]?.value.trim() ?? '') : value;
  });
}

const sequence = (length: number, at: (index: number) => number) => Array.from({ length }, (_, index) => at(index));
const stylesOf = (width: number) => (width > 3 ? (['long', 'short'] as const) : (['short', 'long'] as const));

/** Many languages inflect a month's name when it follows a day. */
function month(width: number, locale: string, days: ('numeric' | undefined)[]): Piece {
  const get = (wall: Date) => wall.getUTCMonth();
  if (width < 3)
    return numeric(
      width,
      2,
      (month) => ({ month }),
      (wall) => get(wall) + 1,
    );
  const times = sequence(12, (index) => Date.UTC(2001, index));
  const lists = stylesOf(width).flatMap((month) => days.map((day) => namesOf(locale, { month, day }, 'month', times)));
  return named(lists, (index) => ({ month: index + 1 }), get);
}

function weekday(width: number, locale: string): Piece {
  const times = sequence(7, (index) => Date.UTC(2001, 0, index));
  const lists = stylesOf(width).map((weekday) => namesOf(locale, { weekday }, 'weekday', times));
  return named(
    lists,
    (weekday) => ({ weekday }),
    (wall) => wall.getUTCDay(),
  );
}

function halfDay(locale: string): Piece {
  const names = namesOf(locale, { hour: 'numeric', hour12: true }, 'dayPeriod', [0, 12 * 60 * MINUTE]);
  return named(
    [names, ['AM', 'PM']],
    (halfDay) => ({ halfDay }),
    (wall) => Number(wall.getUTCHours() >= 12),
  );
}

/** An hour on a clock that counts `size` hours, starting with `first`. */
function hour(size: number, first: number): (width: number) => Piece {
  const read = (value: number) => ({ hour: value >= first && value < first + size ? value % size : NaN });
  return (width) => numeric(width, 2, read, (wall) => wall.getUTCHours() % size || first * size);
}

function year(width: number): Piece {
  const get = (wall: Date) => wall.getUTCFullYear();
  if (width !== 2) return padded(numeric(4, 4, (year) => ({ year }), get));
  return padded(
    numeric(
      2,
      2,
      (value) => ({ year: value + (value < 70 ? 2000 : 1900) }),
      (wall) => get(wall) % 100,
    ),
  );
}

function dayOfYear(wall: Date): number {
  return (wall.getTime() - new Date(wall).setUTCMonth(0, 0)) / (24 * 60 * MINUTE);
}

function offset(width: number, zero?: string): Piece {
  function write({ offset }: Shown): string {
    const minutes = Math.round(Math.abs(offset) / MINUTE);
    const hours = `${offset < 0 ? '-' : '+'}${pad(Math.floor(minutes / 60), 2)}`;
    if (minutes === 0 && zero) return zero;
    return width === 1 && minutes % 60 === 0 ? hours : `${hours}${width > 2 ? ':' : ''}${pad(minutes % 60, 2)}`;
  }
  return { source: OFFSET, read: (text) => ({ offset: parseOffset(text) }), write };
}

/** The symbols of an ICU pattern, each given how often its letter is repeated. */
export const SYMBOLS: Readonly<Record<string, (width: number, locale: string) => Piece>> = {
  y: year,
  u: year,
  M: (width, locale) => month(width, locale, ['numeric', undefined]),
  L: (width, locale) => month(width, locale, [undefined, 'numeric']),
  d: (width) =>
    numeric(
      width,
      2,
      (day) => ({ day }),
      (wall) => wall.getUTCDate(),
    ),
  D: (width) => numeric(width, 3, (dayOfYear) => ({ dayOfYear }), dayOfYear),
  E: weekday,
  a: (_width, locale) => halfDay(locale),
  H: hour(24, 0),
  k: hour(24, 1),
  K: hour(12, 0),
  h: hour(12, 1),
  m: (width) =>
    numeric(
      width,
      2,
      (minute) => ({ minute }),
      (wall) => wall.getUTCMinutes(),
    ),
  s: (width) =>
    numeric(
      width,
      2,
      (second) => ({ second }),
      (wall) => wall.getUTCSeconds(),
    ),
  S: (width) => ({
    source: '\\d{1,9}',
    fixedSource: `\\d{${width}}`,
    read: (digits) => ({ millisecond: parseFraction(digits) }),
    write: ({ wall }) => pad(wall.getUTCMilliseconds(), 3).padEnd(width, '0').slice(0, width),
  }),
  X: (width) => offset(width === 4 ? 2 : width, 'Z'),
  x: (width) => offset(width === 4 ? 2 : width),
  Z: (width) => (width === 5 ? offset(3, 'Z') : offset(2)),
  V: () => ({ source: `${OFFSET}|[a-z][\\w/+-]{1,40}`, read: (zone) => ({ zone }), write: ({ zone }) => zone }),
};
