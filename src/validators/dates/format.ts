import { type DateFields, DAY, wallTimeOf } from './fields';
import { type DateKind, ISO, readIso } from './iso';
import { piecesOf } from './pattern';
import type { Reading } from './symbols';
import { isZone, offsetAt } from './zone';

export interface DateFormat {
  read(text: string): DateFields | undefined;
  /** Whether the text is spelt in this format, even if there is no such date. */
  fits(text: string): boolean;
  write(time: number, zone: string): string;
}

/** Normalizing a long run of accents takes quadratic time. */
const LONGEST_DATE = 1000;

function fieldsAt(wallTime: number): DateFields {
  const wall = new Date(wallTime);
  return { year: wall.getUTCFullYear(), month: wall.getUTCMonth() + 1, day: wall.getUTCDate() };
}

/** Folds a reading into plain fields. Nothing, if its parts contradict each other. */
function settle({ dayOfYear, weekday, halfDay, unixSeconds, ...fields }: Reading): DateFields | undefined {
  if (unixSeconds !== undefined) {
    const wall = new Date(unixSeconds * 1000);
    const clock = { hour: wall.getUTCHours(), minute: wall.getUTCMinutes(), second: wall.getUTCSeconds() };
    return { ...fieldsAt(wall.getTime()), ...clock, millisecond: fields.millisecond, offset: 0 };
  }
  if (dayOfYear !== undefined) {
    const { year = 1970 } = fields;
    if (Object.assign(fields, fieldsAt(wallTimeOf({ year }) + (dayOfYear - 1) * DAY)).year !== year) return undefined;
  }
  if (halfDay !== undefined) {
    const { hour = 0 } = fields;
    if (hour > 12 && halfDay === 0) return undefined;
    fields.hour = (hour % 12) + 12 * halfDay;
  }
  // Without a year, 29 February exists.
  if (fields.day !== undefined) fields.year ??= 1972;
  if (weekday !== undefined && fields.day !== undefined && new Date(wallTimeOf(fields)).getUTCDay() !== weekday) {
    return undefined;
  }
  return fields.zone === undefined || isZone(fields.zone) ? fields : undefined;
}

/** A format from an ICU or PHP pattern. A strict one reads only what it would write itself. */
export function patternFormat(format: string, locale = 'en', isStrict = false): DateFormat {
  const pieces = piecesOf(format, locale);
  const expression = new RegExp(`^${pieces.map(({ source }) => `(${source})`).join('')}$`, 'iu');
  const show = (wallTime: number, offset: number, zone: string) =>
    pieces.map((piece) => piece.write({ wall: new Date(wallTime), offset, zone })).join('');
  // An accent may come as a character of its own, as it does in text from macOS.
  const split = (text: string) => (text.length > LONGEST_DATE ? null : expression.exec(text.normalize()));
  function fieldsOf(parts: RegExpExecArray): DateFields | undefined {
    const reading: Reading = {};
    pieces.forEach((piece, index) => Object.assign(reading, piece.read?.(parts[index + 1]!)));
    return settle(reading);
  }
  const isExact = (fields: DateFields, text: string) =>
    !isStrict || show(wallTimeOf(fields), fields.offset ?? 0, fields.zone ?? 'UTC').normalize() === text;
  return {
    read(text) {
      const parts = split(text);
      const fields = parts ? fieldsOf(parts) : undefined;
      return fields && isExact(fields, parts![0]) ? fields : undefined;
    },
    fits(text) {
      const parts = split(text);
      if (!parts) return false;
      const fields = fieldsOf(parts);
      return !fields || Number.isNaN(wallTimeOf(fields)) || isExact(fields, parts[0]);
    },
    write(time, zone) {
      const offset = offsetAt(zone, time);
      return show(time + offset, offset, zone);
    },
  };
}

const ISO_PATTERNS = { date: 'yyyy-MM-dd', time: 'HH:mm:ss', datetime: "yyyy-MM-dd'T'HH:mm:ssXXX" };

export function isoFormat(kind: DateKind): DateFormat {
  let writer: DateFormat | undefined;
  return {
    read: (text) => readIso(kind, text),
    fits: (text) => ISO[kind].test(text),
    write: (time, zone) => (writer ??= patternFormat(ISO_PATTERNS[kind])).write(time, zone),
  };
}
